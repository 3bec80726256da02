import { XmlError } from "../../../dom/_error.ts";
import { ROW } from "../../../dom/_handles.ts";
import { ATTRIBUTE, COMMENT, NO_NODE, TEXT } from "../../../dom/_rows.ts";
import type { Tree } from "../../../dom/_tree.ts";
import type { Input } from "../_input.ts";
import type { Token } from "../tokenizer/_token.ts";

/** A small input may cost as much as one of this many bytes. */
const FREE_BYTES = 1 << 21;
/** What a copied row costs, in steps, besides one for each character that it repeats. */
const ROW_COST = 16;

/**
 * Bounds the work of mending misnested markup, which by the standard's rules can grow with the
 * square of the input, in time, in nodes and in text.
 */
export class Budget {
  readonly #input: Input;
  readonly #token: Token;
  #steps: number;

  constructor(input: Input, token: Token, maxAmplification: number) {
    this.#input = input;
    this.#token = token;
    this.#steps = maxAmplification * (input.length + FREE_BYTES);
  }

  /** Pays for the rows from `first` on. Copies share their text, but whoever reads them does not. */
  spendOnCopies(tree: Tree, first: number): void {
    const rows = Array.from({ length: tree.size - first }, (_, index) => first + index);
    for (let row; (row = rows.pop()) !== undefined;) {
      const kind = tree.kind(row);
      const hasValue = kind === ATTRIBUTE || kind === TEXT || kind === COMMENT;
      const length = tree.name(row).qualified.length + (hasValue ? tree.value(row).length : 0);
      this.spend(ROW_COST + length);
      const content = tree.contents.get(row)?.[ROW] ?? NO_NODE;
      for (let at = content; at !== NO_NODE; at = tree.followingWithAttributes(at, content)) {
        rows.push(at);
      }
    }
  }

  spend(steps: number): void {
    if ((this.#steps -= steps) >= 0) return;
    throw new XmlError(
      'Misnested elements take too much work: option "maxAmplification" raises this limit',
      {
        code: "limit-exceeded",
        domain: "parser",
        details: { option: "maxAmplification" },
        ...this.#input.source.place(this.#token.start),
      },
    );
  }
}
