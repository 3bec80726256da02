// What a catalog file says, and the forms in which identifiers are compared (XML Catalogs 1.1 §6).

import { XmlError } from "../../dom/_error.ts";
import { resolveUrl } from "../../dom/_url.ts";
import { allowedGrowth, limitsOf } from "../_options.ts";

/** The kind of identifier that an entry is for. */
export type Space = "public" | "system" | "uri";

/** One mapping. */
export interface Entry {
  readonly space: Space;
  /** What the key must be of the identifier, and what is done then. */
  readonly rule: "exact" | "rewrite" | "suffix" | "delegate";
  /** Normalized. */
  readonly key: string;
  /** Resolved against the entry's base. */
  readonly target: string;
  /** Whether a public entry applies even when there is a system identifier (§4.1.1). */
  readonly overrides: boolean;
}

/** One catalog file. */
export interface CatalogFile {
  readonly entries: Entry[];
  /** The catalogs to try after it. */
  readonly next: string[];
}

/** Resolves a reference of a catalog file against a base. */
export type Locator = typeof resolveUrl;

/** The locator for a file of some size. Each entry repeats its base, so their total is bounded. */
export function locatorFor(file: string, size: number): Locator {
  const { maxAmplification } = limitsOf({});
  let room = allowedGrowth(size, maxAmplification);
  return (reference, base) => {
    room -= reference.length + (base?.length ?? 0);
    if (room >= 0) return resolveUrl(reference, base);
    const reason = `Base URLs grow the catalog more than ${maxAmplification} times`;
    throw new XmlError(reason, { code: "limit-exceeded", domain: "catalog", file });
  };
}

/** §6.2 and §6.3. */
export function normalize(space: Space, identifier: string): string {
  if (space === "public") return identifier.replace(/[ \t\r\n]+/g, " ").replace(/^ | $/g, "");
  return identifier.toWellFormed().replace(/[^!-~]+|["<>\\^`{|}]/g, encodeURIComponent);
}

/** The public identifier that a `urn:publicid:` stands for (§6.4); null for any other text. */
export function unwrapUrn(identifier: string): string | null {
  const wrapped = /^urn:publicid:(.*)/is.exec(identifier)?.[1];
  if (wrapped === undefined) return null;
  const spelled = wrapped.replaceAll("+", " ").replaceAll(":", "//").replaceAll(";", "::");
  return normalize("public", spelled.replace(/%(2[357BF]|3[ABF])/gi, decodeURIComponent));
}
