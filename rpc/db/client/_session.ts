// A database at the other end of a session.

import { Fault } from "../../_errors.ts";
import type { Session } from "../../session/_api.ts";
import { connect, type ConnectTarget } from "../../session/_connect.ts";
import type { ConnectOptions } from "../../session/_options.ts";
import type {
  Batch,
  Connection,
  Outcome,
  RowSource,
  SqlValues,
  StatementInfo,
} from "../_connection.ts";
import { errorIn, type WireResult } from "../_protocol.ts";

/** One row can be far larger than a request. */
const LARGEST_REPLY = 64 << 20;

class SessionConnection implements Connection {
  inTransaction = false;
  readonly #session: Session;

  constructor(session: Session) {
    this.#session = session;
  }

  async call<Result>(method: string, request: object, signal?: AbortSignal): Promise<Result> {
    try {
      type Reply = Result & { inTransaction: boolean };
      const reply = await this.#session.request<Reply>(`db.${method}`, [request], { signal });
      this.inTransaction = reply.inTransaction;
      return reply;
    } catch (failure) {
      if (!this.#session.connected) this.inTransaction = false;
      const error = failure instanceof Fault && errorIn(failure.message, failure.data);
      if (!error) throw failure;
      this.inTransaction = (failure.data as { inTransaction: boolean }).inTransaction;
      throw error;
    }
  }

  describe(sql: string, signal?: AbortSignal): Promise<StatementInfo> {
    return this.call("describe", { sql }, signal);
  }

  async execute(
    sql: string,
    params: SqlValues,
    count: number,
    signal?: AbortSignal,
  ): Promise<Outcome> {
    const result = await this.call<WireResult>("execute", { sql, params, count }, signal);
    return { ...result, rest: result.cursor ? this.#source(result.cursor) : null };
  }

  async begin(signal?: AbortSignal): Promise<void> {
    await this.call("begin", {}, signal);
  }

  async commit(signal?: AbortSignal): Promise<void> {
    await this.call("commit", {}, signal);
  }

  async rollback(): Promise<void> {
    await this.call("rollback", {});
  }

  close(): Promise<void> {
    this.inTransaction = false;
    return this.#session.close();
  }

  #source(cursor: number): RowSource {
    return {
      fetch: (count, signal) => this.call<Batch>("fetch", { cursor, count }, signal),
      // If the connection is lost, so is the cursor.
      close: () => this.call("release", { cursor }).then(() => {}, () => {}),
    };
  }
}

/** Opens a session and a database on it. */
export async function openSession(
  target: ConnectTarget,
  { database, ...options }: ConnectOptions & { database?: string },
): Promise<Connection> {
  if (options.reconnect) {
    throw new TypeError('Option "reconnect" cannot be honoured: a transaction would end unseen');
  }
  const connection = new SessionConnection(
    await connect(target, { maxMessageSize: LARGEST_REPLY, ...options }),
  );
  try {
    await connection.call("open", { database }, options.signal);
    return connection;
  } catch (error) {
    await connection.close();
    throw error;
  }
}
