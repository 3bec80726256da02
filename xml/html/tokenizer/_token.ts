import type { Input } from "../_input.ts";
import { Value } from "./_value.ts";
import { type Word, Words } from "./_words.ts";

export const Kind = { Text: 0, StartTag: 1, EndTag: 2, Comment: 3, Doctype: 4, End: 5 } as const;
export type Kind = typeof Kind[keyof typeof Kind];

export interface Attribute {
  name: Word;
  readonly value: Value;
}

export interface Doctype {
  name: string | null;
  publicId: string | null;
  systemId: string | null;
  forceQuirks: boolean;
}

/** The current token. The tokenizer fills the same object each time. */
export class Token {
  readonly words: Words;
  kind: Kind = Kind.End;
  /** The span of the whole markup. */
  start = 0;
  end = 0;
  /** Of a tag. */
  name: Word;
  selfClosing = false;
  /** A tag has the first `attributeCount` of these. */
  readonly attributes: Attribute[] = [];
  attributeCount = 0;
  /** Of text or a comment. Text runs up to the next other token. */
  readonly value: Value;
  doctype: Doctype | null = null;

  constructor(input: Input) {
    this.words = new Words(input);
    this.name = this.words.named("");
    this.value = new Value(input);
  }

  /** The value of one of the tag's attributes. */
  attribute(name: string): string | undefined {
    for (let i = 0; i < this.attributeCount; i++) {
      if (this.attributes[i].name.text === name) return this.attributes[i].value.text;
    }
  }
}
