// Introspection, multicall and capabilities, as xmlrpc-c and the Fault Code spec define them.

import { Fault, FaultCode } from "../_errors.ts";
import { quote } from "../_text.ts";
import { isRecord } from "../_values.ts";
import { faultStruct } from "../xmlrpc/_encode.ts";
import { Call, type Protocol } from "./_caller.ts";
import type { Dispatcher } from "./_dispatcher.ts";
import { type CallContext, type Method, method, type Methods, withContext } from "./_methods.ts";

const CAPABILITIES = {
  "xmlrpc": { specUrl: "http://www.xmlrpc.com/spec", specVersion: 1 },
  "faults_interop": {
    specUrl: "http://xmlrpc-epi.sourceforge.net/specs/rfc.fault_codes.php",
    specVersion: 20010516,
  },
  "introspect": {
    specUrl: "http://xmlrpc-c.sourceforge.net/xmlrpc-c/introspection.html",
    specVersion: 1,
  },
  "system.multicall": { specUrl: "http://www.xmlrpc.com/discuss/msgReader$1208", specVersion: 1 },
  "json-rpc": { specUrl: "https://www.jsonrpc.org/specification", specVersion: 2 },
};

/** The fault for a name that is not listed. */
export function noSuchMethod(name: string): Fault {
  return new Fault(FaultCode.MethodNotFound, `There is no method ${quote(name)}`);
}

/** The fault for too many calls in one request. */
export function tooManyCalls(limit: number): Fault {
  const message =
    `A request cannot have over ${limit} calls: option "maxMulticall" raises this limit`;
  return new Fault(FaultCode.InvalidRequest, message);
}

async function multicall(
  dispatcher: Dispatcher,
  context: CallContext,
  calls: unknown[],
): Promise<unknown[]> {
  if (calls.length > dispatcher.maxMulticall) throw tooManyCalls(dispatcher.maxMulticall);
  const { caller, protocol, lifetime } = Call.originOf(context);
  // Each result is written at once: one with no form then fails alone, and a later call in the list
  // cannot change the object that an earlier one gave.
  const inner: Protocol<unknown[]> = { ...protocol, encode: (result) => [protocol.embed(result)] };
  const results = [];
  for (const call of calls) {
    const { methodName: name, params = [] } = isRecord(call) ? call : {} as Record<string, never>;
    const outcome = typeof name !== "string" || !Array.isArray(params)
      ? new Fault(
        FaultCode.InvalidRequest,
        'A call must be a struct with "methodName" and "params"',
      )
      : name === context.method
      ? new Fault(FaultCode.InvalidRequest, "A multicall cannot hold another")
      : await dispatcher.dispatch(name, params, caller, inner, lifetime);
    results.push(outcome instanceof Fault ? faultStruct(outcome) : outcome);
  }
  return results;
}

/** The `system.*` methods of a dispatcher. */
export function systemMethods(dispatcher: Dispatcher): Methods {
  const find = (call: CallContext, name: string): Method<unknown[]> => {
    const found = dispatcher.methods.get(name);
    if (found === undefined || !dispatcher.rules.allows(call, null, name)) throw noSuchMethod(name);
    return found;
  };
  const signaturesOf = (call: CallContext, name: string): unknown =>
    find(call, name).signatures.length > 0 ? find(call, name).signatures : "undef";
  return {
    system: {
      listMethods: withContext((call) => [...dispatcher.methodsFor(call).keys()].sort(), {
        help: "Lists the names of the methods.",
        signatures: [["array"]],
      }),
      methodHelp: withContext((call, name: string) => find(call, name).help, {
        help: "Tells what a method does.",
        signatures: [["string", "string"]],
      }),
      methodSignature: withContext(signaturesOf, {
        help: 'Lists the signatures of a method, each with the result first, or gives "undef".',
        signatures: [["array", "string"]],
      }),
      multicall: withContext((context, calls: unknown[]) => multicall(dispatcher, context, calls), {
        help:
          "Runs a list of {methodName, params} in order, and gives [result] or a fault for each.",
        signatures: [["array", "array"]],
      }),
      getCapabilities: method(() => CAPABILITIES, {
        help: "Lists the specifications that this server follows.",
        signatures: [["struct"]],
      }),
    },
  };
}
