import { isSpace } from "../dom/_chars.ts";
import { ELEMENT, NO_NODE, TEXT } from "../dom/_rows.ts";
import type { Tree } from "../dom/_tree.ts";
import type { Tokenizer } from "./tokenizer/_tokenizer.ts";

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
    let state = this.#states[depth - 1] === MIXED ? UNKNOWN : this.#states[depth - 1];
    for (let i = 0; tag.needsCare && i < tag.count; i++) {
      if (tag.attributes[i].lexeme.text !== "xml:space") continue;
      const value = tag.attributes[i].value(input.source);
      state = value === "preserve" ? PRESERVE : value === "default" ? DEFAULT : state;
    }
    this.#states[depth] = state;
  }

  /** Whether the current text, which would go last in `parent`, is to be dropped. */
  drops(parent: number): boolean {
    const { input, valueStart, valueEnd, depth } = this.#tokenizer;
    const state = this.#states[depth];
    if (state === PRESERVE || state === MIXED) return false;
    if (input.afterSpace(valueStart) >= valueEnd && this.#isLayout(parent)) return true;
    if (state === UNKNOWN && marksMixed(input.bytes, valueStart, valueEnd)) {
      this.#states[depth] = MIXED;
    }
    return false;
  }

  #isLayout(parent: number): boolean {
    const tree = this.#tree;
    const { input: { bytes }, valueEnd, context } = this.#tokenizer;
    if (context.dtd !== null && tree.kind(parent) === ELEMENT) {
      const declaration = context.dtd.element(tree.name(parent).qualified);
      if (declaration !== undefined) return declaration.content.type === "children";
    }
    if (bytes[valueEnd] !== LESS_THAN) return false;
    const first = tree.firstChild(parent);
    if (first === NO_NODE) return bytes[valueEnd + 1] !== SLASH;
    return tree.kind(first) !== TEXT && tree.kind(tree.lastChild(parent)) !== TEXT;
  }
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
