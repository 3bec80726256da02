/**
 * Reads HTML into the tree that a browser builds, by the WHATWG standard.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { parseHtml } from "@tagwire/tagwire/xml/html";
 *
 * const doc = parseHtml("<title>Menu</title><NAV><P>Tea &amp; cake<p class=new>Soup");
 * assert.equal(doc.title, "Menu");
 * assert.equal(doc.findValue("//nav/p"), "Tea & cake");
 * assert.equal(doc.querySelector("p.new")!.outerHTML, `<p class="new">Soup</p>`);
 * ```
 *
 * @module
 */

import { isNode, nodeAt, rowOf, treeOf } from "../dom/_handles.ts";
import { asciiLower } from "../dom/_html.ts";
import { ELEMENT } from "../dom/_rows.ts";
import type { Tree } from "../dom/_tree.ts";
import type { Document, DocumentFragment, Element } from "../dom/node.ts";
import { documentOf } from "../dom/node/_factory.ts";
import { HTML_OUTPUT } from "../dom/serialize/_html.ts";
import { essenceOf } from "./_document.ts";
import type { AsyncInput } from "./_input.ts";
import type { ParseOptions } from "./_options.ts";
import { buildHtml, buildHtmlAsync } from "./html/_build.ts";
import { type Context, contextAt } from "./html/_construct.ts";
import type { AsyncHtmlOptions, HtmlOptions } from "./html/_options.ts";
import { DOMParser as XmlDomParser } from "./parse.ts";

export type { AsyncHtmlOptions, HtmlOptions };

function parseInContext(html: string, context: Element): DocumentFragment {
  return parseHtmlFragment(html, { context });
}

/** The document node of a tree, whose nodes can write HTML and be given `innerHTML`. */
function htmlDocumentOf(tree: Tree): Document {
  tree.info.htmlOutput = HTML_OUTPUT;
  tree.info.parseHtml = parseInContext;
  return documentOf(tree);
}

/**
 * Parses a document. Any text is HTML, so faults in it go to `onWarning` and are not thrown. Bytes
 * are decoded as a browser would decode them, and copied.
 *
 * @throws {XmlError} If the input passes a limit.
 */
export function parseHtml(input: string | Uint8Array, options: HtmlOptions = {}): Document {
  return htmlDocumentOf(buildHtml(input, options).tree);
}

/**
 * Reads a stream, Response or Blob to its end, and parses it. Gzip is detected. A Response gives
 * its URL and charset; its status is not looked at.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { parseHtmlAsync } from "@tagwire/tagwire/xml/html";
 *
 * const doc = await parseHtmlAsync(new Response("<h1>News</h1>"));
 * assert.equal(doc.body!.innerHTML, "<h1>News</h1>");
 * ```
 */
export async function parseHtmlAsync(
  input: AsyncInput,
  options: AsyncHtmlOptions = {},
): Promise<Document> {
  return htmlDocumentOf(await buildHtmlAsync(input, options));
}

/** The options of {@linkcode parseHtmlFragment}. */
export interface HtmlFragmentOptions extends HtmlOptions {
  /**
   * The element whose content the input is, or its name: that of an HTML element, `"svg"` or
   * `"math"`. An element's document owns the result. The default is `"template"`, in which the
   * input can also start with a part of a table.
   */
  context?: Element | string;
}

function contextOf(context: Element | string): Context {
  if (typeof context === "string" && /^[a-z][^\s/>]*$/i.test(context)) {
    const name = asciiLower(context);
    return { name, vocabulary: name === "svg" || name === "math" ? name : "html" };
  }
  if (isNode(context) && context.nodeType === ELEMENT) {
    return contextAt(treeOf(context), rowOf(context));
  }
  throw new TypeError('Option "context" must be an element or the name of one, such as "tr"');
}

/**
 * Parses the content of an element, as setting its `innerHTML` does.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { parseHtmlFragment } from "@tagwire/tagwire/xml/html";
 *
 * const rows = parseHtmlFragment("<td>1<td>2", { context: "tbody" });
 * assert.equal(rows.toString(), "<tr><td>1</td><td>2</td></tr>");
 * ```
 */
export function parseHtmlFragment(
  input: string | Uint8Array,
  options: HtmlFragmentOptions = {},
): DocumentFragment {
  const { context = "template" } = options;
  const around = contextOf(context);
  const owner = typeof context === "string" ? null : context.ownerDocument;
  const scripting = options.scripting ?? (owner !== null && treeOf(owner).info.scripting);
  const { tree, root } = buildHtml(input, { ...options, scripting }, around);
  htmlDocumentOf(tree);
  const fragment = nodeAt(tree, root) as DocumentFragment;
  return owner?.adoptNode(fragment) ?? fragment;
}

/**
 * The web's `DOMParser`, for HTML and XML. The one in `xml/parse` reads only XML, so that a program
 * which needs no more does not load the HTML parser. In the XHTML that this one reads, selectors
 * such as `:checked` work too.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { DOMParser } from "@tagwire/tagwire/xml/html";
 *
 * const parser = new DOMParser();
 * assert.equal(parser.parseFromString("<p>Tea", "text/html").body!.textContent, "Tea");
 * assert.equal(parser.parseFromString("<p/>", "text/xml").documentElement!.tagName, "p");
 * ```
 */
export class DOMParser extends XmlDomParser {
  readonly #options: HtmlOptions;

  /** Makes a parser that uses these options for every document of the kind that they apply to. */
  constructor(options: ParseOptions & HtmlOptions = {}) {
    super(options);
    this.#options = options;
  }

  /** Parses a text whose media type is `text/html` or one of XML's. Parameters mean nothing. */
  override parseFromString(text: string, type: string = "application/xml"): Document {
    if (essenceOf(type) === "text/html") return parseHtml(text, this.#options);
    return super.parseFromString(text, type);
  }
}
