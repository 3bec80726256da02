import { findEncoding } from "../../dom/_encodings.ts";
import { decodeUtf8 } from "../../dom/_source.ts";
import { encodeXml } from "../../dom/serialize/_encoders.ts";
import { EncodeError, type Fault } from "../_errors.ts";
import type { EncodeOptions } from "./_options.ts";
import { Markup } from "./_markup.ts";
import { Fragment, Output, Refusal } from "./_output.ts";
import { ValueWriter } from "./_value_writer.ts";

const DECLARATION = /* @__PURE__ */ new Markup('<?xml version="1.0" encoding="UTF-8"?>\n');
const RESULT_START = /* @__PURE__ */ new Markup("<methodResponse><params><param>");
const RESULT_END = /* @__PURE__ */ new Markup("</param></params></methodResponse>\n");

function encode(
  options: EncodeOptions,
  write: (output: Output, values: ValueWriter) => void,
): Uint8Array<ArrayBuffer> {
  const { encoding } = options;
  const output = Output.take();
  if (encoding === undefined) output.markup(DECLARATION);
  else if (/^[a-z][\w.-]*$/i.test(encoding) && findEncoding(encoding) !== null) {
    output.raw(`<?xml version="1.0" encoding="${encoding}"?>\n`);
  } else throw new RangeError(`Option "encoding" must name an encoding, not "${encoding}"`);
  write(output, new ValueWriter(output, options));
  const utf8 = output.finish();
  if (encoding === undefined) return utf8;
  return encodeXml(decodeUtf8(utf8, 0, utf8.length), encoding) as Uint8Array<ArrayBuffer>;
}

/** Writes a `<methodCall>`. It throws an {@linkcode EncodeError} for a value that has no form. */
export function encodeCall(
  method: string,
  params: readonly unknown[] = [],
  options: EncodeOptions = {},
): Uint8Array<ArrayBuffer> {
  if (typeof method !== "string" || method === "") {
    throw new EncodeError("methodName", "it must be a string that is not empty");
  }
  if (!Array.isArray(params)) throw new EncodeError("params", "they must be an array");
  return encode(options, (output, values) => {
    output.raw("<methodCall><methodName>");
    try {
      output.text(method);
    } catch (thrown) {
      throw thrown instanceof Refusal ? new EncodeError("methodName", thrown.reason) : thrown;
    }
    output.raw("</methodName><params>");
    for (let index = 0; index < params.length; index++) {
      output.raw("<param>");
      values.write(params[index], `params[${index}]`);
      output.raw("</param>");
    }
    output.raw("</params></methodCall>\n");
  });
}

/** Writes a `<methodResponse>`. It throws an {@linkcode EncodeError} for a value that has no form. */
export function encodeResponse(
  result: unknown,
  options: EncodeOptions = {},
): Uint8Array<ArrayBuffer> {
  return encode(options, (output, values) => writeResponse(result, output, values));
}

function writeResponse(result: unknown, output: Output, values: ValueWriter): void {
  output.markup(RESULT_START);
  values.write(result, "result");
  output.markup(RESULT_END);
}

/** Like `encodeResponse`, but a short response in UTF-8 comes as a string. */
export function encodeResponseBody(result: unknown, options: EncodeOptions): Uint8Array | string {
  if (options.encoding !== undefined) return encodeResponse(result, options);
  const output = Output.take();
  output.markup(DECLARATION);
  writeResponse(result, output, new ValueWriter(output, options));
  return output.finishAsBody();
}

/** Writes a result to stand in a later response. */
export function encodeFragment(result: unknown, options: EncodeOptions): Fragment {
  const output = Output.take();
  new ValueWriter(output, options).write(result, "result");
  return new Fragment(output.finish());
}

/** The struct that stands for a fault. Characters that XML lacks become U+FFFD, so it can be sent. */
export function faultStruct({ code, message }: Fault): Record<string, unknown> {
  const legal = (text: string): string =>
    text.replace(/[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, "\uFFFD");
  const faultCode = Number.isSafeInteger(code) ? code : legal(String(code));
  return { faultCode, faultString: legal(message) };
}

/** Writes a `<methodResponse>` with a fault's code and text. The spec allows it nothing else. */
export function encodeFault(fault: Fault, options: EncodeOptions = {}): Uint8Array<ArrayBuffer> {
  if (typeof fault?.message !== "string") {
    throw new TypeError('Cannot encode the fault: pass "new Fault(code, message)"');
  }
  return encode(options, (output, values) => {
    output.raw("<methodResponse><fault>");
    values.write(faultStruct(fault), "fault");
    output.raw("</fault></methodResponse>\n");
  });
}
