/**
 * Calls XML-RPC services over HTTP, Unix sockets and SCGI.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { XmlRpcClient } from "@tagwire/tagwire/rpc/client";
 * import { RpcServer } from "@tagwire/tagwire/rpc/server";
 *
 * const methods = { math: { add: (a: number, b: number) => a + b } };
 * const server = new RpcServer({ methods });
 * const client = new XmlRpcClient("http://localhost/RPC2", {
 *   fetch: (url, init) => server.fetch(new Request(url, init)),
 * });
 *
 * assert.equal(await client.call("math.add", 2, 3), 5);
 * assert.equal(await client.proxy<typeof methods>().math.add(2, 3), 5);
 * ```
 *
 * @module
 */

export {
  DecodeError,
  EncodeError,
  Fault,
  FaultCode,
  TimeoutError,
  TransportError,
} from "./_errors.ts";
export { Typed, typed } from "./_typed.ts";
export type {
  CallOptions,
  ClientCodec,
  Fetch,
  FetchInit,
  XmlRpcClientOptions,
} from "./client/_options.ts";
export type { Remote, UntypedRemote } from "./client/_proxy.ts";
export { XmlRpcClient } from "./client/_xmlrpc_client.ts";
