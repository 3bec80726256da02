// The service and the server that a config describes.

import { messageOf, quote } from "../../rpc/_text.ts";
import { type PostgresClient, postgresDriver } from "../../rpc/db/postgres.ts";
import { type DatabaseRule, DatabaseService, type Driver } from "../../rpc/db/service.ts";
import { LIMITS } from "../../rpc/db/service/_service.ts";
import { sqliteDriver } from "../../rpc/db/sqlite.ts";
import { type AccessRule, type Connection, RpcServer } from "../../rpc/server.ts";
import { fitsPattern } from "../../rpc/server/_addresses.ts";
import type { Config, DatabaseConfig } from "./_config.ts";
import type { Log } from "./_log.ts";

async function driverOf(config: DatabaseConfig, mode: Config["mode"], log: Log): Promise<Driver> {
  if ("connect" in config) return config;
  if (config.driver === "sqlite") {
    const { driver: _driver, file, ...options } = config;
    return sqliteDriver(file, { ...options, mode, log: (line) => log.write("info", line) });
  }
  const { driver: _driver, package: specifier, url, readOnlyUrl = url, ...options } = config;
  const module = await import(specifier).catch((cause) => {
    const advice = '"package" takes the likes of "npm:pg@8" and "./pg.ts"';
    throw new Error(`Cannot load ${quote(specifier)} (${advice}): ${messageOf(cause)}`, { cause });
  });
  const Client: new (url: string) => PostgresClient = module.Client ?? module.default?.Client;
  if (Client === undefined) throw new TypeError(`"${specifier}" has no Client, as "npm:pg" does`);
  return postgresDriver(({ readOnly }) => new Client(readOnly ? readOnlyUrl : url), options);
}

/** A driver that opens nothing until `ready`, so that no file is made or read as root. */
function delayed(driver: Driver, ready: Promise<void>): Driver {
  return {
    product: driver.product,
    readOnly: driver.readOnly,
    connect: (options) => ready.then(() => driver.connect(options)),
    close: async () => await driver.close?.(),
  };
}

/** Who can use no database at all, for the server to refuse before it checks a password. */
function doorRules(rules: readonly DatabaseRule[]): AccessRule[] {
  return rules.filter(({ allow, database }) => allow !== false || database === undefined)
    .map(({ address, user, allow }) => ({ address, user, allow }));
}

/** A rule for a user who cannot log in would never apply, and what it forbids would be allowed. */
function checkUsers({ rules = [], users = {}, authenticate }: Config): void {
  if (authenticate !== undefined) return;
  rules.forEach(({ user = [] }, at) => {
    const names = Object.keys(users);
    const stranger = [user].flat().find((one) => !names.some((name) => fitsPattern(one, name)));
    if (stranger !== undefined) {
      throw new TypeError(`rules[${at}]: "users" has no ${quote(stranger)}`);
    }
  });
}

/** Builds both, and opens nothing. */
export async function serviceOf(
  config: Config,
  log: Log,
  ready: Promise<void>,
): Promise<{ service: DatabaseService; server: RpcServer }> {
  const { rules, users, authenticate, cors, mode } = config;
  const configs = Object.entries(config.databases!);
  if (
    mode !== undefined && configs.some(([, one]) => "connect" in one && one.product === "SQLite")
  ) {
    throw new TypeError('"mode" cannot change a driver that is made already: give it to that');
  }
  const databases = Object.fromEntries(
    await Promise.all(configs.map(async ([name, one]) => {
      try {
        return [name, delayed(await driverOf(one, mode, log), ready)];
      } catch (cause) {
        throw new Error(`Database ${quote(name)}: ${messageOf(cause)}`, { cause });
      }
    })),
  );
  const limits = Object.entries(config.limits ?? {}).filter(([name]) => name !== "drainTimeout");
  const limitsFor = (isService: boolean): Record<string, number> =>
    Object.fromEntries(limits.filter(([name]) => name in LIMITS === isService));
  const service = new DatabaseService({ databases, rules, ...limitsFor(true) });
  checkUsers(config);
  const note = (what: string) => ({ id, address, user, protocol }: Connection): void =>
    log.write("debug", `${address ?? "-"} ${user ? quote(user) : "-"} ${protocol} ${what} ${id}`);
  const server = new RpcServer({
    methods: service.methods,
    application: "dbproxy",
    users,
    authenticate,
    cors,
    rules: rules && doorRules(rules),
    log: (entry) => log.call(entry),
    onConnect: note("opened connection"),
    onDisconnect: note("closed connection"),
    ...limitsFor(false),
  });
  return { service, server };
}
