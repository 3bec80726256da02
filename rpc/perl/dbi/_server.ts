// DBI::ProxyServer's part in PlRPC: the login that opens a database, and the only methods there are.

import { Fault, FaultCode } from "../../_errors.ts";
import { DatabaseError } from "../../db/_error.ts";
import { type Gate, gateOf, type GuardedConnection } from "../../db/_gate.ts";
import type { Protocol } from "../../server/_caller.ts";
import type { ServerConnection } from "../../server/_connection.ts";
import type { Dispatcher } from "../../server/_dispatcher.ts";
import { excerpt, handleOf, heldBy, type Service } from "../_serving.ts";
import { textOf } from "../_values.ts";
import type { ByteStrings, FormatOptions } from "../formats/_format.ts";
import { STORABLE } from "../formats/_storable.ts";
import { failedIn, type Responder } from "../plrpc/_calls.ts";
import { tableInfo, typeInfo } from "./_catalog.ts";
import { DbiDatabase } from "./_database.ts";
import { DbiStatement } from "./_statement.ts";
import { quoteValue } from "./_values.ts";

/** DBD::Proxy reads the number to learn what the server can do. */
const VERSION = "DBI::ProxyServer 0.3005, as spoken by tagwire";
const DATABASE_CLASS = "DBI::ProxyServer::db";
const STATEMENT_CLASS = "DBI::ProxyServer::st";
/** No object of a connection has the id 0. */
const DATABASE_HANDLE = /* @__PURE__ */ handleOf(DATABASE_CLASS, 0);

type Results = unknown[] | Promise<unknown[]>;
type Methods<Handle> = Readonly<Record<string, (handle: Handle, args: unknown[]) => Results>>;

async function done(work: unknown): Promise<unknown[]> {
  await work;
  return [1];
}

/** With the last argument above 1, a statement is prepared at once and described later. */
function isEager(protocolVersion: unknown): boolean {
  return Number(textOf(protocolVersion)) > 1;
}

const DATABASE_METHODS: Methods<DbiDatabase> = {
  FETCH: (database, [name]) => [database.get(textOf(name))],
  STORE: (database, [name, value]) => done(database.set(textOf(name), value)),
  begin_work: (database) => done(database.beginWork()),
  commit: (database) => done(database.commit()),
  rollback: (database) => done(database.rollback()),
  disconnect: (database) => done(database.disconnect()),
  ping: async (database) => [await database.ping()],
  quote: ({ product }, [value, type]) => [quoteValue(value, type, product)],
  last_insert_id: (database) => [database.lastInsertId],
  table_info: tableInfo,
  type_info_all: (database) => [typeInfo(database)],
};

const STATEMENT_METHODS: Methods<DbiStatement> = {
  FETCH: (statement, [name]) => [statement.get(textOf(name))],
  STORE: (statement, [name, value]) => done(statement.set(textOf(name), value)),
  async execute(statement, [params, version]): Promise<unknown[]> {
    const rows = await statement.execute(params);
    return isEager(version) && !statement.isDescribed ? [rows, ...statement.describe()] : [rows];
  },
  fetch: (statement, [count]) => statement.fetch(count),
  finish: (statement) => done(statement.finish()),
};

/** DBD::Proxy cuts `err` and `state` out of the message, at the first place that looks like them. */
function faultOf(error: unknown): unknown {
  if (!(error instanceof DatabaseError)) return error;
  // DBD::SQLite's `err` is the primary result code, which is the low byte of the extended one.
  const err = (error.errno ?? 0) & 0xff || 1;
  const text = error.message.replaceAll(" [err=", " (err=");
  const { code, sqlState, cause } = error;
  return new Fault(code, `${text} [err=${err},state=${sqlState}]`, { cause });
}

class DbiResponder implements Responder {
  /** The third item tells our own client that a user key starts after `Version`. */
  readonly welcome: unknown[] = [1, DATABASE_HANDLE, "Version"];
  readonly formatOptions: FormatOptions;
  readonly #connection: ServerConnection;
  readonly #database: DbiDatabase;
  readonly #protocol: Protocol<Uint8Array>;

  constructor(service: Service, connection: ServerConnection, database: DbiDatabase) {
    // Whether a string is text or bytes depends on the type that it is bound with.
    this.formatOptions = { ...service.formatOptions, byteStrings: "bytes" };
    this.#connection = connection;
    this.#database = database;
    this.#protocol = service.protocol(
      connection,
      { format: STORABLE, reply: (results) => results, handle: () => null },
      this.formatOptions,
    );
  }

  async answer(request: string, [handle, method, ...args]: unknown[]): Promise<Uint8Array | Fault> {
    if (request === "Version") return this.#protocol.encode([VERSION]);
    const held = heldBy(this.#connection, handle);
    const statement = held?.value instanceof DbiStatement ? held.value : null;
    let outcome: Uint8Array | Fault;
    if (request !== "CallMethod" && request !== "DestroyHandle") {
      return this.#notPermitted(request, "DBI::ProxyServer");
    } else if (handle !== DATABASE_HANDLE && statement === null) {
      const missing = new Fault(FaultCode.UnknownReference, `No such object: ${excerpt(handle)}`);
      outcome = this.#connection.refuse(missing);
    } else if (request === "DestroyHandle") {
      this.#connection.references.release(held?.id ?? 0);
      await (statement === null ? this.#database.disconnect() : statement.finish());
      outcome = this.#protocol.encode([]);
    } else if (statement !== null) {
      outcome = await this.#call(
        STATEMENT_CLASS,
        STATEMENT_METHODS,
        statement,
        textOf(method),
        args,
      );
    } else {
      const methods: Methods<DbiDatabase> = {
        ...DATABASE_METHODS,
        prepare: (_, args) => this.#prepare(args),
      };
      outcome = await this.#call(DATABASE_CLASS, methods, this.#database, textOf(method), args);
    }
    return failedIn(request, outcome);
  }

  /** Runs a method as a call of the dispatcher, so that hooks and the log see it. */
  async #call<Handle>(
    className: string,
    methods: Methods<Handle>,
    handle: Handle,
    method: string,
    args: unknown[],
  ): Promise<Uint8Array | Fault> {
    if (!Object.hasOwn(methods, method)) return this.#notPermitted(method, className);
    const run = async (): Promise<unknown[]> => {
      try {
        return await methods[method](handle, args);
      } catch (error) {
        throw faultOf(error);
      }
    };
    const target = { name: `${className}.${method}`, className: null, run };
    return await this.#connection.call(target, args, this.#protocol);
  }

  async #prepare([sql, _attributes, params, version]: unknown[]): Promise<unknown[]> {
    const { references } = this.#connection;
    const statement = await this.#database.prepare(sql);
    // It is held first, so that a limit on references refuses it before it has changed anything.
    const id = references.hold(statement);
    const handle = handleOf(STATEMENT_CLASS, id);
    if (isEager(version)) return [handle];
    try {
      const rows = await statement.execute(params);
      return [handle, ...statement.describe(), rows];
    } catch (error) {
      references.release(id);
      throw error;
    }
  }

  #notPermitted(method: string, className: string): Fault {
    const message = `Not permitted for method ${excerpt(method)} of class ${className}`;
    return this.#connection.refuse(new Fault(FaultCode.MethodNotFound, message));
  }
}

/** Whether a login is DBD::Proxy's, which names a database where others name the application. */
export function wantsDatabase(
  { methods, options }: Dispatcher,
  application: string | null,
): boolean {
  return gateOf(methods) !== undefined && application !== options.application;
}

/** What a login says of the database that it wants. */
interface DatabaseLogin {
  readonly dsn: string | null;
  readonly encrypted: boolean;
  readonly byteStrings: ByteStrings | undefined;
}

/** A DSN is only ever a configured name, whole or after `dbi:Driver:dbname=`. */
async function openByName(
  gate: Gate,
  { address, user }: ServerConnection,
  { dsn, encrypted }: DatabaseLogin,
): Promise<GuardedConnection> {
  const visitor = { address, user, encrypted };
  try {
    return await gate.open(visitor, dsn);
  } catch (error) {
    const name = /^dbi:\w+:(?:dbname=|database=|db=)?([^;=]+)$/i.exec(dsn ?? "")?.[1];
    const isUnknown = error instanceof DatabaseError && error.code === "UNKNOWN_DATABASE";
    if (name === undefined || !isUnknown) throw error;
    return await gate.open(visitor, name);
  }
}

/** Opens the database of a connection that has logged in, for as long as that lasts. */
export async function openDatabase(
  service: Service,
  connection: ServerConnection,
  login: DatabaseLogin,
): Promise<Responder | Fault> {
  // DBD::Proxy can do all that the `db.*` methods do, so the server's rules must allow them all.
  const { methods, rules } = service.dispatcher;
  const isKept = (name: string): boolean =>
    /(^|\.)db\.\w+$/.test(name) && !rules.allows(connection, null, name);
  const gate = gateOf(service.dispatcher.methodsFor(connection));
  if (gate === undefined || [...methods.keys()].some(isKept)) {
    return connection.refuse(new Fault(FaultCode.Forbidden, "Access to databases is not allowed"));
  }
  try {
    const database = new DbiDatabase(await openByName(gate, connection, login), login.byteStrings);
    connection.closed.then(() => database.disconnect());
    return new DbiResponder(service, connection, database);
  } catch (error) {
    if (error instanceof DatabaseError) return connection.refuse(faultOf(error) as Fault);
    throw error;
  }
}
