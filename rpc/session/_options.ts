import type { PerlConnectOptions } from "../perl/_options.ts";
import type { ServiceOptions } from "../server/_options.ts";
import type { TlsOptions } from "../transport/_socket.ts";

/** The options of a server that a client has too, for the calls that it is sent. */
export const SERVICE_OPTIONS = [
  "methods",
  "classes",
  "application",
  "version",
  "beforeCall",
  "afterCall",
  "exposeErrors",
  "log",
  "maxMessageSize",
  "maxDepth",
  "maxCallsInFlight",
  "maxReferences",
  "keepAlive",
] as const;

/** @internal */
export type SharedOptions = Pick<ServiceOptions, (typeof SERVICE_OPTIONS)[number]>;

export const CONNECT_OPTIONS: readonly (keyof ConnectOptions)[] = [
  "user",
  "password",
  "tls",
  "startTls",
  "encoding",
  "compress",
  "perl",
  "classMap",
  "timeout",
  "connectTimeout",
  "signal",
  "reconnect",
  "onError",
  "onReconnect",
  "trace",
];

/** How a lost connection is made again. */
export interface ReconnectOptions {
  /** How many times to try after each loss. The default is 10. */
  attempts?: number;
  /** About how many milliseconds to wait at first, which then doubles. The default is 100. */
  delay?: number;
  /** The longest wait. The default is 10,000. */
  maxDelay?: number;
}

/**
 * The options of `connect`. `methods` and `classes` are what the server can call. Unlike a server's,
 * `exposeErrors` is on, and calls in flight and references have no limit, unless they are set.
 */
export interface ConnectOptions extends SharedOptions {
  /** The application that the server must be. */
  application?: string;
  /** The version of it that this client is written for. */
  version?: string;
  /** The user to log in as, in place of one in the URL. */
  user?: string;
  /** Its password. Only TLS hides it. */
  password?: string;
  /** Whom to trust and what certificate to show. */
  tls?: TlsOptions;
  /** Whether a `tcp://` connection starts TLS before it logs in. */
  startTls?: boolean;
  /** How messages are written. The default, JSON, is faster unless they have many bytes. */
  encoding?: "json" | "cbor";
  /** Whether large messages are deflated. */
  compress?: boolean;
  /** The formats, compression and keys of Perl's protocols. */
  perl?: PerlConnectOptions;
  /** The server's classes to use: a list, or `{ LocalName: "ServerName" }`. The default is all. */
  classMap?: readonly string[] | Readonly<Record<string, string>>;
  /** How many milliseconds each call may take. By default there is no limit. */
  timeout?: number;
  /** How many milliseconds connecting and logging in may take. The default is 30,000. */
  connectTimeout?: number;
  /** Gives up connecting. It has no effect on a session that is open. */
  signal?: AbortSignal;
  /** Whether to connect again after a loss. A call that was sent is never sent again. */
  reconnect?: boolean | ReconnectOptions;
  /** Runs when a connection is lost, and when reconnecting is given up. */
  onError?: (error: Error) => unknown;
  /** Runs on each new connection after the first, which has none of the old references. */
  onReconnect?: () => unknown;
  /** Is shown each message, but for the password. It must not change them. */
  trace?: (direction: "send" | "receive", message: unknown) => void;
}
