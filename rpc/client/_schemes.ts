import { load } from "../_load.ts";
import { lookUpUrl, unescapeUrl, withoutCredentials } from "../_url.ts";
import type { Fetch } from "./_options.ts";

/** Deno sends bytes again when a kept connection closes with no reply, but never a Blob. */
const overHttp: Fetch = (url, init) => fetch(url, { ...init, body: new Blob([init.body]) });

const overSocket: Fetch = async (url, init) => {
  const { socketFetch } = await load("socket_fetch", "unix:// or scgi://");
  return socketFetch(url, init);
};

/** What carries XML-RPC for each scheme. */
const SCHEMES: Readonly<Record<string, Fetch>> = {
  "http:": overHttp,
  "https:": overHttp,
  "unix:": overSocket,
  "scgi:": overSocket,
};

/** Where calls go. */
export interface Target {
  /** The URL, without credentials. */
  readonly url: URL;
  /** Equal for URLs that reach the same server. */
  readonly origin: string;
  /** The URL as errors show it: without its query too, where keys are often put. */
  readonly label: string;
  readonly user: string | undefined;
  readonly password: string | undefined;
  readonly fetch: Fetch;
}

/** Reads a URL, or throws a TypeError that shows no password. */
export function targetOf(address: string | URL): Target {
  const { url: full, row } = lookUpUrl(address, SCHEMES);
  const url = new URL(withoutCredentials(full));
  const label = url.href.replace(/[?#].*/s, "");
  const isFile = row === overSocket && url.port === "";
  return {
    url,
    origin: isFile ? label : `${url.protocol}//${url.host}`,
    label,
    user: unescapeUrl(full.username) || undefined,
    password: unescapeUrl(full.password) || undefined,
    fetch: row,
  };
}
