// The command line, and how it overrides a config.

import { basename, extname } from "node:path";
import { CommandLine, describeFlags } from "../call/_flags.ts";
import { checkConfig, type Config, type ListenerConfig, NO_CHROOT } from "./_config.ts";

const USUAL_URL = "http://127.0.0.1:8000";

const FLAGS = {
  "config": { short: "c", takes: "FILE", help: "read settings from JSON, or from a module" },
  "check": { help: "check the settings and the databases, and change nothing" },
  "listen": { short: "l", takes: "URL", help: `where to listen; can be repeated (${USUAL_URL})` },
  "address": { takes: "IP", help: "change the address of the one listener" },
  "port": { short: "p", takes: "PORT", help: "change its port; 0 takes a free one" },
  "cert": { takes: "FILE", help: "the certificate chain for https://, wss:// and tls://" },
  "key": { takes: "FILE", help: "its private key" },
  "read-only": { help: "let no client write" },
  "mode": { takes: "MODE", help: "threads (one for each SQLite connection) or single" },
  "debug": { help: "log every call" },
  "log-file": { takes: "FILE", help: "log to a file, or to STDERR (the default)" },
  "facility": { takes: "NAME", help: "log to syslog, such as daemon or local0" },
  "syslog-socket": { takes: "PLACE", help: "syslog's socket (/dev/log), or udp://HOST:PORT" },
  "pid-file": { takes: "FILE", help: "write the process id, and run only once" },
  "user": { takes: "USER", help: "become this user once listening" },
  "group": { takes: "GROUP", help: "and this group (the user's own)" },
  "version": { help: "show the version" },
  "help": { short: "h", help: "show this" },
} as const;

/** What DBI::ProxyServer calls the same flags. */
const PERL_NAMES: Readonly<Record<string, keyof typeof FLAGS>> = {
  "--configfile": "config",
  "--localaddr": "address",
  "--localport": "port",
  "--logfile": "log-file",
  "--pidfile": "pid-file",
};

export type Line = CommandLine<keyof typeof FLAGS>;

export const USAGE = "Usage: tagwire dbproxy [FILE.db]... [--config FILE]";

export function help(): string {
  return `${USAGE}

Lets remote clients use SQLite and PostgreSQL databases, under rules. FILE.db is a SQLite
database, which is created if it is missing; clients know it as FILE. Flags override the config.

  tagwire dbproxy app.db
  tagwire dbproxy --config dbproxy.json --check

URL is http:// (with WebSocket), https://, tcp://, tls://, unix://, or plrpc:// for DBD::Proxy.
SIGTERM or SIGINT stops it once the calls in flight are answered; SIGHUP reopens the log file.

${describeFlags(FLAGS)}

Exit codes: 0 stopped cleanly, 1 could not start or gave calls up, 2 wrong usage.`;
}

/** Reads the command line, or throws. */
export function readLine(args: readonly string[]): Line {
  if (args.some((arg) => /^--chroot(=|$)/.test(arg))) throw new TypeError(NO_CHROOT);
  const renamed = args.map((arg) =>
    arg.replace(/^--\w+(?==|$)/, (name) => name in PERL_NAMES ? `--${PERL_NAMES[name]}` : name)
  );
  return new CommandLine(renamed, FLAGS);
}

function moved([listener, ...others]: ListenerConfig[], line: Line): ListenerConfig {
  const [address, port] = [line.text("address"), line.text("port")];
  const parts = /^([^/]+\/\/)(\[.*?\]|[^/:?]*)(:\d+)?(.*)$/.exec(listener.url);
  if (others.length > 0 || parts === null || parts[1] === "unix://") {
    throw new TypeError("--address and --port need one listener, with a port: use --listen");
  }
  if (port !== undefined && !(/^\d+$/.test(port) && Number(port) < 1 << 16)) {
    throw new TypeError(`--port takes a number up to 65535, not "${port}"`);
  }
  const host = address?.replace(/^[^[].*:.*$/, "[$&]") ?? parts[2];
  return { ...listener, url: parts[1] + host + (port ? `:${port}` : parts[3] ?? "") + parts[4] };
}

function listenersOf(config: Config, line: Line): ListenerConfig[] {
  const configured = config.listen ?? [{ url: USUAL_URL }];
  if (configured.length === 0) throw new TypeError("listen must have at least one URL");
  // A new URL keeps the keys that the config has for its scheme, so that a flag never drops a cipher.
  const like = (url: string): ListenerConfig | undefined =>
    configured.find((listener) => listener.url.split(":")[0] === url.split(":")[0]);
  let listeners = line.has("listen")
    ? line.all("listen").map((url) => ({ ...like(url), url }))
    : configured;
  if (line.has("address") || line.has("port")) listeners = [moved(listeners, line)];
  const isSecure = ({ url, cert }: ListenerConfig): boolean =>
    cert !== undefined || /^(https|wss|tls):/i.test(url);
  // If no URL can use the certificate, `listen` is left to say so.
  const takesIt = listeners.some(isSecure) ? isSecure : () => true;
  return listeners.map((listener) =>
    !takesIt(listener) ? listener : {
      ...listener,
      cert: line.text("cert") ?? listener.cert,
      key: line.text("key") ?? listener.key,
    }
  );
}

function databasesOf(config: Config, line: Line): Config["databases"] {
  const databases = new Map(Object.entries(config.databases ?? {}));
  const readOnly = line.has("read-only");
  for (const file of line.operands) {
    const name = basename(file, extname(file));
    if (databases.has(name)) throw new TypeError(`Two databases have the name "${name}"`);
    if (/\.(jsonc?|[cm]?[jt]s)$/i.test(file)) {
      throw new TypeError(`For a config, use --config ${file}`);
    }
    databases.set(name, { driver: "sqlite", file, readOnly, create: !readOnly });
  }
  if (databases.size > 0) return Object.fromEntries(databases);
  throw new TypeError('There is no database: name a file, or list "databases" in a config');
}

/** A config with the flags on top of it. */
export function withFlags(config: Config, line: Line): Config {
  const [file, facility, socket] = (["log-file", "facility", "syslog-socket"] as const)
    .map((name) => line.text(name));
  const flags = checkConfig({
    mode: line.text("mode"),
    debug: line.has("debug") || undefined,
    pidFile: line.text("pid-file"),
    user: line.text("user"),
    group: line.text("group"),
    log: { file: file === "STDERR" ? undefined : file, facility, socket },
  }, ".");
  const { file: _file, ...syslog } = config.log ?? {};
  const log = file !== undefined
    ? flags.log
    : facility ?? socket
    ? { ...syslog, ...flags.log }
    : config.log;
  const rules = line.has("read-only")
    ? (config.rules ?? [{}]).map((rule) =>
      rule.allow === false ? rule : { ...rule, readOnly: true }
    )
    : config.rules;
  const databases = databasesOf(config, line);
  return { ...config, ...flags, log, rules, databases, listen: listenersOf(config, line) };
}
