/**
 * The database proxy's driver for PostgreSQL, on your own copy of the package `pg`.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { type PostgresClient, postgresDriver } from "@tagwire/tagwire/rpc/db/postgres";
 *
 * // `pg` is your import of "npm:pg".
 * function openShop(pg: { Client: new (url: string) => PostgresClient }) {
 *   return postgresDriver(() => new pg.Client("postgres://shop@localhost/shop"));
 * }
 *
 * // Nothing is connected until a client comes.
 * assert.equal(openShop({ Client: class {} as never }).product, "PostgreSQL");
 * ```
 *
 * @module
 */

import { checkNames, choiceOf } from "../_options.ts";
import { messageOf } from "../_text.ts";
import type { Connection, Driver, DriverOptions } from "./_connection.ts";
import { IdlePool } from "./_idle.ts";
import { PostgresConnection } from "./postgres/_connection.ts";
import { type PostgresClient, Wire } from "./postgres/_wire.ts";

export type { PostgresClient };

/** The options of {@linkcode postgresDriver}. */
export interface PostgresOptions {
  /** Whether no client can write, whatever its rule says. */
  readOnly?: boolean;
  /** Whether to accept a role that can reach the server's files, and so lets every client do so. */
  allowSuperuser?: boolean;
}

/** Makes a client that is not yet connected. It can choose another role for those who only read. */
export type PostgresClientFactory = (wanted: { readonly readOnly: boolean }) => PostgresClient;

/** Whether the role can become one that reaches files, or can make itself a member of one. */
const REACHES_FILES = `SELECT FROM pg_catalog.pg_roles
  WHERE pg_catalog.pg_has_role(session_user, oid, 'MEMBER') AND (rolsuper
    OR rolname IN ('pg_read_server_files', 'pg_write_server_files', 'pg_execute_server_program')
    OR rolcreaterole AND pg_catalog.current_setting('server_version_num')::int < 160000)`;

/** Floats get all their digits, and a cursor is planned for reading all its rows. */
const SETTINGS = `SELECT pg_backend_pid(), set_config('extra_float_digits', '3', false),
  set_config('cursor_tuple_fraction', '1', false),
  set_config('default_transaction_read_only', $1, false)`;

const CANCEL_PAUSE = 250;
const MOST_CANCELS = 8;

/** Whether a promise settles within some milliseconds. */
function settles(promise: Promise<unknown>, limit: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, limit, false);
    const done = (): void => (clearTimeout(timer), resolve(true));
    promise.then(done, done);
  });
}

/** A driver for one PostgreSQL database. Each client gets a connection of its own. */
export function postgresDriver(
  createClient: PostgresClientFactory,
  options: PostgresOptions = {},
): Driver {
  checkNames("postgresDriver()", options, ["readOnly", "allowSuperuser"]);
  const neverWrites = choiceOf("readOnly", options.readOnly, [false, true]);
  const allowSuperuser = choiceOf("allowSuperuser", options.allowSuperuser, [false, true]);
  const types = new Map<number, string>();
  const [writers, readers] = [0, 1].map(() => new IdlePool<Wire>((wire) => wire.end()));

  async function open(readOnly: boolean): Promise<Wire> {
    const wire = new Wire(createClient({ readOnly }));
    try {
      await wire.connect();
      if (allowSuperuser || (await wire.ask(REACHES_FILES)).length === 0) return wire;
      throw new Error(
        'its role can reach the server\'s files: use a plain role, or set "allowSuperuser"',
      );
    } catch (cause) {
      await wire.end();
      throw new Error(`Cannot connect to PostgreSQL: ${messageOf(cause)}`, { cause });
    }
  }

  /** A cancel is lost if the statement has not begun, and a function can catch it. */
  async function cancel(pid: string, readOnly: boolean, running: Promise<unknown>): Promise<void> {
    const other = await open(readOnly);
    try {
      for (let tries = 0; !await settles(running, tries && CANCEL_PAUSE); tries++) {
        const how = tries < MOST_CANCELS ? "cancel" : "terminate";
        await other.ask(`SELECT pg_${how}_backend($1)`, pid);
      }
    } finally {
      await other.end();
    }
  }

  async function connect(given: DriverOptions): Promise<Connection> {
    const readOnly = given.readOnly || neverWrites;
    const pool = readOnly ? readers : writers;
    const kept = pool.take();
    const wire = kept ?? await open(readOnly);
    let pid: string;
    try {
      pid = (await wire.ask(SETTINGS, `${readOnly}`))[0][0]!;
    } catch (error) {
      await wire.end();
      if (kept === undefined) throw error;
      return await connect(given);
    }
    return new PostgresConnection({
      wire,
      readOnly,
      types,
      async interrupt(running): Promise<void> {
        // A server that answers neither connection can only be left.
        const cancelling = cancel(pid, readOnly, running).catch(() => wire.end());
        if (!await settles(cancelling, 5 * MOST_CANCELS * CANCEL_PAUSE)) await wire.end();
      },
      async release(): Promise<void> {
        try {
          if (wire.status !== "I") await wire.ask("ROLLBACK");
          await wire.ask("DISCARD ALL");
          await pool.put(wire);
        } catch {
          await wire.end();
        }
      },
    });
  }

  const close = async (): Promise<void> =>
    void await Promise.all([writers.close(), readers.close()]);
  return { product: "PostgreSQL", readOnly: neverWrites, connect, close };
}
