// The config file, as docs/database.md specifies it. Later releases must read what this one does:
// a name, once taken, keeps its meaning and its default, and anything else needs a new "version".

import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { isRecord } from "../../rpc/_values.ts";
import type { DatabaseRule, Driver } from "../../rpc/db/service.ts";
import { LIMITS } from "../../rpc/db/service/_service.ts";
import type { ListenOptions } from "../../rpc/listen.ts";
import type { RpcServerOptions } from "../../rpc/server.ts";
import { requireAccess } from "../_io.ts";
import { decodeText, parseConfigJson } from "./_json.ts";
import { flag, limit, listOf, mapOf, oneOf, record, type Shape, shape, text } from "./_shapes.ts";
import { FACILITIES } from "./_syslog.ts";

const VERSION = 1;

/** The limits of `RpcServer` that a config can set, beside those of the database service. */
const SERVER_LIMITS = [
  "maxRequestSize",
  "maxMessageSize",
  "maxCallsInFlight",
  "maxConnections",
  "maxUnsent",
  "maxLoginFailures",
  "loginLockout",
  "loginTimeout",
  "requestTimeout",
  "keepAlive",
];

/** Where to listen. `cert` and `key` are files. */
export interface ListenerConfig
  extends Pick<ListenOptions, "cert" | "key" | "passphrase" | "perl"> {
  url: string;
  ca?: string[];
}

/** A database: one of ours by its settings, or any driver. */
export type DatabaseConfig =
  | { driver: "sqlite"; file: string; create?: boolean; readOnly?: boolean; wal?: boolean }
  | { driver: "postgres"; package: string; url: string; readOnlyUrl?: string; readOnly?: boolean }
  | Driver;

/** A config that has been checked, with every path absolute. */
export interface Config {
  listen?: ListenerConfig[];
  databases?: Record<string, DatabaseConfig>;
  users?: Record<string, string[]>;
  authenticate?: RpcServerOptions["authenticate"];
  rules?: DatabaseRule[];
  cors?: string[];
  limits?: Record<string, number>;
  mode?: "threads" | "single";
  debug?: boolean;
  log?: { file?: string; facility?: string; socket?: string };
  pidFile?: string;
  user?: string | number;
  group?: string | number;
}

const isDriver = (value: unknown): boolean => typeof (value as Driver)?.connect === "function";

function databaseShape(path: Shape<string>, folder: string): Shape<DatabaseConfig> {
  const driver = oneOf(["sqlite", "postgres"]);
  const specifier: Shape<string> = (value, place) =>
    /^\.{0,2}\//.test(text(value, place))
      ? pathToFileURL(resolve(folder, value as string)).href
      : value as string;
  const shapes = {
    sqlite: record(
      { driver, file: path, create: flag, readOnly: flag, wal: flag, busyTimeout: limit },
      ["file"],
    ),
    postgres: record({
      driver,
      package: specifier,
      url: text,
      readOnlyUrl: text,
      readOnly: flag,
      allowSuperuser: flag,
    }, ["package", "url"]),
  };
  return (value, place) => {
    if (isDriver(value)) return value as Driver;
    const given = shape<Record<string, unknown>>(
      'an object, such as { "driver": "sqlite", "file": "app.db" }',
      isRecord,
    )(value, place);
    return shapes[driver(given.driver, `${place}.driver`)](given, place) as DatabaseConfig;
  };
}

function configShape(folder: string): Shape<Config> {
  const path: Shape<string> = (value, place) => resolve(folder, text(value, place));
  const listener = record({
    url: text,
    cert: path,
    key: path,
    passphrase: text,
    ca: listOf(path),
    perl: shape<ListenOptions["perl"]>("an object", isRecord),
  }, ["url"]);
  const longForm = shape('a URL such as "http://127.0.0.1:8000", or an object', isRecord);
  const account = shape<string | number>(
    "a name or a number",
    (value) => typeof value === "string" ? value !== "" : Number.isInteger(value),
  );
  const limits = [...Object.keys(LIMITS), "drainTimeout", ...SERVER_LIMITS];
  return record({
    $schema: text,
    version: shape(`${VERSION}`, (value) => value === VERSION),
    listen: listOf((value, place) =>
      listener(typeof value === "string" ? { url: value } : longForm(value, place), place)
    ),
    databases: mapOf(databaseShape(path, folder)),
    users: mapOf(listOf(text)),
    authenticate: shape<Config["authenticate"]>("a function", (f) => typeof f === "function"),
    rules: shape(
      "a list of objects, and not an empty one, which would let nobody in",
      (value) => Array.isArray(value) && value.length > 0 && value.every(isRecord),
    ),
    cors: listOf(text),
    limits: record(Object.fromEntries(limits.map((name) => [name, limit])), []),
    mode: oneOf(["threads", "single"]),
    debug: flag,
    log: record({
      file: path,
      facility: oneOf(Object.keys(FACILITIES)),
      socket: (value, place) => /^udp:/.test(`${value}`) ? text(value, place) : path(value, place),
    }, []),
    pidFile: path,
    user: account,
    group: account,
  }, []) as Shape<Config>;
}

/** Why a daemon has no chroot, for a flag or a config that asks for one. */
export const NO_CHROOT: string = "There is no chroot: confine the process with Deno's " +
  "permissions, as docs/database.md shows";

/** Checks a config, whose relative paths start at `folder`. */
export function checkConfig(given: unknown, folder: string): Config {
  // A later version may have names that this one lacks, and they are not the real cause.
  if (isRecord(given) && typeof given.version === "number" && given.version > VERSION) {
    throw new TypeError(`It has version ${given.version}, which needs a later tagwire`);
  }
  if (isRecord(given) && "chroot" in given) throw new TypeError(NO_CHROOT);
  return configShape(folder)(given, "");
}

/** Reads a config: a module by the ending of its name, and JSON otherwise. */
export async function readConfig(path: string): Promise<Config> {
  const file = resolve(path);
  requireAccess("read", file);
  if (!/\.[cm]?[jt]s$/i.test(file)) {
    return checkConfig(parseConfigJson(decodeText(await Deno.readFile(file))), dirname(file));
  }
  const { default: exported } = await import(pathToFileURL(file).href);
  if (exported === undefined) {
    throw new TypeError("A module must have the config as default export");
  }
  return checkConfig(exported, dirname(file));
}
