import { asciiLower } from "../../../dom/_html.ts";
import type { Input } from "../_input.ts";
import { decode, Syntax } from "./_value.ts";

const SLOTS = 256;

/** The name of a tag or attribute, in lower case. Equal names are the same object. */
export interface Word {
  readonly text: string;
  /** Counts the words from 0. */
  readonly index: number;
  /** The offset of the last tag that had an attribute of this name. */
  lastTag: number;
}

interface Spelling {
  readonly start: number;
  readonly length: number;
  readonly word: Word;
}

/** The names in one input. Those seen lately are found from their bytes, with no string made. */
export class Words {
  readonly #input: Input;
  readonly #byText = new Map<string, Word>();
  readonly #recent: (Spelling | undefined)[] = new Array(SLOTS);

  constructor(input: Input) {
    this.#input = input;
  }

  named(text: string): Word {
    let word = this.#byText.get(text);
    if (word === undefined) {
      this.#byText.set(text, word = { text, index: this.#byText.size, lastTag: -1 });
    }
    return word;
  }

  /** The word that a span spells. `hash` is any function of its bytes. */
  at(start: number, end: number, hash: number): Word {
    const { bytes } = this.#input;
    const length = end - start;
    const slot = (hash ^ hash >> 8) & (SLOTS - 1);
    const known = this.#recent[slot];
    if (known !== undefined && known.length === length) {
      let same = 0;
      while (same < length && bytes[known.start + same] === bytes[start + same]) same++;
      if (same === length) return known.word;
    }
    const word = this.named(asciiLower(decode(this.#input, start, end, Syntax.Raw)));
    // U+FFFD may stand for U+0000, which is an error each time, or for any lone surrogate.
    if (!/[\uFFFD\p{Cs}]/u.test(word.text)) this.#recent[slot] = { start, length, word };
    return word;
  }
}
