import { checkNames, limitOf } from "../../_options.ts";
import { messageOf, quote } from "../../_text.ts";
import type { Methods } from "../../server/_methods.ts";
import type { Connection, Driver } from "../_connection.ts";
import { DatabaseError, proxyError } from "../_error.ts";
import type { GuardedConnection, Visitor } from "../_gate.ts";
import { Guard, type GuardLimits } from "./_guard.ts";
import { methodsOf } from "./_methods.ts";
import { type DatabaseRule, DatabaseRules } from "./_rules.ts";
import { Turns } from "./_turns.ts";

/** The limits of a database service. `Infinity` lifts one. */
export interface DatabaseLimits {
  /** How many milliseconds a statement, or the fetching of a batch, may take. The default is 60,000. */
  queryTimeout?: number;
  /** After how many idle milliseconds a transaction is rolled back. The default is 60,000. */
  transactionTimeout?: number;
  /** How many connections to the databases there may be in all. The default is 100. */
  maxDatabaseConnections?: number;
  /** How many calls over HTTP run at once, while the others wait. The default is 8. */
  maxStatelessCalls?: number;
  /** How many cursors one client may have open. The default is 100. */
  maxCursors?: number;
  /** How many characters a statement may have. The default is 1,000,000. */
  maxStatementSize?: number;
  /** About how many bytes a result over HTTP may have. The default is 16 MiB. */
  maxResultSize?: number;
}

/** The options of a {@linkcode DatabaseService}. */
export interface DatabaseServiceOptions extends DatabaseLimits {
  /** The databases, by the names that clients know. The service closes them when it is closed. */
  databases: Readonly<Record<string, Driver>>;
  /** Who may do what. With none everybody may do everything; with any, nobody whom none fits. */
  rules?: readonly DatabaseRule[];
}

/** Each limit's default. */
export const LIMITS: Readonly<Required<DatabaseLimits>> = {
  queryTimeout: 60_000,
  transactionTimeout: 60_000,
  maxDatabaseConnections: 100,
  maxStatelessCalls: 8,
  maxCursors: 100,
  maxStatementSize: 1_000_000,
  maxResultSize: 16 << 20,
};

/** A named statement that writes may stay in a rule that has been made read-only. */
function unlessReadOnly(error: unknown): void {
  if (!(error instanceof DatabaseError && error.code === "READ_ONLY")) throw error;
}

/** Offers databases through an `RpcServer`, which is given its `methods`. */
export class DatabaseService implements AsyncDisposable {
  /** The `db.*` methods. A server that has them serves DBD::Proxy too, on `plrpc://`. */
  readonly methods: Methods;
  readonly #drivers: ReadonlyMap<string, Driver>;
  readonly #rules: DatabaseRules;
  readonly #limits: GuardLimits & Required<DatabaseLimits>;
  /** The connections, from when they start to open until they have closed. */
  readonly #open = new Set<Promise<Guard>>();
  #isClosed = false;

  /** Makes a service, and checks its options. It opens nothing yet. */
  constructor(options: DatabaseServiceOptions) {
    checkNames("A database service", options, ["databases", "rules", ...Object.keys(LIMITS)]);
    this.#drivers = new Map(Object.entries(options.databases ?? {}));
    if (this.#drivers.size === 0) throw new TypeError('Option "databases" must name a database');
    for (const [name, driver] of this.#drivers) {
      if (typeof driver?.connect === "function") continue;
      throw new TypeError(`Database ${quote(name)} must be a driver, such as sqliteDriver(file)`);
    }
    this.#rules = new DatabaseRules(options.rules, [...this.#drivers.keys()]);
    const limits = { ...LIMITS };
    for (const name of Object.keys(LIMITS) as (keyof DatabaseLimits)[]) {
      limits[name] = limitOf(name, options[name], LIMITS[name]);
    }
    this.#limits = limits;
    const turns = new Turns(limits.maxStatelessCalls);
    this.methods = methodsOf({
      maxResultSize: limits.maxResultSize,
      open: (visitor, database) => this.#admit(visitor, database),
      inTurn: (work, signal) => turns.run(work, signal),
    });
  }

  /** Opens each database and prepares each named statement, and rejects at the first that fails. */
  async check(): Promise<void> {
    const { queryTimeout } = this.#limits;
    for (const [name, driver] of this.#drivers) {
      const rules = this.#rules.all.filter((rule) => rule.allow && rule.databases.includes(name));
      for (const readOnly of new Set([false, ...rules.map((rule) => rule.readOnly)])) {
        let place = `Database ${quote(name)}`;
        let connection: Connection | undefined;
        try {
          connection = await driver.connect({ readOnly, queryTimeout });
          for (const rule of rules.filter((rule) => rule.readOnly === readOnly)) {
            for (const [key, sql] of rule.statements ?? []) {
              place = `Statement ${quote(key)} on database ${quote(name)}`;
              await connection.describe(sql).catch(unlessReadOnly);
            }
          }
        } catch (cause) {
          throw new Error(`${place}: ${messageOf(cause)}`, { cause });
        } finally {
          await connection?.close();
        }
      }
    }
  }

  /** Stops the statements that are running, rolls back, and closes the databases. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.allSettled([...this.#open].map(async (opening) => (await opening).close()));
    for (const driver of this.#drivers.values()) await driver.close?.();
  }

  /** The same as {@linkcode close}. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #admit(visitor: Visitor, wanted: string | null): Promise<GuardedConnection> {
    const grant = this.#rules.grant(visitor, wanted);
    const { maxDatabaseConnections: most, queryTimeout } = this.#limits;
    if (this.#isClosed) throw proxyError("CLOSED", "The service is closed");
    if (this.#open.size >= most) {
      const message = `All ${most} connections are in use: ` +
        'option "maxDatabaseConnections" raises this limit';
      throw proxyError("TOO_MANY_CONNECTIONS", message);
    }
    const driver = this.#drivers.get(grant.database)!;
    const readOnly = grant.readOnly || driver.readOnly === true;
    const opening = driver.connect({ readOnly, queryTimeout }).then(
      (inner) => new Guard(inner, driver.product, { ...grant, readOnly }, this.#limits),
      (cause) => {
        // The driver's words may have a path or an address, which are for the log alone.
        throw proxyError("UNAVAILABLE", `Cannot open database ${quote(grant.database)}`, cause);
      },
    );
    const forget = (): boolean => this.#open.delete(opening);
    this.#open.add(opening);
    opening.then((guard) => guard.closed).then(forget, forget);
    return await opening;
  }
}
