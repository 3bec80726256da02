/**
 * A resolver for `http:` and `https:` URLs.
 *
 * @module
 */

import { charsetOf, readAtMost } from "./_input.ts";
import type { Resolver, Resource } from "./_resolver.ts";

const MOST_REDIRECTS = 5;

/** The options of {@linkcode fetchResolver}. */
export interface FetchResolverOptions {
  /**
   * The hosts that may be asked, redirects included: `"example.org"` on the scheme's own port,
   * `"example.org:8080"`, `"*.example.org"` for its subdomains, or `"*"` for any host and port.
   */
  hosts: readonly string[];
  /** How many milliseconds one resource may take, body included. The default is 10,000. */
  timeout?: number;
  /** How many bytes one resource may have, after decompression. The default is 10 MB. */
  maxSize?: number;
  /** What to use in place of the global `fetch`. */
  fetch?: (url: URL, init: RequestInit) => Promise<Response>;
}

function allows(pattern: string, url: URL): boolean {
  if (pattern === "*") return true;
  const port = url.port || (url.protocol === "https:" ? "443" : "80");
  return [url.host, `${url.hostname}:${port}`].some((host) =>
    pattern.startsWith("*.") ? host.endsWith(pattern.slice(1)) : host === pattern
  );
}

/**
 * Makes a resolver that fetches from the listed hosts, for `parseAsync`. Another host, a failed
 * request or a passed limit is an error. Other kinds of URL are left unread.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { fetchResolver } from "@tagwire/tagwire/xml/fetch-resolver";
 * import { parseAsync } from "@tagwire/tagwire/xml/parse";
 *
 * await using server = Deno.serve(
 *   { hostname: "127.0.0.1", port: 0 },
 *   () => new Response(`<!ENTITY name "Ada">`),
 * );
 * const host = `127.0.0.1:${server.addr.port}`;
 * const doc = await parseAsync(`<!DOCTYPE p SYSTEM "http://${host}/p.dtd"><p>&name;</p>`, {
 *   resolver: fetchResolver({ hosts: [host] }),
 * });
 * assert.equal(doc.documentElement!.textContent, "Ada");
 * ```
 */
export function fetchResolver(options: FetchResolverOptions): Resolver {
  const { hosts, timeout = 10_000, maxSize = 10_000_000, fetch: send = fetch } = options;
  if (!Array.isArray(hosts) || hosts.some((host) => host.includes("/"))) {
    throw new TypeError('Option "hosts" must list host names, such as ["example.org"]');
  }
  if (!(timeout > 0 && maxSize > 0)) {
    throw new RangeError('Options "timeout" and "maxSize" must be numbers above 0');
  }

  async function load(url: URL, init: RequestInit): Promise<Resource> {
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      if (!/^https?:$/.test(url.protocol)) throw new Error(`it redirects to a ${url.protocol} URL`);
      if (!hosts.some((host) => allows(host.toLowerCase(), url))) {
        throw new Error(`host "${url.host}" is not listed in option "hosts"`);
      }
      const { ok, status, headers, body } = await send(url, { ...init, redirect: "manual" });
      if (ok) {
        const content = await readAtMost(body, maxSize);
        if (content === null) throw new Error(`it is over ${maxSize} bytes (option "maxSize")`);
        return { content, url: url.href, charset: charsetOf(headers.get("content-type")) };
      }
      await body?.cancel();
      const location = status >= 300 && status < 400 ? headers.get("location") : null;
      if (location === null) throw new Error(`the server answered with status ${status}`);
      url = new URL(location, url);
    }
    throw new Error(`it redirects more than ${MOST_REDIRECTS} times`);
  }

  return ({ url, signal, accept, acceptLanguage }) => {
    if (!/^https?:/i.test(url)) return null;
    const target = new URL(url);
    const headers = new Headers();
    if (accept !== undefined) headers.set("accept", accept);
    if (acceptLanguage !== undefined) headers.set("accept-language", acceptLanguage);
    const late = new AbortController();
    const error = new Error(`it took over ${timeout} ms (option "timeout")`);
    const timer = setTimeout(() => late.abort(error), Math.min(timeout, 2 ** 31 - 1));
    const either = signal === undefined ? late.signal : AbortSignal.any([signal, late.signal]);
    return load(target, { headers, signal: either }).finally(() => clearTimeout(timer));
  };
}
