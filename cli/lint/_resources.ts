// The DTDs, entities, schemas and includes that a document or a flag names. As with xmllint, any
// file may be named: Deno's permissions are what confines that.

import { hasScheme } from "../../dom/_url.ts";
import { charsetOf } from "../../xml/_input.ts";
import type { Resolver, Resource, ResourceRequest } from "../../xml/_resolver.ts";
import { cacheDtds } from "../../xml/dtd/_subset_cache.ts";
import { fetchResolver } from "../../xml/fetch_resolver.ts";
import { causeOf, isGranted, isStandardInput, readStandardInput, requireAccess } from "../_io.ts";
import { fetchArgument, fetchIfGranted } from "./_fetch.ts";
import type { Run } from "./_job.ts";
import { canLoadParts, loadPart } from "./_parts.ts";

const MOST_FETCHED = 100_000_000;

function isRemote(url: string | null): boolean {
  return url !== null && hasScheme(url) && !/^file:/i.test(url);
}

function pathOf(url: string): string | URL {
  return /^file:/i.test(url) ? new URL(url) : url;
}

function exists(url: string): boolean {
  try {
    return !isRemote(url) && isGranted({ name: "read", path: pathOf(url) }) &&
      !Deno.statSync(pathOf(url)).isDirectory;
  } catch {
    return false;
  }
}

/** A system identifier is a URI, but people write both `a b.dtd` and `a%20b.dtd`. */
function spellingsOf(url: string): string[] {
  try {
    return hasScheme(url) ? [url] : [url, decodeURIComponent(url)];
  } catch {
    return [url];
  }
}

/** Where a file is: at its URL, or under its last name in a folder of `--path`. */
export function findLocal({ settings }: Run, url: string): string | undefined {
  const name = url.slice(url.lastIndexOf("/") + 1);
  return [url, ...settings.paths.map((folder) => `${folder}/${name}`)].flatMap(spellingsOf)
    .find(exists);
}

/** Reads a local file, or throws the cause in words. `anyKind` lets it be a pipe or a device. */
export function readLocal(url: string, anyKind = false): Uint8Array {
  if (isRemote(url)) throw new Error("it is not a local file");
  const path = pathOf(url);
  requireAccess("read", path);
  try {
    if (!anyKind && !Deno.statSync(path).isFile) throw new Error("it is not a regular file");
    return Deno.readFileSync(path);
  } catch (error) {
    throw new Error(causeOf(error), { cause: error });
  }
}

/** xmllint's order: the file itself, then the catalogs, then `--path`. */
async function locate(run: Run, request: ResourceRequest): Promise<string> {
  const { url, base } = request;
  const mayBeLocal = !isRemote(base);
  const own = mayBeLocal ? spellingsOf(url).find(exists) : undefined;
  if (own !== undefined) return own;
  const usesCatalogs = !run.settings.noCatalogs && canLoadParts();
  const mapped = usesCatalogs ? (await loadPart("catalogs")).lookUp(run, request) : null;
  if (mapped !== null) return findLocal(run, mapped) ?? mapped;
  if (mayBeLocal || isRemote(url)) return findLocal(run, url) ?? url;
  throw new Error("a document from the network may not name a local file");
}

async function fetchNamed({ settings }: Run, request: ResourceRequest): Promise<Resource> {
  if (settings.noNetwork) throw new Error("--nonet forbids fetching it");
  if (!settings.network) throw new Error("a URL that a document names is fetched only with --net");
  const options = { hosts: ["*"], timeout: 60_000, maxSize: MOST_FETCHED, fetch: fetchIfGranted };
  const resource = await fetchResolver(options)(request);
  if (resource === null) throw new Error("only http: and https: URLs can be fetched");
  return resource;
}

async function fetchWhole({ settings }: Run, url: string): Promise<Resource> {
  const response = await fetchArgument(settings, url);
  const charset = charsetOf(response.headers.get("content-type"));
  return { content: await response.bytes(), url: response.url, charset };
}

/** Reads a resource, or throws the cause in words. One that has no base is named by a flag. */
async function loadResource(run: Run, request: ResourceRequest): Promise<Resource> {
  const byFlag = request.base === null;
  if (byFlag && isStandardInput(request.url)) {
    return { content: await readStandardInput(), url: "-" };
  }
  const url = await locate(run, request);
  let resource: Resource;
  try {
    if (!isRemote(url)) resource = { content: readLocal(url, byFlag), url };
    else resource = await (byFlag ? fetchWhole(run, url) : fetchNamed(run, { ...request, url }));
  } catch (error) {
    const blind = !run.settings.noCatalogs && (request.publicId !== null || isRemote(url)) &&
      !isGranted({ name: "env", variable: "XML_CATALOG_FILES" });
    const note = blind ? " (XML_CATALOG_FILES is read only if Deno runs with -E)" : "";
    const mapped = url === request.url ? "" : `it stands for "${url}": `;
    throw new Error(mapped + causeOf(error) + note, { cause: error });
  }
  if (run.settings.loadTrace) {
    run.sink.say(`Loaded URL="${url}" ID="${request.publicId ?? "(null)"}"`);
  }
  return resource;
}

/** The resolver for a schema or a DTD that a flag names, of which every part must load. */
export function strictResolver(run: Run): Resolver {
  return (request) => loadResource(run, request);
}

/** The resolver for documents. As in xmllint, a DTD or entity that is missing is only a warning. */
export function documentResolver(run: Run): Resolver {
  const { parse, valid, postValid, loadTrace } = run.settings;
  const resolver: Resolver = async (request) => {
    const { kind, url, base } = request;
    if (kind === "xinclude") return await loadResource(run, request);
    if (kind === "entity" && !(parse.expandEntities || valid || postValid)) return null;
    try {
      return await loadResource(run, request);
    } catch (error) {
      run.warn("I/O", "not-loaded", `Did not load "${url}": ${causeOf(error)}`, base);
      return null;
    }
  };
  return loadTrace ? resolver : cacheDtds(resolver);
}
