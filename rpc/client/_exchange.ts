import { abortable } from "../../xml/_input.ts";
import { readBody } from "../_body.ts";
import { TimeoutError, TransportError } from "../_errors.ts";
import { choiceOf, limitOf, LONGEST_DELAY } from "../_options.ts";
import { messageOf, printable, quote } from "../_text.ts";
import { toBase64 } from "../_values.ts";
import type { CookieJar } from "./_cookies.ts";
import type { CallOptions, XmlRpcClientOptions } from "./_options.ts";
import { type Target, targetOf } from "./_schemes.ts";

const USUAL_TIMEOUT = 60_000;
const USUAL_SIZE = 64 << 20;
const MOST_REDIRECTS = 5;
const FIRST_PAUSE = 100;
const LONGEST_PAUSE = 5000;
/** How much of an error page is searched for its first words. */
const PAGE_START = 1 << 13;
const EXCERPT_LENGTH = 200;

/** What came back. */
export interface Reply {
  readonly status: number;
  readonly contentType: string | null;
  readonly body: Uint8Array;
}

/** All that says how one call is sent. */
export interface Plan {
  readonly method: string;
  readonly target: Target;
  readonly options: XmlRpcClientOptions & CallOptions;
  /** The headers that the user gave. */
  readonly headers: Headers;
  readonly cookies: CookieJar | null;
}

function firstWords(body: Uint8Array): string {
  const text = new TextDecoder().decode(body.subarray(0, PAGE_START))
    .replace(/<(style|script)\b.*?(<\/\1\s*>|$)|<[^<>]*>/gis, " ");
  return text.replace(/\s+/g, " ").trim();
}

/** The innermost cause, since `fetch` wraps the words that help in "fetch failed". */
function rootMessage(error: unknown): string {
  const cause = error instanceof Error ? error.cause : undefined;
  return messageOf(cause instanceof Error && cause.message ? cause : error);
}

/** One call's way to its server and back: time-out, retries and redirects. */
export class Exchange {
  readonly #plan: Plan;
  readonly #controller = new AbortController();

  constructor(plan: Plan) {
    this.#plan = plan;
  }

  /** Gives a reply with status 200, or throws. */
  async send(call: Uint8Array<ArrayBuffer>): Promise<Reply> {
    const { signal, gzip, retries = 0, timeout: given } = this.#plan.options;
    const timeout = limitOf("timeout", given, USUAL_TIMEOUT);
    if (retries !== 0) limitOf("retries", retries, 0);
    signal?.throwIfAborted();
    const controller = this.#controller;
    const giveUp = (): void => controller.abort(signal!.reason);
    const expire = (): void =>
      controller.abort(new TimeoutError(this.describe(`no reply came within ${timeout} ms`)));
    const timer = timeout > LONGEST_DELAY ? undefined : setTimeout(expire, timeout);
    signal?.addEventListener("abort", giveUp);
    try {
      const zipped = gzip && new Blob([call]).stream().pipeThrough(new CompressionStream("gzip"));
      const body = zipped ? new Uint8Array(await new Response(zipped).arrayBuffer()) : call;
      for (let attempt = 0;; attempt++) {
        try {
          return await this.#follow(body);
        } catch (error) {
          controller.signal.throwIfAborted();
          const mayPass = error instanceof TransportError &&
            [null, 502, 503, 504].includes(error.status);
          if (!mayPass || attempt >= retries) throw error;
        }
        await this.#pause(Math.min(FIRST_PAUSE * 2 ** attempt, LONGEST_PAUSE));
      }
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", giveUp);
    }
  }

  /** The message of an error of this call. */
  describe(reason: string): string {
    const { method, target } = this.#plan;
    return `Cannot call ${quote(method)} at ${target.label}: ${this.#safe(reason)}`;
  }

  /** The error for a reply that is not XML-RPC. */
  refusal({ status, contentType, body }: Reply, why = ""): TransportError {
    const excerpt = this.#safe(firstWords(body)).slice(0, EXCERPT_LENGTH);
    const what = `the server answered ${status} (${contentType ?? "no content type"})${why}`;
    const message = this.describe(excerpt === "" ? what : `${what}: ${excerpt}`);
    return new TransportError(message, { status, contentType, excerpt });
  }

  /** Error pages echo headers, and the errors of `fetch` echo the URL. */
  #safe(text: string): string {
    const { options: { password }, target } = this.#plan;
    for (const secret of [this.#credentials(), target.url.search]) {
      if (secret) text = text.replaceAll(secret, "***");
    }
    // Only as a word of its own, or a short one would be known by the holes that it leaves.
    const word = password?.replace(/[^\w\s]/g, "\\$&");
    return printable(word ? text.replace(new RegExp(`(?<!\\w)${word}(?!\\w)`, "g"), "***") : text);
  }

  #credentials(): string | undefined {
    const { user, password } = this.#plan.options;
    if (user === undefined && password === undefined) return undefined;
    return toBase64(new TextEncoder().encode(`${user ?? ""}:${password ?? ""}`));
  }

  #pause(milliseconds: number): Promise<void> {
    let timer: ReturnType<typeof setTimeout>;
    const pause = new Promise<void>((resolve) => timer = setTimeout(resolve, milliseconds));
    return abortable(pause, this.#controller.signal).finally(() => clearTimeout(timer));
  }

  async #follow(body: Uint8Array<ArrayBuffer>): Promise<Reply> {
    const { target: first, options } = this.#plan;
    const policy = choiceOf("redirects", options.redirects, ["same-origin", "any", "none"]);
    for (let target = first, hops = 0;; hops++) {
      const { location, ...reply } = await this.#post(target, body);
      if (reply.status === 200) return reply;
      if (location === null || !URL.canParse(location, target.url)) throw this.refusal(reply);
      const url = new URL(location, target.url);
      // A redirect from the web must not reach a socket of this machine.
      const next = /^https?:$/.test(url.protocol) ? targetOf(url) : null;
      const refused = next === null || (reply.status !== 307 && reply.status !== 308)
        ? "which a call cannot follow"
        : hops >= MOST_REDIRECTS
        ? "after too many others"
        : policy === "none" || (policy === "same-origin" && next.origin !== first.origin)
        ? 'which the option "redirects" does not allow'
        : null;
      if (refused !== null) {
        throw this.refusal(reply, `, a redirect to ${next?.label ?? url.protocol} ${refused}`);
      }
      target = next!;
    }
  }

  #headers(target: Target): Headers {
    const { options, cookies, target: first } = this.#plan;
    const own = target.origin === first.origin;
    const headers = new Headers(own ? this.#plan.headers : undefined);
    const credentials = own && this.#credentials();
    const defaults = {
      "content-type": options.encoding ? `text/xml; charset=${options.encoding}` : "text/xml",
      "content-encoding": options.gzip && "gzip",
      "user-agent": options.userAgent ?? (!("document" in globalThis) && "tagwire"),
      "authorization": credentials && `Basic ${credentials}`,
    };
    for (const [name, value] of Object.entries(defaults)) {
      if (value && !headers.has(name)) headers.set(name, value);
    }
    const pairs = [headers.get("cookie"), ...cookies?.pairsFor(target) ?? []].filter(Boolean);
    if (pairs.length > 0) headers.set("cookie", pairs.join("; "));
    return headers;
  }

  async #post(
    target: Target,
    body: Uint8Array<ArrayBuffer>,
  ): Promise<Reply & { location: string | null }> {
    const { options, cookies } = this.#plan;
    const { signal } = this.#controller;
    const limit = limitOf("maxResponseSize", options.maxResponseSize, USUAL_SIZE);
    const headers = this.#headers(target);
    const send = options.fetch ?? target.fetch;
    let response: Response;
    let bytes: Uint8Array;
    try {
      const init = { method: "POST", headers, body, redirect: "manual", signal } as const;
      response = await abortable(Promise.resolve(send(target.url.href, init)), signal);
      bytes = await readBody(response.body, response.status === 200 ? limit : PAGE_START, signal);
    } catch (cause) {
      const reason = rootMessage(cause);
      const harmless = this.#safe(reason) === reason && target.url.search === "";
      throw new TransportError(this.describe(reason), harmless ? { cause } : {});
    }
    cookies?.store(target, response.headers);
    const { status } = response;
    const contentType = response.headers.get("content-type");
    if (status === 200 && bytes.length > limit) {
      const reason = `the reply is over ${limit} bytes: option "maxResponseSize" raises this limit`;
      throw new TransportError(this.describe(reason), { status, contentType });
    }
    return { status, contentType, body: bytes, location: response.headers.get("location") };
  }
}
