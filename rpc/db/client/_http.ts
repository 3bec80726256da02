// A database that is reached by one HTTP request for each statement.

import { Fault } from "../../_errors.ts";
import { checkNames } from "../../_options.ts";
import { isRecord } from "../../_values.ts";
import { Exchange } from "../../client/_exchange.ts";
import type { XmlRpcClientOptions } from "../../client/_options.ts";
import { targetOf } from "../../client/_schemes.ts";
import type { Connection, StatementInfo } from "../_connection.ts";
import { proxyError } from "../_error.ts";
import { errorIn, type WireResult, withMarkers, withoutMarkers } from "../_protocol.ts";

/** The options that HTTP has a use for, beside `database`. */
const OPTIONS = [
  "user",
  "password",
  "timeout",
  "signal",
  "headers",
  "fetch",
  "maxResponseSize",
] as const;

type HttpOptions = Pick<XmlRpcClientOptions, (typeof OPTIONS)[number]> & { database?: string };

/** The server takes a long run of digits for an integer, so a large float needs its exponent. */
function jsonOf(form: unknown): string {
  if (typeof form === "number" && Math.abs(form) >= 2 ** 53) return form.toExponential();
  if (Array.isArray(form)) return `[${form.map(jsonOf)}]`;
  if (!isRecord(form)) return JSON.stringify(form);
  return `{${Object.keys(form).map((key) => `${JSON.stringify(key)}:${jsonOf(form[key])}`)}}`;
}

function parseReply(body: Uint8Array): Record<string, unknown> {
  try {
    return { ...JSON.parse(new TextDecoder().decode(body)) };
  } catch {
    return {};
  }
}

/** Gives a connection that keeps nothing open. It sends nothing until it is used. */
export function openHttp(url: URL, given: HttpOptions): Connection {
  checkNames("A database over HTTP", given, ["database", ...OPTIONS]);
  given.signal?.throwIfAborted();
  const target = targetOf(url);
  const { database = null, user = target.user, password = target.password, ...rest } = given;
  const headers = new Headers(given.headers);
  headers.set("content-type", "application/json");
  let isClosed = false;

  async function call<Result>(
    name: string,
    request: object,
    signal?: AbortSignal,
  ): Promise<Result> {
    if (isClosed) throw proxyError("CLOSED", "The connection is closed");
    const method = `db.${name}`;
    const params = withMarkers({ database, ...request });
    const options = { ...rest, user, password, signal };
    const exchange = new Exchange({ method, target, options, headers, cookies: null });
    const text = jsonOf({ jsonrpc: "2.0", id: 1, method, params });
    const reply = await exchange.send(new TextEncoder().encode(text));
    const { result, error } = parseReply(reply.body);
    if (isRecord(result)) return withoutMarkers(result) as Result;
    if (!isRecord(error)) throw exchange.refusal(reply, ", which is not JSON-RPC");
    const message = `${error.message}`;
    throw errorIn(message, error.data) ?? new Fault(Number(error.code), message, error);
  }

  const refuse = (): Promise<never> =>
    Promise.reject(proxyError("NEEDS_SESSION", "A transaction needs ws:// in place of http://"));
  return {
    inTransaction: false,
    describe: (sql, signal) => call<StatementInfo>("describe", { sql }, signal),
    execute: async (sql, params, _count, signal) => ({
      ...await call<WireResult>("query", { sql, params }, signal),
      rest: null,
    }),
    begin: refuse,
    commit: refuse,
    rollback: () => Promise.resolve(),
    close: () => Promise.resolve(void (isClosed = true)),
  };
}
