import { charsetOf } from "../../xml/_input.ts";
import { DecodeError, type Fault } from "../_errors.ts";
import { choiceOf } from "../_options.ts";
import { decodeResponse, faultFrom } from "../xmlrpc/_decode.ts";
import { encodeCall } from "../xmlrpc/_encode.ts";
import { CookieJar } from "./_cookies.ts";
import { Exchange, type Plan } from "./_exchange.ts";
import type { CallOptions, XmlRpcClientOptions } from "./_options.ts";
import { createProxy, type Remote, type UntypedRemote } from "./_proxy.ts";
import { type Target, targetOf } from "./_schemes.ts";

/** How much of a reply is searched for its root element. */
const REPLY_START = 1 << 12;

/** The error of `Headers` would show the value, which may be a secret. */
function headersOf(init: HeadersInit | undefined): Headers {
  try {
    return new Headers(init);
  } catch {
    throw new TypeError('Option "headers" has a name or a value that HTTP does not allow');
  }
}

function isWebPage(body: Uint8Array): boolean {
  const start = new TextDecoder().decode(body.subarray(0, REPLY_START)).replaceAll("\0", "");
  return !/<methodResponse|^\W*<\?xml/.test(start) || /<html[\s>]/i.test(start.split("<method")[0]);
}

/**
 * A client of one XML-RPC service. It holds no connection, so there is nothing to close.
 *
 * A call rejects with a `Fault` if the service reports one, and otherwise with an `EncodeError`,
 * `TransportError`, `TimeoutError` or `DecodeError`.
 */
export class XmlRpcClient {
  #target: Target;
  readonly #options: XmlRpcClientOptions;
  readonly #cookies: CookieJar | null;

  /** Makes a client for an `http://`, `https://`, `unix://` or `scgi://` URL. */
  constructor(url: string | URL, options: XmlRpcClientOptions = {}) {
    this.#target = targetOf(url);
    this.#options = { ...options, headers: headersOf(options.headers) };
    this.#cookies = options.cookies ? new CookieJar() : null;
  }

  /** Where calls go. It can be set with a user and password, and is read without them. */
  get url(): string {
    return this.#target.url.href;
  }

  set url(url: string | URL) {
    this.#target = targetOf(url);
  }

  /** Calls a method and gives its result. */
  call<Result = unknown>(method: string, ...params: unknown[]): Promise<Result> {
    return this.request(method, params);
  }

  /** Calls a method with options for this call alone. */
  async request<Result = unknown>(
    method: string,
    params: readonly unknown[] = [],
    options: CallOptions = {},
  ): Promise<Result> {
    const plan = this.#plan(method, options);
    const codec = this.#options.codec;
    const call = codec?.encodeCall?.(method, params, plan.options) ??
      encodeCall(method, params, plan.options);
    const exchange = new Exchange(plan);
    const reply = await exchange.send(call as Uint8Array<ArrayBuffer>);
    const decoding = { ...plan.options, charset: charsetOf(reply.contentType) };
    try {
      return (codec?.decodeResponse
        ? codec.decodeResponse(reply.body, decoding)
        : decodeResponse(reply.body, decoding)) as Result;
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      if (isWebPage(reply.body)) throw exchange.refusal(reply, ", which is not XML-RPC");
      const message = exchange.describe(`the reply cannot be read: ${error.message}`);
      throw new DecodeError(message, { cause: error.cause });
    }
  }

  /** An object on which `proxy.a.b(c)` calls the method `a.b`. Its calls have the given options. */
  proxy<Api = never>(options?: CallOptions): [Api] extends [never] ? UntypedRemote : Remote<Api> {
    return createProxy((method, params) => this.request(method, params, options)) as never;
  }

  /**
   * Makes several calls in one request, each given as `[method, ...params]`. It gives their results
   * in order, with a `Fault` in the place of each that failed.
   */
  async multicall(
    calls: readonly (readonly [method: string, ...params: unknown[]])[],
    options: CallOptions = {},
  ): Promise<(unknown | Fault)[]> {
    const given = options.multicallStyle ?? this.#options.multicallStyle;
    const wrapped = choiceOf("multicallStyle", given, ["wrapped", "unwrapped"]) === "wrapped";
    if (!Array.isArray(calls) || !calls.every(Array.isArray)) {
      throw new TypeError("Cannot make a multicall: pass an array of [method, ...params] arrays");
    }
    const structs = calls.map(([methodName, ...params]) => ({ methodName, params }));
    const results = await this.request("system.multicall", [structs], options);
    if (!Array.isArray(results) || results.length !== calls.length) {
      throw new DecodeError(`The reply to a multicall is not an array of ${calls.length} results`);
    }
    return results.map((result, index) => {
      const fault = faultFrom(result);
      if (fault !== undefined || !wrapped) return fault ?? result;
      if (Array.isArray(result) && result.length === 1) return result[0];
      throw new DecodeError(
        `Result ${index} of a multicall is not in an array of one: ` +
          'this server needs the option multicallStyle: "unwrapped"',
      );
    });
  }

  /** The names of the service's methods. */
  listMethods(options?: CallOptions): Promise<string[]> {
    return this.request("system.listMethods", [], options);
  }

  /** What the service says of a method. */
  methodHelp(method: string, options?: CallOptions): Promise<string> {
    return this.request("system.methodHelp", [method], options);
  }

  /** A method's signatures, each as the result's type and then the parameters'. Empty if unknown. */
  async methodSignature(method: string, options?: CallOptions): Promise<string[][]> {
    const answer = await this.request("system.methodSignature", [method], options);
    if (!Array.isArray(answer)) return [];
    // supervisord gives its one signature with no array around it.
    return answer.every(Array.isArray) ? answer : [answer];
  }

  #plan(method: string, given: CallOptions): Plan {
    const home = this.#target;
    const target = given.url === undefined ? home : targetOf(given.url);
    const isHome = target.origin === home.origin;
    const defined = Object.entries(given).filter(([, value]) => value !== undefined);
    const logins = [
      given,
      ...target === home ? [] : [target],
      ...isHome ? [this.#options, home] : [],
    ];
    const user = logins.find((login) => login.user !== undefined)?.user;
    const password = logins.find((login) => login.password !== undefined)?.password;
    const headers = headersOf(isHome ? this.#options.headers : undefined);
    for (const [name, value] of headersOf(given.headers)) headers.set(name, value);
    const options = { ...this.#options, ...Object.fromEntries(defined), user, password };
    return { method, target, options, headers, cookies: this.#cookies };
  }
}
