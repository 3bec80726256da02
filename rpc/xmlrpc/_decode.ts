import { XmlError } from "../../dom/_error.ts";
import { DecodeError, Fault } from "../_errors.ts";
import { choiceOf } from "../_options.ts";
import { isRecord } from "../_values.ts";
import type { DecodeOptions } from "./_options.ts";
import { ElementReader } from "./_reader.ts";
import { repair, trimStart } from "./_repair.ts";
import { ValueReader } from "./_value_reader.ts";

/** What a caller asks for. */
export interface MethodCall {
  /** The name of the method. */
  method: string;
  /** Its parameters. */
  params: unknown[];
}

interface Message<T> {
  readonly root: string;
  readonly strayBytes: readonly DecodeOptions["strayBytes"][];
  read(reader: ElementReader, values: ValueReader): T;
}

const CALL: Message<MethodCall> = {
  root: "methodCall",
  strayBytes: ["refuse", "latin1"],
  read(reader: ElementReader, values): MethodCall {
    let method: string | undefined;
    let params: unknown[] | undefined;
    for (let child; (child = reader.child()) !== null;) {
      if (child.local === "methodName" && method === undefined) method = reader.leaf().trim();
      else if (child.local === "params" && !params) params = values.params();
      else reader.unexpected(child, 'one "<methodName>" and one "<params>"');
    }
    if (!method) reader.fail("The call names no method");
    return { method, params: params ?? [] };
  },
};

const RESPONSE: Message<unknown> = {
  root: "methodResponse",
  strayBytes: ["latin1", "refuse"],
  read(reader: ElementReader, values): unknown {
    const child = reader.child();
    let result: unknown;
    if (child?.local === "params") {
      // RPC::XML answers a multicall that fails with a struct that has the fault inside a member.
      values.onFault = throwFault;
      const params = values.params();
      result = params.length > 1 ? params : params[0];
    } else if (child?.local === "fault") result = readFault(reader, values);
    else reader.unexpected(child, '"<params>" or "<fault>"');
    reader.leave("methodResponse");
    return result;
  },
};

function throwFault(reader: ElementReader, values: ValueReader): never {
  throw readFault(reader, values);
}

function readFault(reader: ElementReader, values: ValueReader): Fault {
  return faultFrom(values.only("fault")) ??
    reader.fail('A fault must be a struct with "faultCode" or "faultString"');
}

/** The fault that a struct stands for, if it has the members of one. */
export function faultFrom(struct: unknown): Fault | undefined {
  if (!isRecord(struct)) return undefined;
  const { faultCode, faultString, ...data } = struct;
  if (faultCode === undefined && faultString === undefined) return undefined;
  const text = (value: unknown): string => isRecord(value) ? "" : String(value ?? "");
  const code = typeof faultCode === "number" ? faultCode : text(faultCode);
  return new Fault(code, text(faultString), Object.keys(data).length > 0 ? { data } : undefined);
}

function decode<T>(input: Uint8Array | string, message: Message<T>, options: DecodeOptions): T {
  const strayBytes = choiceOf("strayBytes", options.strayBytes, message.strayBytes);
  choiceOf("controlCharacters", options.controlCharacters, ["refuse", "replace"]);
  let reader: ElementReader | undefined;
  try {
    reader = new ElementReader(input, {
      namespaces: "off",
      charset: options.charset,
      maxDepth: Infinity,
    });
    const root = reader.root();
    if (root.local !== message.root) reader.unexpected(root, `"<${message.root}>"`);
    const result = message.read(reader, new ValueReader(reader, options));
    reader.finish();
    return result;
  } catch (cause) {
    if (!(cause instanceof XmlError)) throw cause;
    const mended = reader && repair(input, cause, reader.encoding, { ...options, strayBytes });
    if (mended !== undefined) return decode(mended, message, options);
    throw new DecodeError(cause.message, { cause });
  }
}

/** Reads a `<methodCall>`. It throws a {@linkcode DecodeError} if the input is not one. */
export function decodeCall(input: Uint8Array | string, options: DecodeOptions = {}): MethodCall {
  return decode(input, CALL, options);
}

/**
 * Reads a `<methodResponse>` and gives its value: undefined if it has none, an array if it has
 * several. It throws the {@linkcode Fault} that it holds, or a {@linkcode DecodeError}.
 */
export function decodeResponse(input: Uint8Array | string, options: DecodeOptions = {}): unknown {
  const result = decode(trimStart(input), RESPONSE, options);
  if (result instanceof Fault) throw result;
  return result;
}
