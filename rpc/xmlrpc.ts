/**
 * Turns values into XML-RPC messages and back, with no tree in between and no I/O.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { decodeCall, encodeCall } from "@tagwire/tagwire/rpc/xmlrpc";
 *
 * const params = [{ id: 2n ** 60n, due: new Date("2031-02-03T04:05:06Z") }, Uint8Array.of(1, 2)];
 * assert.deepEqual(decodeCall(encodeCall("jobs.add", params)), { method: "jobs.add", params });
 * ```
 *
 * @module
 */

export { DecodeError, EncodeError, Fault, FaultCode } from "./_errors.ts";
export { type TagContent, Typed, typed } from "./_typed.ts";
export { decodeCall, decodeResponse, type MethodCall } from "./xmlrpc/_decode.ts";
export { encodeCall, encodeFault, encodeResponse } from "./xmlrpc/_encode.ts";
export type {
  ClassEncoder,
  CodecOptions,
  DecodeOptions,
  EncodeOptions,
  SharedOptions,
} from "./xmlrpc/_options.ts";
