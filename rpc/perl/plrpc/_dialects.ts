// Where PlRPC and pRPC differ. Their frames, ciphers and logins are the same.

import { DecodeError, Fault, FaultCode } from "../../_errors.ts";
import { isTrue, ScalarRef, textOf } from "../_values.ts";

/** PlRPC takes an ancestor of its class for the application, so every server takes this. */
export const ANY_APPLICATION = "RPC::PlServer";

/** The form of one protocol's replies and handles. */
export interface Dialect {
  /** Whether `NewHandle` names the constructor, and a handle is `Class=HASH(0x…)`, not a number. */
  readonly isPlRpc: boolean;
  success(results: unknown[]): unknown;
  failure(message: string): unknown;
  /** The results of a reply. A failure is thrown as a fault. */
  resultsOf(reply: unknown): unknown[];
}

function listOf(reply: unknown): unknown[] {
  if (Array.isArray(reply)) return reply;
  throw new DecodeError("The server's reply is not an array");
}

/** The fault for a server's words. Perl's errors have no code. */
export function faultOf(message: unknown): Fault {
  const text = textOf(message).replace(/\n$/, "") || "The server gave no reason";
  return new Fault(FaultCode.ApplicationError, text);
}

/** An error is a scalar in place of the array of results. */
export const PLRPC: Dialect = {
  isPlRpc: true,
  success: (results) => [...results],
  failure: (message) => new ScalarRef(message),
  resultsOf(reply): unknown[] {
    if (reply instanceof ScalarRef) throw faultOf(reply.value);
    return listOf(reply);
  },
};

/** Every reply starts with a status, as that to a login does in both protocols. */
export const PRPC: Dialect = {
  isPlRpc: false,
  success: (results) => [1, ...results],
  failure: (message) => [0, message],
  resultsOf(reply): unknown[] {
    const [status, ...results] = listOf(reply);
    if (!isTrue(status)) throw faultOf(results[0]);
    return results;
  },
};
