import { isGranted } from "../_io.ts";
import type { Settings } from "./_settings.ts";

const MOST_REDIRECTS = 10;

/** Like `fetch`, but where Deno would stop to ask about the host, it fails with the flag to add. */
export function fetchIfGranted(url: URL, init: RequestInit): Promise<Response> {
  const host = `${url.hostname}:${url.port || (url.protocol === "https:" ? 443 : 80)}`;
  if (isGranted({ name: "net", host })) return fetch(url, init);
  throw new Error(`Deno has no permission to reach "${host}": run it with -N`);
}

/** Fetches a URL that the command line names. */
export async function fetchArgument({ noNetwork }: Settings, location: string): Promise<Response> {
  if (noNetwork) throw new Error("--nonet forbids fetching it");
  let url = new URL(location);
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    if (!/^https?:$/.test(url.protocol)) throw new Error(`it redirects to a ${url.protocol} URL`);
    const response = await fetchIfGranted(url, { redirect: "manual" });
    if (response.ok) return response;
    await response.body?.cancel();
    const next = response.status < 400 ? response.headers.get("location") : null;
    if (next === null) throw new Error(`the server answered with status ${response.status}`);
    url = new URL(next, url);
  }
  throw new Error(`it redirects more than ${MOST_REDIRECTS} times`);
}
