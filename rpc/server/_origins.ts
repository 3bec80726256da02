import type { RpcServerOptions } from "./_options.ts";

const PREFLIGHT_SECONDS = 600;

/** Whether a host name can mean only this machine. */
export function isLoopback(hostname: string): boolean {
  return /^((.+\.)?localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

/** Decides which web pages may call. A browser names the page's origin in every POST. */
export class OriginPolicy {
  readonly #allowed: readonly string[];

  constructor(cors: RpcServerOptions["cors"] = []) {
    this.#allowed = [cors].flat().map((origin) => {
      const url = URL.canParse(origin) ? new URL(origin) : null;
      if (origin === "*") return origin;
      if (url?.host && url.pathname.length <= 1) return `${url.protocol}//${url.host}`;
      throw new TypeError(
        `Option "cors" takes origins such as "https://a.example", not "${origin}"`,
      );
    });
  }

  /**
   * The headers that let a page of an origin read the answer, or null if it may not call.
   * `loopback` says that the server listens on loopback alone. Any other name that reaches it has
   * then been pointed there by whoever made the page, so that name is not the server's own origin.
   */
  headersFor(request: Request, origin: string, loopback: boolean): Record<string, string> | null {
    if (this.#allowed.includes(origin)) {
      return {
        "access-control-allow-origin": origin,
        "access-control-allow-credentials": "true",
        "vary": "origin",
      };
    }
    if (this.#allowed.includes("*")) return { "access-control-allow-origin": "*" };
    if (!URL.canParse(origin)) return null;
    const { host, hostname } = new URL(origin);
    if (loopback && !isLoopback(hostname)) return null;
    // Behind a proxy only the browser knows the URL that it asked for.
    const site = request.headers.get("sec-fetch-site");
    return (site === null ? host === new URL(request.url).host : site === "same-origin")
      ? {}
      : null;
  }
}

/** What the answer to a preflight request adds. */
export function preflightHeaders(request: Request): Record<string, string> {
  return {
    "access-control-allow-methods": "POST",
    "access-control-allow-headers": request.headers.get("access-control-request-headers") ?? "",
    "access-control-max-age": `${PREFLIGHT_SECONDS}`,
  };
}
