import { isSpace } from "../dom/_chars.ts";
import { ELEMENT, NO_NODE, TEXT } from "../dom/_rows.ts";
import type { Tree } from "../dom/_tree.ts";
import type { Tokenizer } from "./tokenizer/_tokenizer.ts";

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const AMPERSAND = 0x26;
const SLASH = 0x2f;
const SEMICOLON = 0x3b;
const LESS_THAN = 0x3c;

// What is known of the white space in an element.
const UNKNOWN = 0;
const PRESERVE = 1;
/** It says or inherits `xml:space="default"`. */
const DEFAULT = 2;
/** It has shown text of a kind that marks it as mixed. Its children do not inherit this. */
const MIXED = 3;

/**
 * Decides which white space is only layout, as libxml2 does, so that formatted output equals
 * xmllint's. A declaration of element content decides. With none, white space is layout if markup
 * follows it, it is not all that the element holds, and no text has shown the element to be mixed.
 */
export class BlankFilter {
  readonly #tokenizer: Tokenizer;
  readonly #tree: Tree;
  /** The state of each open element, by depth. */
  readonly #states: number[] = [UNKNOWN];

  constructor(tokenizer: Tokenizer, tree: Tree) {
    this.#tokenizer = tokenizer;
    this.#tree = tree;
  }

  /** Notes the current start tag. */
  enter(): void {
    const { tag, depth, input } = this.#tokenizer;
    let space = null;
    for (let i = 0; tag.needsCare && i < tag.count; i++) {
      const attribute = tag.attributes[i];
      if (attribute.lexeme.text === "xml:space") space = attribute.value(input.source);
    }
    this.enterAt(depth, space);
  }

  /** Notes an element that opens at a depth, and its `xml:space`. */
  enterAt(depth: number, space: string | null): void {
    const inherited = this.#states[depth - 1] === MIXED ? UNKNOWN : this.#states[depth - 1];
    this.#states[depth] = space === "preserve"
      ? PRESERVE
      : space === "default"
      ? DEFAULT
      : inherited;
  }

  /** Whether the current text, which would go last in `parent`, is to be dropped. It may shorten it. */
  drops(parent: number): boolean {
    const { input, valueStart, valueEnd, depth } = this.#tokenizer;
    const state = this.#states[depth];
    if (state === PRESERVE || state === MIXED) return false;
    const blankEnd = Math.min(input.afterSpace(valueStart), valueEnd);
    if (blankEnd === valueEnd && this.#isLayout(parent, valueEnd)) return true;
    const start = afterBlankLines(input.bytes, valueStart, blankEnd);
    if (start > valueStart && this.#isLayout(parent, start)) this.#tokenizer.valueStart = start;
    // It reads an entity apart from the element that refers to it.
    const inEntity = input.parent !== null && depth === input.elementDepth;
    if (state === UNKNOWN && !inEntity && marksMixed(input.bytes, valueStart, valueEnd)) {
      this.#states[depth] = MIXED;
    }
    return false;
  }

  /** Whether white space that ends at an offset is layout. */
  #isLayout(parent: number, end: number): boolean {
    const tree = this.#tree;
    const { input: { bytes }, context } = this.#tokenizer;
    if (context.dtd !== null && tree.kind(parent) === ELEMENT) {
      const declaration = context.dtd.element(tree.name(parent).qualified);
      if (declaration !== undefined) return declaration.content.type === "children";
    }
    if (bytes[end] !== LESS_THAN && bytes[end] !== CARRIAGE_RETURN) return false;
    const first = tree.firstChild(parent);
    if (first === NO_NODE) return bytes[end + 1] !== SLASH;
    return tree.kind(first) !== TEXT && tree.kind(tree.lastChild(parent)) !== TEXT;
  }
}

/** libxml2 ends a text at each CR LF, until two come in a row. So leading lines can go alone. */
function afterBlankLines(bytes: Uint8Array, start: number, blankEnd: number): number {
  for (let at = start; at < blankEnd; at++) {
    if (bytes[at] !== CARRIAGE_RETURN) continue;
    start = at;
    if (bytes[at + 1] !== LINE_FEED || bytes[at + 2] === CARRIAGE_RETURN) break;
  }
  return start;
}

/** Whether a text has a run between references that starts blank or goes beyond ASCII. */
function marksMixed(bytes: Uint8Array, start: number, end: number): boolean {
  if (isSpace(bytes[start])) return true;
  for (let at = start; at < end; at++) {
    if (bytes[at] >= 0x80 || bytes[at] === CARRIAGE_RETURN) return true;
    if (bytes[at] !== AMPERSAND) continue;
    at = bytes.indexOf(SEMICOLON, at);
    if (isSpace(bytes[at + 1])) return true;
  }
  return false;
}
