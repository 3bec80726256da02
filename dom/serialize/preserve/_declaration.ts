// The XML declaration as the source has it, and with the document's values put in.

import { decodeUtf8, type Source } from "../../_source.ts";
import type { DocumentInfo } from "../../_tree.ts";
import { declarationMarkup } from "../_style.ts";

const GREATER_THAN = 0x3e;

/** XML 1.0 §2.8, with S for white space. Each pseudo-attribute is a lead, a quote and a value. */
const DECLARATION = "^<\\?xml(S+versionS*=S*)([\"'])(1\\.\\d+)\\2" +
  "(?:(S+encodingS*=S*)([\"'])([A-Za-z][\\w.-]*)\\5)?" +
  "(?:(S+standaloneS*=S*)([\"'])(yes|no)\\8)?(S*\\?>)$";

/** What the source declares. */
export interface Declared {
  /** Where the declaration ends, or 0 if there is none. */
  readonly end: number;
  readonly version: string;
  readonly encoding: string | null;
  readonly standalone: boolean | null;
  /** The groups of `DECLARATION`. */
  readonly parts: readonly (string | undefined)[];
}

export function readDeclaration({ bytes, length }: Source): Declared {
  const end = bytes.subarray(0, length).indexOf(GREATER_THAN) + 1;
  const pattern = new RegExp(DECLARATION.replaceAll("S", "[ \\t\\r\\n]"));
  const parts: Declared["parts"] = pattern.exec(decodeUtf8(bytes, 0, end)) ?? [];
  return {
    end: parts.length === 0 ? 0 : end,
    version: parts[3] ?? "1.0",
    encoding: parts[6] ?? null,
    standalone: parts[9] === undefined ? null : parts[9] === "yes",
    parts,
  };
}

/** The declaration that a document needs now, or null if the source has the right one, or none. */
export function editedDeclaration(info: DocumentInfo, declared: Declared): string | null {
  const { version, encoding, standalone } = info;
  const same = version === declared.version && encoding === declared.encoding &&
    standalone === declared.standalone;
  if (same) return null;
  const fresh = declarationMarkup(info, encoding);
  if (declared.end === 0) return fresh;
  const { parts } = declared;
  const field = (name: string, value: string | null, group: number): string => {
    const quote = parts[group + 1] ?? parts[2];
    return value === null ? "" : `${parts[group] ?? ` ${name}=`}${quote}${value}${quote}`;
  };
  const alone = standalone === null ? null : standalone ? "yes" : "no";
  const fields = field("version", version, 1) + field("encoding", encoding, 4) +
    field("standalone", alone, 7);
  return `<?xml${fields}${parts[10]}`.replace(/\r\n?/g, "\n");
}
