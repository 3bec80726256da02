/**
 * Calls XML-RPC services over HTTP, Unix sockets and SCGI, and opens sessions with `connect`.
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
export type {
  LiveReference,
  PendingCall,
  RequestOptions,
  Session,
  SideInfo,
  StubOf,
  WaitOptions,
} from "./session/_api.ts";
export { connect, type ConnectTarget } from "./session/_connect.ts";
export type { ConnectOptions, ReconnectOptions } from "./session/_options.ts";
export { type Twin, twinOf } from "./session/_twin.ts";
export type { Callback } from "./session/_types.ts";
export type { Command, Endpoint } from "./transport/_dial.ts";
export type { TlsOptions } from "./transport/_socket.ts";
