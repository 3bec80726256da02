// The life of the daemon: listen, give up root, open the databases, serve, and stop.

import { existsSync, rmSync } from "node:fs";
import { messageOf } from "../../rpc/_text.ts";
import { withoutCredentials } from "../../rpc/_url.ts";
import { listen, type Listener, type ListenOptions } from "../../rpc/listen.ts";
import { RpcServer } from "../../rpc/server.ts";
import { isLoopback } from "../../rpc/server/_origins.ts";
import { causeOf, requireAccess } from "../_io.ts";
import { VERSION } from "../../rpc/_version.ts";
import type { Config, DatabaseConfig, ListenerConfig } from "./_config.ts";
import { Log } from "./_log.ts";
import { checkPidFile, dropPrivileges, holdPidFile } from "./_process.ts";
import { serviceOf } from "./_service.ts";

/** How long stopping waits for a statement that cannot be interrupted. It commits nothing later. */
const LAST_WAIT = 2000;

/** Reaching beyond this machine with neither logins nor rules is far more often a slip than meant. */
function checkExposure({ listen, users, authenticate, rules }: Config): void {
  if ((users ?? authenticate ?? rules) !== undefined) return;
  for (const { url, ca } of listen!) {
    const host = URL.canParse(url) && !/^unix:/i.test(url) ? new URL(url).hostname : "";
    if (host === "" || isLoopback(host) || ca !== undefined) continue;
    throw new TypeError(
      `Everybody who reaches ${host} could use the databases: give "users" or "rules" in a config`,
    );
  }
}

function readPem(path: string | undefined): string | undefined {
  if (path === undefined) return undefined;
  requireAccess("read", path);
  try {
    return Deno.readTextFileSync(path);
  } catch (cause) {
    throw new Error(`Cannot read "${path}": ${causeOf(cause)}`, { cause });
  }
}

function optionsOf({ url: _url, cert, key, ...rest }: ListenerConfig): ListenOptions {
  return { ...rest, cert: readPem(cert), key: readPem(key) };
}

async function listenAll(
  config: Config,
  server: RpcServer,
  signal: AbortSignal,
): Promise<Listener[]> {
  const listeners = [];
  const drainTimeout = config.limits?.drainTimeout;
  for (const one of config.listen!) {
    try {
      listeners.push(await listen(server, one.url, { ...optionsOf(one), signal, drainTimeout }));
    } catch (cause) {
      await Promise.all(listeners.map((listener) => listener.close()));
      throw new Error(`${withoutCredentials(one.url)}: ${messageOf(cause)}`, { cause });
    }
  }
  return listeners;
}

function briefly(work: Promise<unknown>): Promise<unknown> {
  return Promise.race([work, new Promise((resolve) => setTimeout(resolve, LAST_WAIT))]);
}

/** A database that checking does not change. One that is still to be made is tried beside its place. */
function onTrial(database: DatabaseConfig, cleanUp: AsyncDisposableStack): DatabaseConfig {
  if ("connect" in database || database.driver !== "sqlite" || database.readOnly) return database;
  if (!database.create || existsSync(database.file)) return { ...database, wal: false };
  const file = `${database.file}-check${Deno.pid}`;
  cleanUp.defer(() => rmSync(file, { force: true }));
  return { ...database, file, wal: false };
}

/** Checks all that can be checked beside a daemon that is running, or throws. */
export async function check(config: Config): Promise<void> {
  checkExposure(config);
  // The real ports may be in use, so an empty server tries each listener's options on a free one.
  const trials = config.listen!.filter(({ url }) => !/^(unix|stdio):/i.test(url))
    .map((one) => ({ ...one, url: one.url.replace(/\/\/[^/?@]*(?=[/?]|$)/, "//127.0.0.1:0") }));
  const { signal } = new AbortController();
  for (const listener of await listenAll({ listen: trials }, new RpcServer(), signal)) {
    await listener.close();
  }
  const log = new Log(config);
  log.check();
  if (config.pidFile !== undefined) checkPidFile(config.pidFile);
  await using cleanUp = new AsyncDisposableStack();
  const databases = Object.fromEntries(
    Object.entries(config.databases!).map(([name, one]) => [name, onTrial(one, cleanUp)]),
  );
  const { service } = await serviceOf({ ...config, databases }, log, Promise.resolve());
  cleanUp.use(service);
  dropPrivileges(config.user, config.group);
  await service.check();
}

/** Serves until a signal comes, and tells whether every call was answered. It throws if it cannot start. */
export async function serve(config: Config): Promise<boolean> {
  checkExposure(config);
  const log = new Log(config);
  const ready = Promise.withResolvers<void>();
  const { service, server } = await serviceOf(config, log, ready.promise);
  const controller = new AbortController();
  const stop = (): void => controller.signal.aborted ? Deno.exit(1) : controller.abort();
  Deno.addSignalListener("SIGINT", stop);
  Deno.addSignalListener(Deno.build.os === "windows" ? "SIGBREAK" : "SIGTERM", stop);
  if (config.log?.file && Deno.build.os !== "windows") {
    Deno.addSignalListener("SIGHUP", () => log.reopen());
  }
  const removePidFile = config.pidFile === undefined ? null : holdPidFile(config.pidFile);
  let listeners: Listener[] = [];
  try {
    await log.open(`Starting tagwire ${VERSION}`);
    listeners = await listenAll(config, server, controller.signal);
    dropPrivileges(config.user, config.group);
    ready.resolve();
    await service.check();
    for (const { url } of listeners) {
      console.log("Listening on %s", url);
      if (log.isElsewhere) log.write("info", `Listening on ${url}`);
    }
    const drained = (await Promise.all(listeners.map(({ finished }) => finished))).every(Boolean);
    log.write(drained ? "info" : "warning", drained ? "Stopped" : "Stopped, and gave calls up");
    return drained;
  } catch (error) {
    if (log.isElsewhere) log.write("error", messageOf(error));
    throw error;
  } finally {
    await briefly(Promise.all([service.close(), ...listeners.map((one) => one.close())]));
    await briefly(log.flush());
    removePidFile?.();
  }
}
