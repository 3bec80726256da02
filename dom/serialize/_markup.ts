// The markup of the nodes that have no children, checked so that it reads back the same.

import { isSpace } from "../_chars.ts";
import { normalizeLineEnds, predefinedEntity } from "../_source.ts";
import { type Escaper, refuse } from "./_escape.ts";

/** Gives a text for a place that can hold no references, or refuses it. `what` names the place. */
export type Literal = (text: string, what: string) => string;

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
