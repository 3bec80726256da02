import { charsetOf } from "../../xml/_input.ts";
import { Fault, FaultCode } from "../_errors.ts";
import { limitOf } from "../_options.ts";
import { quote } from "../_text.ts";
import { fromBase64 } from "../_values.ts";
import type { Sessions } from "../session/_accept.ts";
import { upgradeWebSocket, wantsWebSocket } from "../transport/_upgrade.ts";
import type { Caller } from "./_caller.ts";
import type { Dispatcher } from "./_dispatcher.ts";
import type { Format } from "./_format.ts";
import { NO_LOGIN } from "./_gate.ts";
import { JsonRpcFormat } from "./_jsonrpc.ts";
import type { Login, RpcServerOptions } from "./_options.ts";
import { OriginPolicy, preflightHeaders } from "./_origins.ts";
import { renderPage } from "./_page.ts";
import { readRequestBody, Rejection } from "./_request_body.ts";
import { XmlRpcFormat } from "./_xmlrpc.ts";

type HeaderRecord = Record<string, string>;

/** What a listener knows, and a request cannot be trusted to tell. */
export interface Site {
  /** Whether only this machine can reach it. */
  readonly loopback: boolean;
  /** Whether it speaks TLS. */
  readonly secure: boolean;
  /** Is given the connection of each WebSocket, to drain it later. */
  onSession(session: ReturnType<Sessions["accept"]>): void;
}

/** The status of a refused login. */
function statusOf({ code }: Fault): number {
  if (code === FaultCode.Forbidden) return 403;
  if (code === FaultCode.LimitExceeded) return 429;
  return code === FaultCode.InternalError ? 500 : 401;
}

/** RFC 7617. Credentials are UTF-8, or from older clients Latin-1. */
function basicCredentials(header: string | null): Pick<Login, "user" | "password"> {
  const bytes = fromBase64(/^basic +(\S+)$/i.exec(header ?? "")?.[1] ?? "") ?? new Uint8Array(0);
  let text = new TextDecoder().decode(bytes);
  if (text.includes("\uFFFD")) {
    text = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  }
  const colon = text.indexOf(":");
  if (colon < 0) return { user: null, password: null };
  return { user: text.slice(0, colon), password: text.slice(colon + 1) };
}

/** A caller over HTTP. */
class HttpCaller implements Caller {
  user: string | null = null;
  readonly request: Request;
  readonly env: unknown;
  readonly lifetime: Request;
  readonly connection = null;
  readonly #site: Site | undefined;

  constructor(request: Request, env: unknown, site: Site | undefined) {
    this.request = this.lifetime = request;
    this.env = env;
    this.#site = site;
  }

  /** A caller can put any scheme in its request line, so the URL counts only with no listener. */
  get secure(): boolean {
    return this.#site?.secure ?? this.request.url.startsWith("https:");
  }

  /** Deno and `listen` pass the address. Cloudflare sets a header, which elsewhere anyone could. */
  get address(): string | null {
    if ("cf" in this.request) return this.request.headers.get("cf-connecting-ip");
    try {
      return (this.env as { remoteAddr?: { hostname?: string } })?.remoteAddr?.hostname ?? null;
    } catch {
      // Deno forgets the address once the request is closed.
      return null;
    }
  }
}

/** Serves a dispatcher over HTTP, in the protocol that each request's media type names. */
export class HttpHandler {
  readonly #dispatcher: Dispatcher;
  readonly #sessions: Sessions;
  readonly #xml: Format;
  readonly #json: Format;
  readonly #origins: OriginPolicy;
  readonly #timeout: number;
  readonly #page: boolean;
  readonly #allow: string;

  constructor(dispatcher: Dispatcher, sessions: Sessions, options: RpcServerOptions) {
    this.#sessions = sessions;
    this.#dispatcher = dispatcher;
    this.#xml = new XmlRpcFormat(dispatcher, options.xmlrpc);
    this.#json = new JsonRpcFormat(dispatcher);
    this.#origins = new OriginPolicy(options.cors);
    this.#timeout = limitOf("requestTimeout", options.requestTimeout, 30_000);
    this.#page = options.page === true;
    this.#allow = this.#page ? "GET, HEAD, OPTIONS, POST" : "OPTIONS, POST";
  }

  /** Old clients label XML in many ways, or not at all, so all that is not JSON is XML. */
  formatOf(contentType: string | null): Format {
    return contentType !== null && /^[^;]*json/i.test(contentType) ? this.#json : this.#xml;
  }

  /** Answers a request, which came through a listener of ours if there is a `site`. */
  async handle(request: Request, env: unknown, site?: Site): Promise<Response> {
    const { headers, method } = request;
    const contentType = headers.get("content-type");
    const format = this.formatOf(contentType);
    const caller = new HttpCaller(request, env, site);
    const loopback = site?.loopback ?? false;
    const origin = headers.get("origin");
    const cors = origin === null ? undefined : this.#origins.headersFor(request, origin, loopback);
    if (cors === null) {
      const message = `Pages of ${quote(origin!)} may not call: option "cors" can allow them`;
      return this.#reject(new Rejection(403, message), format, caller);
    }
    if (method === "GET" && wantsWebSocket(request)) return this.#upgrade(caller, cors, site);
    if (method === "OPTIONS") {
      const headers = { "allow": this.#allow, ...cors, ...(cors && preflightHeaders(request)) };
      return new Response(null, { status: 204, headers });
    }
    if (this.#dispatcher.needsLogin || this.#dispatcher.rules.restrict) {
      const refusal = await this.#login(caller, format, cors);
      if (refusal !== null) return refusal;
    }
    if (method !== "POST") return await this.#other(method, format, caller, cors);
    const body = await readRequestBody(request, this.#dispatcher.maxRequestSize, this.#timeout);
    if (body instanceof Rejection) {
      return this.#reject(body, format, caller, { ...cors, "connection": "close" });
    }
    let answer = format.answer(body, charsetOf(contentType), caller);
    if (answer instanceof Promise) answer = await answer;
    if (answer === null) return new Response(null, { status: 204, headers: cors });
    const typed = { "content-type": format.contentType };
    return new Response(answer as Uint8Array<ArrayBuffer> | string, {
      headers: cors === undefined ? typed : { ...typed, ...cors },
    });
  }

  #upgrade(caller: HttpCaller, cors?: HeaderRecord, site?: Site): Response {
    const { address, secure, env } = caller;
    const refusal = this.#dispatcher.connections.refusalOf(address);
    if (refusal !== null) {
      const status = refusal.code === FaultCode.Forbidden ? 403 : 503;
      return faultResponse(status, this.#dispatcher.refuse(refusal, caller, "session"), this.#json);
    }
    // The runtime closes the request when it upgrades, and a login comes later.
    const request = new Request(caller.request.url, { headers: caller.request.headers });
    // As in CORS, "*" lets a page call, but not with what the browser knows of its user.
    if (cors?.["access-control-allow-origin"] === "*") {
      for (const name of ["authorization", "cookie"]) request.headers.delete(name);
    }
    const credentials = basicCredentials(request.headers.get("authorization"));
    const { response, channel } = upgradeWebSocket(caller.request, env, secure);
    if (channel === null) return response;
    const session = this.#sessions.accept(channel, { request, env, address, secure, credentials });
    site?.onSession(session);
    return response;
  }

  async #login(caller: HttpCaller, format: Format, cors?: HeaderRecord): Promise<Response | null> {
    const { request, address, secure } = caller;
    const credentials = basicCredentials(request.headers.get("authorization"));
    const admitted = await this.#dispatcher.login({
      ...NO_LOGIN,
      ...credentials,
      address,
      secure,
      request,
    });
    if (admitted instanceof Fault) {
      const status = statusOf(admitted);
      const headers = { ...cors, "www-authenticate": 'Basic realm="RPC", charset="UTF-8"' };
      const fault = this.#dispatcher.refuse(admitted, caller, format.name);
      return faultResponse(status, fault, format, status === 401 ? headers : cors);
    }
    caller.user = admitted.user;
    return null;
  }

  async #other(
    method: string,
    format: Format,
    caller: Caller,
    cors?: HeaderRecord,
  ): Promise<Response> {
    if (this.#page && (method === "GET" || method === "HEAD")) {
      const { html, headers } = await renderPage(this.#dispatcher.methodsFor(caller));
      return new Response(method === "GET" ? html : null, { headers });
    }
    const rejection = new Rejection(
      405,
      "This is an XML-RPC and JSON-RPC service: POST a call to it",
    );
    return this.#reject(rejection, format, caller, { ...cors, "allow": this.#allow });
  }

  #reject(why: Rejection, format: Format, caller: Caller, headers?: HeaderRecord): Response {
    const fault = new Fault(FaultCode.TransportError, why.message);
    this.#dispatcher.refuse(fault, caller, format.name);
    return faultResponse(why.status, fault, format, headers);
  }
}

function faultResponse(
  status: number,
  fault: Fault,
  format: Format,
  more?: HeaderRecord,
): Response {
  const headers = { "content-type": format.contentType, ...more };
  return new Response(format.fault(fault) as Uint8Array<ArrayBuffer>, { status, headers });
}
