// Where xmllint's output differs from the library's.

import type { Dtd } from "../../dom/_declarations.ts";
import type { Name } from "../../dom/_names.ts";
import { CDATA, ENTITY_REFERENCE, NO_NODE, TEXT } from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";
import { doctypeMarkup, subsetMarkup } from "../../dom/serialize/_doctype.ts";
import { encoderFor } from "../../dom/serialize/_encoders.ts";
import {
  asciiRepertoire,
  Escaper,
  IN_ATTRIBUTE,
  IN_LITERAL,
  IN_TEXT,
} from "../../dom/serialize/_escape.ts";
import type { Literal } from "../../dom/serialize/_markup.ts";
import { declaredPrefix, type TagPlan, type TagPlanner } from "../../dom/serialize/_namespaces.ts";
import type { Layout, Style } from "../../dom/serialize/_style.ts";
import type { Job } from "./_job.ts";

/** xmllint indents by at most this many bytes. */
const MAX_INDENT = 60;

/** Writes names as they were read, with an element's namespace declarations first. */
class DeclarationsFirst implements TagPlanner {
  readonly epoch = 1;
  readonly #tree: Tree;

  constructor(tree: Tree) {
    this.#tree = tree;
  }

  isSettled(name: Name, ofAttribute: boolean): boolean {
    return !ofAttribute || declaredPrefix(name) === null;
  }

  enter(row: number): TagPlan {
    const tree = this.#tree;
    const declarations: TagPlan["attributes"] = [];
    const others: TagPlan["attributes"] = [];
    for (let value = tree.firstAttribute(row); value !== NO_NODE; value = tree.nextSibling(value)) {
      const prefix = declaredPrefix(tree.name(value));
      if (prefix === "xml") continue;
      (prefix === null ? others : declarations).push({ name: tree.name(value).qualified, value });
    }
    return { name: tree.name(row).qualified, attributes: declarations.concat(others) };
  }

  leave(): void {}
}

/** xmllint opens up each element that has no text left once the parser has dropped blanks. */
export function xmllintLayout(tree: Tree, indent: string): Layout {
  const width = new TextEncoder().encode(indent).length;
  return {
    indent,
    maxLevel: width === 0 ? 0 : Math.floor(MAX_INDENT / width),
    opens(row): boolean {
      const { kinds, nexts } = tree;
      for (let child = tree.firstChild(row); child !== NO_NODE; child = nexts[child]) {
        const kind = kinds[child];
        if (kind === TEXT || kind === CDATA || kind === ENTITY_REFERENCE) return false;
      }
      return true;
    },
  };
}

/** In a comment or processing instruction, xmllint puts a reference for what the encoding lacks. */
function lenientLiteral(job: Job, markup: Escaper): Literal {
  let warned = false;
  return (text, what) =>
    markup.escape(text, (reference, code) => {
      if (markup.repertoire?.has(code) ?? true) return String.fromCodePoint(code);
      const reason = `${markup.repertoire!.label} lacks a character of ${what}`;
      if (!warned) job.warn("output", "unencodable-char", `${reason}, which now says ${reference}`);
      warned = true;
      return reference;
    });
}

/** Which places have references for all characters beyond ASCII. */
export type AsciiOnly = "text and attributes" | "attributes" | "nothing";

/** The style of xmllint's output in an encoding, with no XML declaration and no layout. */
export function xmllintStyle(job: Job, encoding: string, asciiOnly: AsciiOnly): Style {
  const { tree, settings } = job;
  const encoder = encoderFor(encoding);
  const usual = { xml11: tree.info.version === "1.1", repertoire: encoder.repertoire };
  const ascii = { ...usual, repertoire: asciiRepertoire("ASCII"), hex: true };
  const markup = new Escaper(IN_LITERAL, usual);
  const literal = lenientLiteral(job, markup);
  const doctype = (dtd: Dtd): string => {
    const declares = dtd.declarations.some((item) => "name" in item);
    const how = { ...usual, literal, expandsDefaults: settings.parse.expandEntities };
    return doctypeMarkup(dtd, declares ? subsetMarkup(dtd, how) : "", usual);
  };
  return {
    encoder,
    escapers: {
      text: asciiOnly === "text and attributes"
        ? new Escaper(IN_TEXT, ascii)
        : new Escaper({ ...IN_TEXT, "\r": "&#13;" }, usual),
      attribute: new Escaper(IN_ATTRIBUTE, asciiOnly === "nothing" ? usual : ascii),
      namespace: new Escaper({ ...IN_ATTRIBUTE, "&": "&#38;" }, usual),
      markup,
      literal,
    },
    planner: new DeclarationsFirst(tree),
    layout: null,
    prolog: "",
    separator: "\n",
    doctype,
    emptyTagEnd: null,
    keepsReference: () => true,
  };
}
