import type { Tree } from "../../dom/_tree.ts";
import { buildAsync } from "../../xml/_build.ts";
import type { ParseOptions } from "../../xml/_options.ts";
import { isGranted } from "../_io.ts";
import type { Job } from "./_job.ts";

const MOST_REDIRECTS = 10;

/** Parses the URL that the command line names. */
export async function parseUrl({ file, settings }: Job, options: ParseOptions): Promise<Tree> {
  if (settings.noNetwork) throw new Error("--nonet forbids fetching it");
  let url = new URL(file);
  // Redirects are followed here, since Deno would stop to ask about a host that it may not reach.
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    if (!/^https?:$/.test(url.protocol)) throw new Error(`it redirects to a ${url.protocol} URL`);
    const host = `${url.hostname}:${url.port || (url.protocol === "https:" ? 443 : 80)}`;
    if (!isGranted({ name: "net", host })) {
      throw new Error(`Deno has no permission to reach "${host}": run it with -N`);
    }
    const response = await fetch(url, { redirect: "manual" });
    if (response.ok) return await buildAsync(response, { ...options, url });
    await response.body?.cancel();
    const location = response.status < 400 ? response.headers.get("location") : null;
    if (location === null) throw new Error(`the server answered with status ${response.status}`);
    url = new URL(location, url);
  }
  throw new Error(`it redirects more than ${MOST_REDIRECTS} times`);
}
