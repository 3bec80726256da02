// JSON-RPC 2.0, https://www.jsonrpc.org/specification

import { Fault, FaultCode } from "../_errors.ts";
import { parseJson, stringifyJson } from "../_json.ts";
import { messageOf } from "../_text.ts";
import { isRecord } from "../_values.ts";
import type { Caller, Protocol } from "./_caller.ts";
import type { Dispatcher } from "./_dispatcher.ts";
import type { Answer, Format } from "./_format.ts";
import { tooManyCalls } from "./_system.ts";

/** How many levels a batch, a request and its list of parameters put around a value. */
const ENVELOPE_DEPTH = 3;

/** An answer, or null if none is wanted. */
type Text = string | null;

/** §4: whether a value can be the id of a request. */
export function isId(id: unknown): boolean {
  return id === null || typeof id === "string" || typeof id === "bigint" || Number.isFinite(id);
}

/** §4: why a value is not a request, if it is not. */
export function flawOf(
  { jsonrpc, method, params, id }: Record<string, unknown>,
): string | undefined {
  if (jsonrpc !== "2.0") return 'A request must be an object with "jsonrpc": "2.0"';
  if (typeof method !== "string") return '"method" must be a string';
  if (params !== undefined && !Array.isArray(params) && !isRecord(params)) {
    return '"params" must be an array or an object';
  }
  if (id !== undefined && !isId(id)) return '"id" must be a string, a number or null';
}

/** JSON-RPC as the dispatcher's callers speak it. */
export class JsonRpcFormat implements Format {
  readonly name = "json-rpc";
  readonly contentType = "application/json";
  readonly #dispatcher: Dispatcher;
  readonly #protocol: Protocol<string>;

  constructor(dispatcher: Dispatcher) {
    this.#dispatcher = dispatcher;
    const { maxDepth } = dispatcher;
    const encode = (result: unknown): string => stringifyJson(result, "result", { maxDepth });
    const embed = (result: unknown): unknown => parseJson(encode(result), Infinity);
    this.#protocol = { name: this.name, textual: true, nothing: null, encode, embed };
  }

  async answer(body: Uint8Array, _charset: string | undefined, caller: Caller): Promise<Answer> {
    const message = this.parse(body, caller);
    if (message instanceof Fault) return this.fault(message);
    const text = await this.serve(message, caller);
    return text;
  }

  fault(fault: Fault): Uint8Array {
    return new TextEncoder().encode(this.response(fault, null));
  }

  /** Reads a message, or logs and gives a fault. JSON is always UTF-8 (RFC 8259 §8.1). */
  parse(body: Uint8Array | string, caller: Caller): unknown {
    try {
      const text = typeof body === "string"
        ? body
        : new TextDecoder("utf-8", { fatal: true }).decode(body);
      return parseJson(text, this.#dispatcher.maxDepth + ENVELOPE_DEPTH);
    } catch (error) {
      const fault = new Fault(FaultCode.ParseError, messageOf(error));
      return this.#dispatcher.refuse(fault, caller, this.name);
    }
  }

  /** Answers a request or a batch. With a `refusal`, that is the answer to each call in it. */
  serve(message: unknown, caller: Caller, refusal: Fault | null = null): Text | Promise<Text> {
    return Array.isArray(message) && message.length > 0
      ? this.#batch(message, caller, refusal)
      : this.#single(message, caller, refusal);
  }

  async #batch(requests: unknown[], caller: Caller, refusal: Fault | null): Promise<Text> {
    const limit = this.#dispatcher.maxMulticall;
    if (requests.length > limit) {
      return this.response(this.#dispatcher.refuse(tooManyCalls(limit), caller, this.name), null);
    }
    const responses = [];
    for (const request of requests) {
      const response = await this.#single(request, caller, refusal);
      if (response !== null) responses.push(response);
    }
    return responses.length === 0 ? null : `[${responses.join(",")}]`;
  }

  #single(message: unknown, caller: Caller, refusal: Fault | null): Text | Promise<Text> {
    const request = isRecord(message) ? message : {};
    const { method, params = [], id } = request;
    const flaw = flawOf(request);
    if (flaw !== undefined) {
      const fault = new Fault(FaultCode.InvalidRequest, flaw);
      return this.response(this.#dispatcher.refuse(fault, caller, this.name), isId(id) ? id : null);
    }
    // Parameters by name reach the method as one object.
    const list = Array.isArray(params) ? params : [params];
    const outcome = refusal ??
      this.#dispatcher.dispatch(method as string, list, caller, this.#protocol);
    const respond = (outcome: string | Fault): Text =>
      id === undefined ? null : this.response(outcome, id);
    return outcome instanceof Promise ? outcome.then(respond) : respond(outcome);
  }

  /** Writes the response that has a result's JSON text, or a fault. */
  response(outcome: string | Fault, id: unknown): string {
    const member = outcome instanceof Fault
      ? `"error":${this.#error(outcome)}`
      : `"result":${outcome}`;
    return `{"jsonrpc":"2.0",${member},"id":${this.#protocol.encode(id)}}`;
  }

  /** §5.1: the code must be an integer, so any other goes in `data`. */
  #error({ code, message, data }: Fault): string {
    const error = Number.isInteger(code)
      ? { code, message, data }
      : { code: FaultCode.ApplicationError, message, data: data ?? { code: String(code) } };
    try {
      return stringifyJson(error, "fault", { maxDepth: this.#dispatcher.maxDepth });
    } catch {
      return JSON.stringify({ ...error, data: undefined });
    }
  }
}
