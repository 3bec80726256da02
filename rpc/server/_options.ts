import type { Fault } from "../_errors.ts";
import type { MethodCall } from "../xmlrpc/_decode.ts";
import type { CodecOptions, DecodeOptions, EncodeOptions } from "../xmlrpc/_options.ts";
import type { CallContext, Methods } from "./_methods.ts";

/** Who is asking to be let in. */
export interface Login {
  /** The name that the caller gave, or null if it gave no credentials. */
  readonly user: string | null;
  /** The password that it gave. */
  readonly password: string | null;
  /** Its IP address, if that is known. */
  readonly address: string | null;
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
  /** The user that `authenticate` let in. */
  readonly user: string | null;
  /** How long the call took. */
  readonly milliseconds: number;
  /** What the caller was told, if the call failed. */
  readonly fault: Fault | null;
  /** What went wrong in the service, if that was not a fault thrown on purpose. */
  readonly error?: unknown;
}

/** The options of a service, whatever protocol it is called in. */
export interface ServiceOptions {
  /** The methods by name. A nested object gives dotted names. Only own properties count. */
  methods?: Methods;
  /** Answers calls of every method that is not listed. */
  fallback?: (method: string, params: unknown[], context: CallContext) => unknown;
  /** Whether the `system.*` methods are served. The default is true. */
  system?: boolean;
  /** Lets a caller in by giving true, or the name to know it by. Anything else refuses it. */
  authenticate?: (login: Login) => Promise<boolean | string | null> | boolean | string | null;
  /** Whether the message of any thrown error reaches the caller. By default only a fault's does. */
  exposeErrors?: boolean;
  /** Is told of every call and refusal. With none, the service's errors go to `console.error`. */
  log?: (entry: LogEntry) => unknown;
  /** How many bytes a request may have, before and after decompression. The default is 8 MiB. */
  maxRequestSize?: number;
  /** How deep arrays and structs may nest. The default is 100. */
  maxDepth?: number;
  /** How many calls a multicall or a JSON-RPC batch may have. The default is 1,000. */
  maxMulticall?: number;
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
