import type { CodecOptions, DecodeOptions, EncodeOptions } from "../xmlrpc/_options.ts";

/** What a client passes to its `fetch`. It is a `RequestInit`. */
export interface FetchInit {
  /** Always `"POST"`. */
  method: "POST";
  /** The request's headers. */
  headers: Headers;
  /** The call. */
  body: Uint8Array<ArrayBuffer>;
  /** Always `"manual"`: the client follows redirects itself. */
  redirect: "manual";
  /** Aborts when the call times out or is given up. */
  signal: AbortSignal;
}

/** Sends a call and gives the reply, decompressed. The global `fetch` is one. */
export type Fetch = (url: string, init: FetchInit) => Response | Promise<Response>;

/** Stands in for the functions of `rpc/xmlrpc` that a client uses. */
export interface ClientCodec {
  /** Writes a call. */
  encodeCall?(method: string, params: readonly unknown[], options: EncodeOptions): Uint8Array;
  /** Reads a reply, and throws its fault. */
  decodeResponse?(input: Uint8Array, options: DecodeOptions): unknown;
}

/** What one call can have of its own. */
export interface CallOptions extends CodecOptions {
  /** Where to send it. The client's credentials and headers go only to the client's origin. */
  url?: string | URL;
  /** Headers to add or replace. */
  headers?: HeadersInit;
  /** How many milliseconds the whole call may take. The default is 60,000; `Infinity` is no limit. */
  timeout?: number;
  /** Gives the call up. It then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** The user for basic authentication, in place of one in the URL. */
  user?: string;
  /** That user's password. */
  password?: string;
  /** Whether to compress the request, which few servers accept. Replies need no option. */
  gzip?: boolean;
  /** How many bytes a reply may have, once decompressed. The default is 64 MiB. */
  maxResponseSize?: number;
  /**
   * How many more times to send the call after a failed connection or a status of 502, 503 or 504.
   * The default is 0, since the method may have run.
   */
  retries?: number;
  /**
   * Which redirects with status 307 or 308 are followed: those within the origin (the default), any,
   * or none. The others would turn the call into a GET, and are always errors.
   */
  redirects?: "same-origin" | "any" | "none";
  /** Whether `system.multicall` puts each result in an array (the default). supervisord does not. */
  multicallStyle?: "wrapped" | "unwrapped";
}

/** The options of a client. Those that a call can have are the defaults of its calls. */
export interface XmlRpcClientOptions extends Omit<CallOptions, "url"> {
  /** The `User-Agent` header. The default is `"tagwire"`, and in a browser the browser's. */
  userAgent?: string;
  /** Whether to keep the cookies that a server sets, and send them back to it. */
  cookies?: boolean;
  /** Sends the requests, whatever the URL's scheme. */
  fetch?: Fetch;
  /** Writes calls and reads replies. */
  codec?: ClientCodec;
}
