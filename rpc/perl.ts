/**
 * What a program needs beside `connect` and `listen` to talk to Perl's Event::RPC, PlRPC and pRPC.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { connect } from "@tagwire/tagwire/rpc/client";
 * import { listen } from "@tagwire/tagwire/rpc/listen";
 * import { list } from "@tagwire/tagwire/rpc/perl";
 * import { RpcServer } from "@tagwire/tagwire/rpc/server";
 *
 * const perl = { cipher: "des:0123456789abcdef" };
 * const divide = (a: number, b: number) => list([Math.floor(a / b), a % b]);
 * const server = new RpcServer({ methods: { divide } });
 * await using listener = await listen(server, "plrpc://127.0.0.1:0", { perl });
 *
 * await using api = await connect(listener.url, { perl });
 * assert.deepEqual(await api.call("divide", 7, 2), [3, 1]);
 * ```
 *
 * @module
 */

export type { Cipher, CipherOption } from "./perl/_ciphers.ts";
export { crypt } from "./perl/_crypt.ts";
export type {
  FormatName,
  PerlConnectOptions,
  PerlListenOptions,
  PerlOptions,
} from "./perl/_options.ts";
export { asList, bless, blessed, list, ScalarRef } from "./perl/_values.ts";
export type { ByteStrings } from "./perl/formats/_format.ts";
export { setCipher } from "./perl/plrpc/_keys.ts";
