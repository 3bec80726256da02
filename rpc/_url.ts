// What the parts of an RPC URL mean, for those who connect and those who listen.

/** A URL's text without its user and password, even if it cannot be parsed. */
export function withoutCredentials(url: string | URL): string {
  if (url instanceof URL) return url.href.replace(/^([^/]*\/\/)[^/?#]*@/, "$1");
  return url.replace(/^([^/@]*\/\/)?.*@/s, "$1");
}

/** Undoes percent-encoding, and leaves alone a `%` that is none. */
export function unescapeUrl(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (escapes) => {
    const bytes = Uint8Array.from(escapes.slice(1).split("%"), (hex) => parseInt(hex, 16));
    return new TextDecoder().decode(bytes);
  });
}

/** The user and password that a target has, if it is a URL. */
export function credentialsOf(target: unknown): { user?: string; password?: string } {
  if (typeof target !== "string" && !(target instanceof URL)) return {};
  const [, user, password] = /^[^/]*\/\/([^/?#:]*)(?::([^/?#]*))?@/.exec(String(target)) ?? [];
  return user === undefined
    ? {}
    : { user: unescapeUrl(user), password: unescapeUrl(password ?? "") };
}

/** Parses a URL, and finds its row in a table of schemes such as `{ "http:": … }`. */
export function lookUpUrl<Row>(
  text: string | URL,
  schemes: Readonly<Record<string, Row>>,
): { url: URL; row: Row } {
  // The URL standard has no credentials without a host.
  const full = String(text).replace(/^(unix:\/\/[^/]*@)\//i, "$1localhost/");
  const url = URL.canParse(full) ? new URL(full) : null;
  if (url !== null && Object.hasOwn(schemes, url.protocol)) {
    return { url, row: schemes[url.protocol] };
  }
  const list = Object.keys(schemes).map((scheme) => `${scheme}//`).join(", ");
  const shown = withoutCredentials(text);
  throw new TypeError(`Cannot use "${shown}": it must be a valid URL with one of ${list}`);
}

/** The file of a Unix socket: `unix:///run/a.sock`, or `unix://./a.sock` for a relative one. */
export function socketPathOf(url: URL): string {
  const host = url.hostname === "localhost" ? "" : url.hostname;
  const path = unescapeUrl(host + url.pathname);
  if (path === "" || url.port !== "") {
    throw new TypeError(`"${withoutCredentials(url)}" must name a socket's file`);
  }
  return path;
}

/** The host as sockets take it, which for IPv6 is without brackets. */
export function hostOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, "");
}
