// From the options and the state of a document to what may be copied from its source.

import type { Dtd } from "../../_declarations.ts";
import { findEncoding } from "../../_encodings.ts";
import { type Origin, originOf } from "../../_origin.ts";
import { DOCUMENT, EDITED, NO_NODE, PARSED } from "../../_rows.ts";
import { decodeUtf8, type Source } from "../../_source.ts";
import type { Tree } from "../../_tree.ts";
import { type Encoder, encoderFor } from "../_encoders.ts";
import { asciiRepertoire, type Repertoire } from "../_escape.ts";
import type { SerializeOptions } from "../_options.ts";
import { type Style, styleWith } from "../_style.ts";
import { type Declared, readDeclaration } from "./_declaration.ts";
import { spaceBefore } from "./_space.ts";

const AMPERSAND = 0x26;
const SEMICOLON = 0x3b;
const EMPTY_CDATA = "<![CDATA[]]>";

/** The options that say how to write what `preserve` copies, and the values that say nothing. */
const CONTRADICTIONS: Readonly<Record<string, unknown>> = {
  format: false,
  indent: undefined,
  encoding: undefined,
  declaration: undefined,
  doctype: true,
  emptyTags: undefined,
  method: "xml",
};

function checkOptions(options: SerializeOptions): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(CONTRADICTIONS, name) || value === undefined) continue;
    if (value === CONTRADICTIONS[name]) continue;
    const hint = name === "encoding" ? ': to change it, set the document\'s "xmlEncoding"' : "";
    throw new TypeError(
      `Option "${name}" cannot go with "preserve", which keeps the input's${hint}`,
    );
  }
}

/** One writing of a parsed document, or of a part of it. */
export class Edition {
  readonly origin: Origin;
  /** How all that is new is written. */
  readonly style: Style;
  readonly declared: Declared;
  readonly byteOrderMark: boolean;
  /** Whether the output is in the encoding that the input's bytes were in. */
  readonly keepsBytes: boolean;
  /** Whether the input was not well-formed, so that a span need not be. */
  readonly repaired: boolean;
  /** Whether this is a whole document in which no node has changed. */
  readonly untouched: boolean;
  /** The DTD, if the output has it as it was read. Only then do references and defaults hold. */
  readonly dtd: Dtd | null = null;
  readonly #source: Source;
  readonly #versionChanged: boolean;
  /** Set if the source may have characters that the output lacks. */
  readonly #narrower: Repertoire | null = null;

  constructor(tree: Tree, root: number, options: SerializeOptions, target: "string" | "bytes") {
    checkOptions(options);
    const { info } = tree;
    const whole = tree.kind(root) === DOCUMENT;
    const source = this.#source = info.source;
    const origin = this.origin = originOf(source);
    const repairs = origin.repairs?.() ?? [];
    const declared = this.declared = readDeclaration(source);
    this.repaired = repairs.length > 0;
    this.untouched = whole && !tree.has(root, EDITED);
    this.#versionChanged = source.xml11 !== (info.version === "1.1");
    // A declaration that was too broken to keep leaves nothing to name the encoding.
    const lost = this.repaired && declared.end === 0 && !info.inputEncoding?.startsWith("utf-");
    const sameEncoding = whole && declared.encoding === info.encoding && !lost;
    this.keepsBytes = sameEncoding && info.inputEncoding !== null;

    const label = !whole ? "UTF-8" : this.keepsBytes ? inputLabel(tree) : info.encoding ?? "UTF-8";
    const encoder = encoderFor(target === "bytes" ? label : "UTF-8");
    const repertoire = target === "bytes"
      ? encoder.repertoire
      : stringRepertoire(label, source, sameEncoding && info.inputEncoding === null);
    const isCopy = target === "string" ? sameEncoding : this.keepsBytes && !this.repaired;
    if (!isCopy) this.#narrower = repertoire;
    this.byteOrderMark = hasMark(encoder, sameEncoding && info.byteOrderMark);
    const xml11 = info.version === "1.1";
    this.style = styleWith(tree, root, {}, { encoder, repertoire, xml11, prolog: "" });

    const broken = repairs.some(({ details }) => String(details.text).startsWith("<!DOCTYPE"));
    const nowAlone = info.standalone === true && declared.standalone !== true;
    if (!whole || broken || nowAlone || this.#versionChanged) return;
    for (const [row, dtd] of tree.doctypes) {
      const extended = dtd.internalSubset === null && dtd.declarations.length > 0;
      if (tree.parent(row) === NO_NODE || !tree.has(row, PARSED) || extended) continue;
      if (this.fits(tree.starts[row], tree.ends[row])) this.dtd = dtd;
    }
  }

  /** Whether the characters of a span can be in the output, and mean the same there. */
  fits(start: number, end: number): boolean {
    const repertoire = this.#narrower;
    if (repertoire === null && !this.#versionChanged) return true;
    const text = this.#source.slice(start, end);
    if (this.#versionChanged && /[\x7f-\x9f\u2028]|&#/.test(text)) return false;
    const beyond = text.match(/\P{ASCII}/gu) ?? [];
    return repertoire === null || beyond.every((char) => repertoire.has(char.codePointAt(0)!));
  }

  /** Where the white space that ends at an offset starts. */
  spaceStart(at: number): number {
    for (let length; (length = spaceBefore(this.#source, at)) > 0;) at -= length;
    return at;
  }

  /**
   * Where the gap that ends at an offset in content starts. A gap is source that made no row: white
   * space that was dropped, references to empty entities, and empty CDATA sections that were merged.
   */
  gapStart(at: number): number {
    const { dropBlanks, mergeCdata, hasEntities, rowEnds } = this.origin;
    const { bytes } = this.#source;
    const hasReferences = hasEntities && this.dtd !== null && !this.repaired;
    while (!rowEnds.has(at)) {
      const before = at - EMPTY_CDATA.length;
      const space = dropBlanks ? spaceBefore(this.#source, at) : 0;
      if (space > 0) at -= space;
      else if (hasReferences && bytes[at - 1] === SEMICOLON) {
        at = bytes.lastIndexOf(AMPERSAND, at - 1);
      } else if (mergeCdata && before >= 0 && decodeUtf8(bytes, before, at) === EMPTY_CDATA) {
        at = before;
      } else break;
    }
    return at;
  }

  /** Whether a gap stands for nothing at all, not even for white space that was dropped. */
  isVoid(start: number, end: number): boolean {
    const rest = this.#source.slice(start, end).replaceAll(EMPTY_CDATA, "");
    return (this.origin.droppedFromEntities ? rest : rest.replace(/&[^;]+;/g, "")) === "";
  }
}

/** The input's encoding, by its declared label if that is true: a label can narrow it. */
function inputLabel({ info: { encoding, inputEncoding } }: Tree): string {
  return encoding !== null && findEncoding(encoding) === inputEncoding ? encoding : inputEncoding!;
}

function hasMark({ marked, repertoire }: Encoder, had: boolean): boolean {
  return marked || (had && repertoire === null);
}

/** A string gets saved as UTF-8, so under any other label only ASCII is safe in it. */
function stringRepertoire(label: string, source: Source, wasString: boolean): Repertoire | null {
  const name = findEncoding(label);
  if (name === "utf-8") return null;
  const wide = name?.startsWith("utf-") ?? false;
  if (wasString) return wide ? null : asciiRepertoire(`${label} in a string`);
  if (wide || source.bytes.subarray(0, source.length).some((byte) => byte >= 0x80)) {
    throw new TypeError(
      `Cannot preserve ${label.toUpperCase()} in a string: use "serializeToBytes"`,
    );
  }
  return asciiRepertoire(`${label} in a string`);
}
