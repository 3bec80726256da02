// The markup of the nodes that have no children, checked so that it reads back the same.

import { isName, isSpace } from "../_chars.ts";
import { NO_NODE, WAS_READ } from "../_rows.ts";
import { normalizeLineEnds, predefinedEntity } from "../_source.ts";
import type { Tree } from "../_tree.ts";
import { type Escaper, refuse } from "./_escape.ts";

/** Gives a text for a place that can hold no references, or refuses it. `what` names the place. */
export type Literal = (text: string, what: string) => string;

/** Gives a name, or refuses one that XML does not allow. */
export function checkedName(name: string): string {
  if (/^[A-Za-z_][\w:.-]*$/.test(name) || isName(name)) return name;
  refuse("invalid-name", `Cannot write "${name}": it is not an XML name`);
}

/** Refuses to replace a reference by its content if that was never read. */
export function checkExpandable(tree: Tree, reference: number): void {
  if (tree.firstChild(reference) !== NO_NODE || tree.has(reference, WAS_READ)) return;
  checkTextKnown(tree, tree.name(reference).qualified);
}

/** Refuses to replace a reference to any entity but an internal one. */
export function checkTextKnown(tree: Tree, name: string): void {
  for (const dtd of tree.doctypes.values()) {
    if (typeof dtd.entity(name)?.value === "string") return;
  }
  const reason = `Cannot replace "&${name};" by its text, as output without its DTD needs`;
  refuse("undeclared-entity", `${reason}: the entity was never read`);
}

/** Like `checkExpandable`, for each reference that an attribute keeps. */
export function checkValueExpandable(tree: Tree, attribute: number): void {
  const literal = tree.info.source.slice(tree.starts[attribute], tree.ends[attribute]);
  for (const [, name] of literal.matchAll(/&([^#;]+);/g)) {
    if (predefinedEntity(name) === undefined) checkTextKnown(tree, name);
  }
}

/** XML 1.0 §2.5. */
export function commentMarkup(data: string, literal: Literal): string {
  if (data.includes("--") || data.endsWith("-")) {
    refuse("invalid-comment", 'Cannot write a comment that holds "--" or ends in "-"');
  }
  return `<!--${literal(data, "a comment")}-->`;
}

/** XML 1.0 §2.6. `spaced` asks for a space after the target even if there is no data. */
export function instructionMarkup(
  target: string,
  data: string,
  literal: Literal,
  spaced = false,
): string {
  const fault = target.toLowerCase() === "xml"
    ? 'the target is reserved; use the "declaration" option'
    : data.includes("?>")
    ? 'its data holds "?>"'
    : isSpace(data.charCodeAt(0))
    ? "its data starts with white space"
    : null;
  if (fault !== null) {
    refuse("invalid-instruction", `Cannot write the processing instruction "${target}": ${fault}`);
  }
  const space = spaced || data !== "" ? " " : "";
  return `<?${target}${space}${literal(data, "a processing instruction")}?>`;
}

/** XML 1.0 §2.7. What one section cannot hold goes between two. */
export function cdataMarkup(data: string, escaper: Escaper): string {
  const split = data.replaceAll("]]>", "]]]]><![CDATA[>");
  const escaped = escaper.escape(split, (reference) => `]]>${reference}<![CDATA[`);
  const markup = `<![CDATA[${escaped}]]>`;
  return escaped === split ? markup : markup.replace(/(?<=^|;)<!\[CDATA\[\]\]>(?=&#|$)/g, "");
}

/**
 * Writes an attribute value from its source text, with its references to declared entities left in.
 * `reference` gives the markup for one of those.
 */
export function valueWithReferences(
  source: string,
  escaper: Escaper,
  reference: (name: string) => string,
): string {
  const spaced = normalizeLineEnds(source, escaper.xml11).replace(/[\t\n]/g, " ");
  return spaced.replace(/&([^;]+);|[^&]+/g, (text, name?: string) => {
    if (name === undefined) return escaper.escape(text);
    const char = name.startsWith("#")
      ? String.fromCodePoint(Number(`0${name.slice(1)}`))
      : predefinedEntity(name);
    return char === undefined ? reference(name) : escaper.escape(char);
  });
}
