import type { Target } from "./_schemes.ts";

/** RFC 6265 §6.1 asks for room for this many. */
const MOST_COOKIES = 50;

interface Cookie {
  readonly pair: string;
  readonly path: string;
  readonly expires: number;
}

/** Keeps cookies as RFC 6265 does, except that each goes back only to the origin that set it. */
export class CookieJar {
  readonly #byOrigin = new Map<string, Map<string, Cookie>>();

  store({ origin, url }: Target, headers: Headers): void {
    for (const line of headers.getSetCookie()) {
      const pair = line.split(";", 1)[0].trim();
      if (!pair.includes("=")) continue;
      const attribute = (name: string): string =>
        new RegExp(`;\\s*${name}\\s*=([^;]*)`, "i").exec(line)?.[1].trim() ?? "";
      const path = attribute("path").startsWith("/")
        ? attribute("path")
        : url.pathname.replace(/\/[^/]*$/, "") || "/";
      const maxAge = parseInt(attribute("max-age"));
      const expires = isNaN(maxAge) ? Date.parse(attribute("expires")) : Date.now() + maxAge * 1000;
      const cookies = this.#byOrigin.get(origin) ?? new Map<string, Cookie>();
      const key = `${pair.split("=", 1)[0]};${path}`;
      this.#byOrigin.set(origin, cookies);
      cookies.delete(key);
      cookies.set(key, { pair, path, expires: isNaN(expires) ? Infinity : expires });
      if (cookies.size > MOST_COOKIES) cookies.delete(cookies.keys().next().value!);
    }
  }

  /** The `name=value` pairs to send. */
  pairsFor({ origin, url }: Target): string[] {
    const wanted = `${url.protocol.startsWith("http") ? url.pathname : ""}/`;
    return [...this.#byOrigin.get(origin)?.values() ?? []]
      .filter(({ path }) => wanted === "/" || wanted.startsWith(path.replace(/\/?$/, "/")))
      .filter(({ expires }) => expires > Date.now())
      .sort((a, b) => b.path.length - a.path.length)
      .map(({ pair }) => pair);
  }
}
