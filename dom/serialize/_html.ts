// From the options to a writer of HTML or XHTML, or of XML from an HTML document.

import type { HtmlOutput } from "../_html.ts";
import { DOCUMENT, NO_NODE } from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import { encoderFor } from "./_encoders.ts";
import { asciiRepertoire } from "./_escape.ts";
import { htmlAsXml } from "./_html_as_xml.ts";
import { holdsOnlyBlocks, isVoid, writtenName } from "./_html_elements.ts";
import { declaredLabel } from "./_html_markup.ts";
import { type HtmlStyle, HtmlWriter } from "./_html_writer.ts";
import type { SerializeOptions } from "./_options.ts";
import { textOf } from "./_string.ts";
import { checkChoice, layoutOf, type Style, styleOf } from "./_style.ts";
import { TreeWriter } from "./_writer.ts";

type Target = "string" | "bytes";

function declaresEncoding(tree: Tree, root: number): boolean {
  for (let row = root; row !== NO_NODE; row = tree.following(row, root)) {
    for (let at = tree.firstAttribute(row); at !== NO_NODE; at = tree.nextSibling(at)) {
      if (declaredLabel(tree, at) !== undefined) return true;
    }
  }
  return false;
}

function refuseOptions(options: SerializeOptions, method: string, names: readonly string[]): void {
  for (const [name, value] of Object.entries(options)) {
    if (value && (names.includes(name) || value === "text-lines")) {
      throw new TypeError(`Option "${name}" cannot be ${JSON.stringify(value)} in ${method}`);
    }
  }
}

/** The style in which the library writes a row as HTML. */
function htmlStyleOf(
  tree: Tree,
  root: number,
  options: SerializeOptions,
  target: Target,
): HtmlStyle {
  refuseOptions(options, "HTML", ["declaration", "emptyTags", "preserve"]);
  const label = options.encoding ?? "UTF-8";
  const encoder = encoderFor(label);
  const whole = tree.kind(root) === DOCUMENT;
  // Where the label could be lost or untrue, only ASCII is written: it reads the same as UTF-8.
  let { repertoire } = encoder;
  if (repertoire === null) {
    if (encoder.name !== "utf-8" && (target === "string" || encoder.name !== "utf-16")) {
      throw new TypeError(`Cannot write HTML in ${label}: use "UTF-8", or for bytes "UTF-16"`);
    }
  } else if (target === "string") repertoire = asciiRepertoire(`${repertoire.label} in a string`);
  else if (!whole || !declaresEncoding(tree, root)) {
    repertoire = asciiRepertoire(`${repertoire.label} with no "<meta charset>"`);
  }
  return {
    encoder,
    repertoire,
    label: whole ? label : null,
    layout: layoutOf(tree, root, options),
    doctype: !whole || options.doctype !== false,
    asBrowser: false,
  };
}

/** XHTML 1.0 Appendix C: XML that an HTML parser reads in the same way. */
function asXhtml(tree: Tree, style: Style): Style {
  const emptyTagEnd = (row: number): string | null => {
    const name = writtenName(tree, row);
    return name === "" || isVoid(name) ? " />" : null;
  };
  const opens = (row: number): boolean => holdsOnlyBlocks(tree, row);
  return { ...style, emptyTagEnd, layout: style.layout && { ...style.layout, opens } };
}

/** The writer for an HTML document or a method other than XML. Null if neither is asked for. */
export function htmlWriterFor(
  from: Tree,
  row: number,
  options: SerializeOptions,
  target: Target,
): HtmlWriter | TreeWriter | null {
  const { html } = from.info;
  const { method = html ? "html" : "xml" } = options;
  if (method === "xml" && !html) return null;
  checkChoice("method", method, ["xml", "html", "xhtml"]);
  if (method === "html") {
    return new HtmlWriter(htmlStyleOf(from, row, options, target)).start(from, row);
  }
  if (method === "xhtml") refuseOptions(options, "XHTML", ["emptyTags", "preserve"]);
  else if ("preserve" in options) refuseOptions(options, "XML made from HTML", ["preserve"]);
  const label = from.kind(row) === DOCUMENT ? options.encoding ?? "UTF-8" : null;
  const { tree, root } = html ? htmlAsXml(from, row, label) : { tree: from, root: row };
  const style = styleOf(tree, root, options, target);
  return new TreeWriter(tree, method === "xhtml" ? asXhtml(tree, style) : style).start(root);
}

/** What the nodes of an HTML document write themselves with. */
export const HTML_OUTPUT: HtmlOutput = {
  serialize: (tree, row, options) => textOf(htmlWriterFor(tree, row, options, "string")!),
  asBrowser(tree, element, part) {
    const writer = new HtmlWriter({ ...htmlStyleOf(tree, element, {}, "string"), asBrowser: true });
    if (part === "outer") writer.start(tree, element);
    else writer.startInside(tree, element);
    writer.fill(Infinity);
    return writer.takeText();
  },
};
