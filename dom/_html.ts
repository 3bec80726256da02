// What the DOM, XPath, selectors and the serializer know of HTML.

import { NO_NODE } from "./_rows.ts";
import type { Tree } from "./_tree.ts";
import type { SerializeOptions } from "./serialize/_options.ts";

export const HTML_NAMESPACE = "http://www.w3.org/1999/xhtml";
export const SVG_NAMESPACE = "http://www.w3.org/2000/svg";
export const MATHML_NAMESPACE = "http://www.w3.org/1998/Math/MathML";
export const XLINK_NAMESPACE = "http://www.w3.org/1999/xlink";

/** How the nodes of an HTML document are written. */
export interface HtmlOutput {
  serialize(tree: Tree, row: number, options: SerializeOptions): string;
  /** An element, or what is in it, as a browser's `outerHTML` and `innerHTML` give it. */
  asBrowser(tree: Tree, element: number, part: "outer" | "inner"): string;
}

/** The states that a form control can be in. */
export type FormState = "checked" | "enabled" | "disabled" | "required" | "optional";

/** Lowers the case of ASCII letters alone. */
export function asciiLower(text: string): string {
  return /[A-Z]/.test(text) ? text.replace(/[A-Z]+/g, (run) => run.toLowerCase()) : text;
}

/** Whether a row is an HTML element in an HTML document, where the case of names means nothing. */
export function ignoresCase(tree: Tree, row: number): boolean {
  return tree.info.html && tree.name(row).namespace === HTML_NAMESPACE;
}

/** The local name of an element in the HTML namespace; `""` for any other. */
export function htmlName(tree: Tree, row: number): string {
  const name = tree.name(row);
  return name.namespace === HTML_NAMESPACE ? name.local : "";
}

/** The value of an element's attribute that is in no namespace, or null. */
export function attributeValue(tree: Tree, element: number, local: string): string | null {
  for (let row = tree.firstAttribute(element); row !== NO_NODE; row = tree.nextSibling(row)) {
    const name = tree.name(row);
    if (name.local === local && name.namespace === null) return tree.value(row);
  }
  return null;
}
