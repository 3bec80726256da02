/**
 * Serves plain functions as XML-RPC and JSON-RPC 2.0, wherever there is `Request` and `Response`,
 * and on lasting connections also objects, callbacks and streams.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { RpcServer } from "@tagwire/tagwire/rpc/server";
 * import { decodeResponse, encodeCall } from "@tagwire/tagwire/rpc/xmlrpc";
 *
 * const server = new RpcServer({ methods: { "math.add": (a: number, b: number) => a + b } });
 *
 * // `Deno.serve(server.fetch)` puts it on the network.
 * const body = encodeCall("math.add", [2, 3]);
 * const response = await server.fetch(new Request("http://localhost/", { method: "POST", body }));
 * assert.equal(decodeResponse(await response.bytes()), 5);
 * ```
 *
 * @module
 */

export { Fault, FaultCode } from "./_errors.ts";
export { Typed, typed } from "./_typed.ts";
export {
  type Classes,
  type ClassOptions,
  type RemoteClass,
  remoteClass,
} from "./server/_classes.ts";
export type { CloseOptions, Connection } from "./server/_connection.ts";
export {
  type CallContext,
  type Method,
  method,
  type MethodDescription,
  type Methods,
  withContext,
} from "./server/_methods.ts";
export type {
  CallOutcome,
  LogEntry,
  Login,
  RpcServerOptions,
  ServerCodec,
  ServiceOptions,
} from "./server/_options.ts";
export { hashPassword } from "./server/_passwords.ts";
export type { AccessRule } from "./server/_rules.ts";
export { type ReceiveOptions, RpcServer } from "./server/_server.ts";
export type { Signature, TypeName } from "./server/_signatures.ts";
export type { Session } from "./session/_api.ts";
export type { Callback } from "./session/_types.ts";
export type { PeerCertificate } from "./transport/_socket.ts";
export type { Endpoint } from "./transport/_dial.ts";
