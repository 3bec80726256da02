// HTML as xmllint writes it: with its line breaks, its quotes and the references of HTML 4.

import { HTML_NAMESPACE, htmlName } from "../../dom/_html.ts";
import {
  ATTRIBUTE,
  CDATA,
  COMMENT,
  DOCUMENT_ROW,
  DOCUMENT_TYPE,
  ELEMENT,
  NO_NODE,
  PROCESSING_INSTRUCTION,
  TEXT,
  UNDELIMITED,
} from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";
import { encoderFor } from "../../dom/serialize/_encoders.ts";
import { isRawText, isVoid } from "../../dom/serialize/_html_elements.ts";
import { HtmlMarkup } from "../../dom/serialize/_html_markup.ts";
import { CHUNK_SIZE } from "../../dom/serialize/_writer.ts";
import { rootElementOf } from "../../xml/_row_builder.ts";
import type { Producer } from "../_replace_file.ts";
import { encodingDeclarations } from "./_html.ts";
import { namedReferences } from "./_html_entities.ts";
import type { Job } from "./_job.ts";
import { attributesOf, childrenOf } from "./_rows.ts";
import { declareEncoding, isBooleanAttribute } from "./_xhtml.ts";

/** The elements of HTML 4 that are not inline. */
const BLOCK = new RegExp(
  "^(address|area|base|blockquote|body|caption|center|col|colgroup|d[dlt]|dir|div|fieldset|form|" +
    "frame|frameset|h[1-6r]|head|html|isindex|legend|li|link|menu|meta|noframes|noscript|[ou]l|" +
    "optgroup|option|p|param|pre|style|table|tbody|t[dhr]|tfoot|thead|title)$",
);

/** How one document is written. */
interface Manner {
  readonly label: string;
  /** Whether blocks go on lines of their own. */
  readonly breaks: boolean;
  /** The references for what is not ASCII, if all of that is to have them. */
  readonly references: ReadonlyMap<string, string> | null;
}

class Speller {
  readonly #tree: Tree;
  readonly #manner: Manner;
  readonly #markup: HtmlMarkup;

  constructor(tree: Tree, manner: Manner) {
    const { label } = manner;
    const { repertoire } = encoderFor(label);
    this.#tree = tree;
    this.#manner = manner;
    this.#markup = new HtmlMarkup(tree, { asBrowser: false, repertoire, label });
  }

  /** In xmllint a no-break space is like any other character beyond ASCII. */
  #respell(markup: string): string {
    const { references, label } = this.#manner;
    if (references !== null) {
      // A reference to a C1 control would be read as a letter of windows-1252.
      const reference = (char: string): string =>
        references.get(char) ?? `&#${char.codePointAt(0)};`;
      return markup.replace(/[^\0-\x9F]/gu, reference);
    }
    if (!markup.includes("&nbsp;")) return markup;
    const held = encoderFor(label).repertoire?.has(0xa0) ?? true;
    return markup.replaceAll("&nbsp;", held ? "\xA0" : "&#160;");
  }

  attribute(row: number): string {
    const tree = this.#tree;
    const markup = this.#markup.attribute(row);
    const name = markup.slice(0, markup.indexOf('="', 1));
    const bare = tree.has(row, UNDELIMITED) ||
      (isBooleanAttribute(name) && [name, ""].includes(tree.value(row).toLowerCase()));
    if (bare) return ` ${name}`;
    let value = markup.slice(name.length + 2, -1).replaceAll("&quot;", '"');
    if (/^(href|src|action)$/.test(name) || (name === "name" && this.#is(tree.parent(row), "a"))) {
      value = tree.value(row).replace(/^[ \t\r\n]+/, "").toWellFormed()
        .replace(/[^\w.!~*'()@/:=?;#%&,+<>-]+/g, encodeURIComponent)
        .replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
    }
    value = this.#respell(value);
    if (value.includes('"') && !value.includes("'")) return ` ${name}='${value}'`;
    return ` ${name}="${value.replaceAll('"', "&quot;")}"`;
  }

  #is(row: number, name: string): boolean {
    return htmlName(this.#tree, row) === name;
  }

  /** A line break, if `block` is one and `beside` is no text. xmllint spares names in "p". */
  #break(block: number, beside: number, holder: number): string {
    const tree = this.#tree;
    const breaks = this.#manner.breaks && beside !== NO_NODE && tree.kind(beside) !== TEXT &&
      BLOCK.test(htmlName(tree, block)) && !tree.name(holder).local.startsWith("p");
    return breaks ? "\n" : "";
  }

  #breakInside(row: number, beside: number): string {
    const tree = this.#tree;
    return tree.firstChild(row) === tree.lastChild(row) ? "" : this.#break(row, beside, row);
  }

  /** Whether a row's children are written with it. */
  isWhole(row: number): boolean {
    return this.#tree.kind(row) === ELEMENT && isRawText(htmlName(this.#tree, row), false);
  }

  start(row: number): string {
    const tree = this.#tree;
    const markup = this.#markup;
    switch (tree.kind(row)) {
      case ELEMENT: {
        const attributes = attributesOf(tree, row).map((at) => this.attribute(at)).join("");
        return `<${markup.tagName(row)}${attributes}>` +
          (this.isWhole(row) ? markup.rawText(row) : this.#breakInside(row, tree.firstChild(row)));
      }
      case TEXT:
      case CDATA:
        return this.#respell(markup.text(row));
      case ATTRIBUTE:
        return this.attribute(row);
      case COMMENT:
        return markup.comment(row);
      case PROCESSING_INSTRUCTION:
        return markup.instruction(row);
      case DOCUMENT_TYPE:
        return `${markup.doctype(row)}\n`;
      default:
        return "";
    }
  }

  end(row: number): string {
    const tree = this.#tree;
    if (tree.kind(row) !== ELEMENT) return row === DOCUMENT_ROW ? "\n" : "";
    const name = htmlName(tree, row);
    const next = tree.nextSibling(row);
    // xmllint leaves an empty `li` open, which is safe only before another or at the list's end.
    const open = isVoid(name) ||
      (name === "li" && tree.firstChild(row) === NO_NODE &&
        (next === NO_NODE || this.#is(next, "li")));
    const tag = open
      ? ""
      : `${this.#breakInside(row, tree.lastChild(row))}</${this.#markup.tagName(row)}>`;
    return tag + this.#break(row, next, tree.parent(row));
  }
}

function produce(tree: Tree, root: number, manner: Manner): Producer {
  const speller = new Speller(tree, manner);
  const encoder = encoderFor(manner.label);
  return (write) => {
    let text = encoder.marked ? "\uFEFF" : "";
    for (let row = root; row !== NO_NODE;) {
      if (text.length > CHUNK_SIZE) {
        write(encoder.encode(text));
        text = "";
      }
      text += speller.start(row);
      if (tree.firstChild(row) !== NO_NODE && !speller.isWhole(row)) {
        row = tree.firstChild(row);
        continue;
      }
      text += speller.end(row);
      while (row !== root && tree.nextSibling(row) === NO_NODE) {
        text += speller.end(row = tree.parent(row));
      }
      row = row === root ? NO_NODE : tree.nextSibling(row);
    }
    write(encoder.encode(text));
  };
}

function childNamed(tree: Tree, name: string): number {
  const isIt = (row: number): boolean => htmlName(tree, row) === name;
  return childrenOf(tree, rootElementOf(tree)).find(isIt) ?? NO_NODE;
}

/** A browser moves the white space after `</body>` into the body, which would grow at each run. */
function dropTrailingBlanks(tree: Tree): void {
  const { bytes, length } = tree.info.source;
  const tail = String.fromCharCode(...bytes.subarray(Math.max(0, length - 256), length));
  const blanks = /(?:<\/(?:body|html)>[ \t\r\n]*)+$/i.exec(tail)?.[0]
    .replace(/<.*?>/g, "").replace(/\r\n?/g, "\n");
  const last = tree.lastChild(childNamed(tree, "body"));
  if (!blanks || tree.kind(last) !== TEXT || !tree.value(last).endsWith(blanks)) return;
  if (tree.value(last) === blanks) tree.detach(last);
  else tree.setValue(last, tree.value(last).slice(0, -blanks.length));
}

/** The job's HTML document, or a node of it. */
export function htmlMarkup({ tree, settings, run }: Job, root: number = DOCUMENT_ROW): Producer {
  const formats = settings.pretty === 1;
  const label = settings.encoding ?? (formats ? null : tree.info.encoding) ?? "UTF-8";
  if (root === DOCUMENT_ROW) dropTrailingBlanks(tree);
  if (root === DOCUMENT_ROW && (formats || settings.encoding !== null)) {
    const head = childNamed(tree, "head");
    if (head !== NO_NODE) declareEncoding(tree, head, label, HTML_NAMESPACE);
  }
  const byHeader = encodingDeclarations(tree).some((row) => tree.name(row).local === "content");
  const named = settings.encoding === null && (formats || !byHeader);
  return produce(tree, root, {
    label,
    breaks: formats || settings.encoding === null,
    references: named ? run.once(namedReferences) : null,
  });
}
