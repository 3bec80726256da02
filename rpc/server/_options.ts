import type { Fault } from "../_errors.ts";
import type { PeerCertificate } from "../transport/_socket.ts";
import type { MethodCall } from "../xmlrpc/_decode.ts";
import type { CodecOptions, DecodeOptions, EncodeOptions } from "../xmlrpc/_options.ts";
import type { Classes } from "./_classes.ts";
import type { Connection } from "./_connection.ts";
import type { CallContext, Methods } from "./_methods.ts";
import type { AccessRule } from "./_rules.ts";

/** Who is asking to be let in. */
export interface Login {
  /** The name that the caller gave, or null if it gave no credentials. */
  readonly user: string | null;
  /** The password that it gave. */
  readonly password: string | null;
  /** The application that it wants. HTTP names none. */
  readonly application: string | null;
  /** The version of the application that it is written for. */
  readonly version: string | null;
  /** Its IP address, if that is known. */
  readonly address: string | null;
  /** Whether it uses TLS. */
  readonly secure: boolean;
  /** Its certificate, if the listener has checked one. Only a lasting connection tells it. */
  readonly certificate: PeerCertificate | null;
  /** Its HTTP request, for other schemes such as tokens. The body must be left unread. */
  readonly request: Request | null;
}

/** What the log hook is told of a call, or of a request that was refused. */
export interface LogEntry {
  /** The method, or null if the request was refused before a call was read. */
  readonly method: string | null;
  /** Such as `"xml-rpc"` or `"json-rpc"`. */
  readonly protocol: string;
  /** The caller's IP address, if that is known. */
  readonly address: string | null;
  /** The user that has logged in. */
  readonly user: string | null;
  /** How long the call took. */
  readonly milliseconds: number;
  /** What the caller was told, if the call failed. */
  readonly fault: Fault | null;
  /** What went wrong in the service, if that was not a fault thrown on purpose. */
  readonly error?: unknown;
}

/** How a call has ended, before the caller is told. */
export type CallOutcome = { readonly ok: true; readonly value: unknown } | {
  readonly ok: false;
  readonly error: unknown;
};

/** The options of a service, whatever protocol it is called in. */
export interface ServiceOptions {
  /** The methods by name. A nested object gives dotted names. Only own properties count. */
  methods?: Methods;
  /** The classes whose instances callers can hold, on a lasting connection. */
  classes?: Classes;
  /** Answers calls of every method that is not listed. */
  fallback?: (method: string, params: unknown[], context: CallContext) => unknown;
  /** Whether the `system.*` methods are served. The default is true. */
  system?: boolean;
  /** The service's name. A caller that asks for another is refused. */
  application?: string;
  /** Its version, such as `"1.2"`. A caller that asks for a later one is refused. */
  version?: string;
  /** The users, each with one or more entries from `tagwire passwd` or `hashPassword`. */
  users?: Readonly<Record<string, string | readonly string[]>>;
  /** Lets in a caller that `users` lacks, by giving true or the name to know it by. */
  authenticate?: (login: Login) => Promise<boolean | string | null> | boolean | string | null;
  /** Who may do what. The first rule that fits a caller decides, and with none it is refused. */
  rules?: readonly AccessRule[];
  /** Runs before each call that the rules allow. What it throws is the call's failure. */
  beforeCall?: (context: CallContext, params: readonly unknown[]) => unknown;
  /** Runs once such a call has its response. What it throws is sent in place of that. */
  afterCall?: (context: CallContext, outcome: CallOutcome) => unknown;
  /** Runs when a connection has logged in, before its first call. What it throws refuses it. */
  onConnect?: (connection: Connection) => unknown;
  /** Runs when a connection that `onConnect` let in has gone. */
  onDisconnect?: (connection: Connection) => unknown;
  /** Whether the message of any thrown error reaches the caller. By default only a fault's does. */
  exposeErrors?: boolean;
  /** Is told of every call and refusal. With none, the service's errors go to `console.error`. */
  log?: (entry: LogEntry) => unknown;
  /** How many bytes a request may have, before and after decompression. The default is 8 MiB. */
  maxRequestSize?: number;
  /** The same for a message of a session. The default is `maxRequestSize`. */
  maxMessageSize?: number;
  /** How deep arrays and structs may nest. The default is 100. */
  maxDepth?: number;
  /** How many calls a multicall or a JSON-RPC batch may have. The default is 1,000. */
  maxMulticall?: number;
  /** How many calls of one connection may be running. The default is 1,000. */
  maxCallsInFlight?: number;
  /** How many objects, functions and streams one connection may hold. The default is 100,000. */
  maxReferences?: number;
  /** How many lasting connections there may be. The default is 10,000. */
  maxConnections?: number;
  /** How many bytes may wait for a peer to read them before it is cut off. The default is 64 MiB. */
  maxUnsent?: number;
  /** How many milliseconds a connection has to log in. The default is 10,000. */
  loginTimeout?: number;
  /** How many logins from one address may fail before it is locked out. The default is 10. */
  maxLoginFailures?: number;
  /** For how many milliseconds after the last failure that lasts. The default is 60,000. */
  loginLockout?: number;
  /** After how many silent milliseconds a peer is asked if it is alive. The default is 30,000. */
  keepAlive?: number;
}

/** Stands in for the functions of `rpc/xmlrpc` that a server uses. */
export interface ServerCodec {
  /** Reads a call. */
  decodeCall?(input: Uint8Array, options: DecodeOptions): MethodCall;
  /** Writes a result. */
  encodeResponse?(result: unknown, options: EncodeOptions): Uint8Array;
  /** Writes a fault. */
  encodeFault?(fault: Fault, options: EncodeOptions): Uint8Array;
}

/** The options of a server. */
export interface RpcServerOptions extends ServiceOptions {
  /** How XML-RPC is read and written. Unless `nil` is set, only a call with a nil may get one back. */
  xmlrpc?: Omit<CodecOptions, "maxDepth"> & { codec?: ServerCodec };
  /** How many milliseconds a request's body may take to arrive. The default is 30,000. */
  requestTimeout?: number;
  /** The other origins whose pages may call, such as `"https://app.example"`, or `"*"` for all. */
  cors?: string | readonly string[];
  /** Whether a GET shows a page that lists the methods and can call them. */
  page?: boolean;
}
