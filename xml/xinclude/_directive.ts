// Reads and checks an `xi:include` element (XInclude 1.0 §3).

import { XmlError } from "../../dom/_error.ts";
import { ELEMENT, NO_NODE } from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";
import { baseOf } from "../../dom/node/_scope.ts";
import { hasScheme } from "../../dom/_url.ts";
import { attributeOf, placeOf } from "../_elements.ts";
import type { ResourceRequest } from "../_resolver.ts";
import { requestFor } from "../validation/_loading.ts";

export const XINCLUDE_NAMESPACE = "http://www.w3.org/2001/XInclude";
/** That of a draft, which documents written for libxml2 still use. */
const DRAFT_NAMESPACE = "http://www.w3.org/2003/XInclude";

/** What an include element asks for. */
export interface Directive {
  readonly request: ResourceRequest;
  /** Whether it refers to the document that it is in. */
  readonly local: boolean;
  readonly text: boolean;
  readonly pointer: string | null;
  readonly encoding: string | null;
  /** Its fallback element, or `NO_NODE`. */
  readonly fallback: number;
}

/** The local name of an element of XInclude's, or null for any other row. */
export function roleOf(tree: Tree, row: number): string | null {
  if (tree.kind(row) !== ELEMENT) return null;
  const { namespace, local } = tree.name(row);
  return namespace === XINCLUDE_NAMESPACE || namespace === DRAFT_NAMESPACE ? local : null;
}

/** Throws what the specification calls a fatal error, which no fallback makes up for. */
export function fail(tree: Tree, row: number, code: string, reason: string): never {
  throw new XmlError(reason, { ...placeOf(tree, row), code, domain: "XInclude" });
}

/** Fails because of a limit, and names the option that raises it. */
export function exceeded(tree: Tree, row: number, what: string, option: string): never {
  throw new XmlError(`${what}: option "${option}" raises this limit`, {
    ...placeOf(tree, row),
    code: "limit-exceeded",
    domain: "XInclude",
    details: { option },
  });
}

function fallbackOf(tree: Tree, include: number): number {
  let fallback = NO_NODE;
  for (let row = tree.firstChild(include); row !== NO_NODE; row = tree.nextSibling(row)) {
    const role = roleOf(tree, row);
    if (role === null) continue;
    if (role !== "fallback" || fallback !== NO_NODE) {
      fail(
        tree,
        row,
        "invalid-include",
        "An include can hold one fallback, and no other XInclude element",
      );
    }
    fallback = row;
  }
  return fallback;
}

export function readDirective(tree: Tree, row: number): Directive {
  const get = (name: string): string | null => attributeOf(tree, row, name);
  const refuse = (reason: string): never => fail(tree, row, "invalid-include", reason);
  const href = get("href") ?? "";
  const parse = get("parse") ?? "xml";
  const pointer = get("xpointer");
  // XInclude 1.1 also has media types here.
  const xml = /^((text\/|application\/|[\w.-]+\/[\w.+-]+\+)?xml)$/.test(parse);
  const text = !xml && /^text(\/[\w.+-]+)?$/.test(parse);
  if (!text && !xml) refuse(`Attribute "parse" is "${parse}": expected "xml" or "text"`);
  if (href.includes("#")) refuse(`The href "${href}" cannot have a fragment: use "xpointer"`);
  if (/%(?![\da-f]{2})/i.test(href) || (hasScheme(href) && !URL.canParse(href))) {
    refuse(`The href "${href}" is not a URI reference`);
  }
  if (text && pointer !== null) refuse('An include with parse="text" cannot have an "xpointer"');
  if (!text && href === "" && pointer === null) {
    refuse('An include needs an "href" or an "xpointer"');
  }
  const [accept, acceptLanguage] = ["accept", "accept-language"].map((name) => {
    const value = get(name) ?? undefined;
    return /[^ -~]/.test(value ?? "")
      ? refuse(`Attribute "${name}" must be printable ASCII`)
      : value;
  });
  const request = requestFor("xinclude", href, href === "" ? tree.info.url : baseOf(tree, row));
  return {
    request: { ...request, accept, acceptLanguage },
    local: href === "" || request.url === tree.info.url,
    text,
    pointer,
    encoding: get("encoding"),
    fallback: fallbackOf(tree, row),
  };
}
