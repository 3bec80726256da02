// PostgreSQL's extended protocol through node-postgres, by the interface that its own cursors use.
// `client.query(text)` would run several statements, convert values, and tell no transaction status.

import { messageOf } from "../../_text.ts";
import { DatabaseError, proxyError } from "../_error.ts";

/** What is used of a `Client` of the package `pg`. */
export interface PostgresClient {
  /** Connects. */
  connect(): Promise<unknown>;
  /** Takes an object with a `submit` method. */
  query(query: never): unknown;
  /** Disconnects. */
  end(): Promise<unknown>;
  /** Tells of a connection that has failed. */
  on(event: "error", listener: (error: Error) => void): unknown;
}

interface Protocol {
  readonly stream: { cork?(): void; uncork?(): void };
  parse(message: { text: string }): void;
  bind(message: { values: readonly (string | null)[] }): void;
  describe(message: { type: "S" | "P" }): void;
  execute(message: object): void;
  sync(): void;
  on(event: string, listener: (message: { status: string; parameterCount: number }) => void): void;
}

/** One statement of an exchange. */
export interface Step {
  readonly text: string;
  readonly values?: readonly (string | null)[];
  /** Whether it is only described. */
  readonly isDry?: boolean;
}

/** What a step gave, with each value as PostgreSQL's text for it. */
export interface Answer {
  fields: readonly { name: string; dataTypeID: number }[];
  readonly rows: (string | null)[][];
  parameterCount: number;
  /** Such as `UPDATE 3`. */
  tag: string;
}

function errorOf(error: unknown): DatabaseError {
  const { code, severity } = error as { code?: string; severity?: string };
  if (code && severity) return new DatabaseError(messageOf(error), { code, sqlState: code });
  return proxyError("UNAVAILABLE", "The connection to the database is lost", error);
}

const blank = (): Answer => ({ fields: [], rows: [], parameterCount: 0, tag: "" });

/** A connection to the server, on which one exchange runs at a time. */
export class Wire {
  /** `I` with no transaction, `T` in one, and `E` in one that has failed. */
  status = "I";
  /** Why it can no longer be used, if that is so. */
  death: DatabaseError | null = null;
  readonly #client: PostgresClient;
  #protocol: Protocol | null = null;
  #answer = blank();
  #settle = (): void => {};

  constructor(client: PostgresClient) {
    this.#client = client;
    client.on("error", (error) => this.#die(errorOf(error)));
  }

  async connect(): Promise<void> {
    await this.#client.connect();
  }

  /** Sends steps at once. Outside a transaction they are one, which the first failure undoes. */
  exchange(steps: readonly Step[]): Promise<Answer[]> {
    if (this.death !== null) return Promise.reject(this.death);
    return new Promise((resolve, reject) => {
      const answers = [this.#answer = blank()];
      let failure: DatabaseError | null = null;
      this.#settle = () => {
        const error = failure ?? this.death;
        if (error === null) resolve(answers);
        else reject(error);
      };
      const ignore = (): void => {};
      this.#client.query({
        submit: (protocol: Protocol) => this.#send(protocol, steps),
        handleRowDescription: ({ fields }: Answer) => this.#answer.fields = fields,
        handleDataRow: (row: { fields: (string | null)[] }) => this.#answer.rows.push(row.fields),
        handleCommandComplete: ({ text }: { text: string }) => {
          this.#answer.tag = text;
          answers.push(this.#answer = blank());
        },
        handleError: (error: unknown) => failure = errorOf(error),
        handleEmptyQuery: ignore,
        handleReadyForQuery: ignore,
      } as never);
    });
  }

  /** Runs one statement of our own, and gives its rows. */
  async ask(text: string, ...values: string[]): Promise<Answer["rows"]> {
    return (await this.exchange([{ text, values }]))[0].rows;
  }

  async end(): Promise<void> {
    this.#die(proxyError("CLOSED", "The connection to the database is closed"));
    await this.#client.end().catch(() => {});
  }

  #die(reason: DatabaseError): void {
    this.death ??= reason;
    this.status = "I";
    this.#settle();
  }

  #send(protocol: Protocol, steps: readonly Step[]): void {
    if (this.#protocol === null) {
      this.#protocol = protocol;
      // The client passes on neither of these after an error.
      protocol.on("readyForQuery", ({ status }) => {
        this.status = status;
        this.#settle();
      });
      protocol.on("parameterDescription", ({ parameterCount }) => {
        this.#answer.parameterCount = parameterCount;
      });
    }
    protocol.stream.cork?.();
    for (const { text, values = [], isDry } of steps) {
      protocol.parse({ text });
      if (!isDry) protocol.bind({ values });
      protocol.describe({ type: isDry ? "S" : "P" });
      if (!isDry) protocol.execute({});
    }
    protocol.sync();
    protocol.stream.uncork?.();
  }
}
