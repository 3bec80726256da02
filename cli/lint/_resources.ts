// The external DTDs and entities that a document names.

import { parse, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { hasScheme } from "../../dom/_url.ts";
import type { Resolver, ResourceRequest } from "../../xml/_resolver.ts";
import { fileResolver } from "../../xml/file_resolver.ts";
import { causeOf, requireAccess } from "../_io.ts";
import type { Job } from "./_job.ts";

function load({ settings }: Job, request: ResourceRequest): ReturnType<Resolver> {
  const { url } = request;
  if (hasScheme(url) && !/^file:/i.test(url)) {
    throw new Error(settings.noNetwork ? "--nonet forbids it" : "only local files are loaded");
  }
  const path = resolve(hasScheme(url) ? fileURLToPath(url) : url);
  requireAccess("read", path);
  // As with xmllint, any file may be named. Deno's permissions are what confines that.
  return fileResolver([parse(path).root])(request);
}

/** Answers the parser. As in xmllint, what cannot be loaded is only a warning. */
export function loadResource(job: Job, request: ResourceRequest): ReturnType<Resolver> {
  if (request.kind === "entity" && !job.settings.parse.expandEntities) return null;
  try {
    return load(job, request);
  } catch (error) {
    job.warn("I/O", "not-loaded", `Did not load "${request.url}": ${causeOf(error)}`);
    return null;
  }
}
