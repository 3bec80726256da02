// The catalogs that the environment names, or else the system's.

import type { ResourceRequest } from "../../xml/_resolver.ts";
import { catalogResolver } from "../../xml/catalog.ts";
import { readVariable } from "../_io.ts";
import type { Run } from "./_job.ts";
import { findLocal, readLocal } from "./_resources.ts";

function catalogFiles(run: Run): string[] {
  const system = (url: string): string[] => findLocal(run, url) === url ? [url] : [];
  const xml = readVariable("XML_CATALOG_FILES")?.split(/\s+/) ?? system("file:///etc/xml/catalog");
  if (!run.settings.sgmlCatalogs) return xml.filter(Boolean);
  const separator = Deno.build.os === "windows" ? /[;\s]+/ : /\s+|(?<!\bfile):/;
  const sgml = readVariable("SGML_CATALOG_FILES")?.split(separator) ?? system("/etc/sgml/catalog");
  return [...sgml, ...xml].filter(Boolean);
}

function openCatalogs(run: Run): (request: ResourceRequest) => string {
  const traces = (readVariable("XML_DEBUG_CATALOG") ?? "0") !== "0";
  const resolver = catalogResolver(
    catalogFiles(run),
    // Only the catalogs are read here. Of anything else, the answer is where they lead.
    ({ kind, url }) => kind === "catalog" ? readLocal(url) : { content: "", url },
    {
      onWarning: (warning) => run.report(warning),
      onTrace: traces ? (step) => run.sink.say(step) : undefined,
    },
  );
  return (request) => (resolver(request) as { url: string }).url;
}

/** Where the catalogs put a resource, or null. */
export function lookUp(run: Run, request: ResourceRequest): string | null {
  const url = run.once(openCatalogs)(request);
  return url === request.url ? null : url;
}
