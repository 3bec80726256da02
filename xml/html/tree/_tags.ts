// HTML §13.2.4.2: the categories of elements.

import { HTML_NAMESPACE, MATHML_NAMESPACE, SVG_NAMESPACE } from "../../../dom/_html.ts";
import type { NameTable } from "../../../dom/_names.ts";
import type { Word } from "../tokenizer/_words.ts";
import { svgElementName } from "./_foreign_names.ts";
import type { OpenElement } from "./_open_elements.ts";

export const SPECIAL = 1;
/** Ends a search for an element in scope. */
export const BOUNDS_SCOPE = 2;
/** Special, but a new list item closes an open one across it. */
export const INSIDE_ITEM = 4;
export const IMPLIED_END = 8;
/** May be open when the body ends. */
export const OPTIONAL_END = 16;
export const HEADING = 32;
/** Holds only parts of a table. Anything else goes to a foster parent. */
export const TABLE_FRAME = 64;
export const TEMPLATE = 128;
export const FOREIGN = 256;
export const HTML_INTEGRATION_POINT = 512;
export const TEXT_INTEGRATION_POINT = 1024;
/** Its start tag closes any open SVG or MathML. */
export const ENDS_FOREIGN = 2048;
/** A start tag that is read as in the head, wherever it stands. */
export const HEAD_CONTENT = 4096;
/** A part of a table, which closes an open cell or caption. */
export const TABLE_PART = 8192;

/** The members of each category. Those of SVG and MathML have a prefix. */
const CATEGORIES: readonly (readonly [traits: number[], members: string])[] = [
  [
    [SPECIAL],
    `area article aside base basefont bgsound blockquote body br button center col colgroup dd
    details dir dl dt embed fieldset figcaption figure footer form frame frameset head header hgroup
    hr iframe img input keygen li link listing main menu meta nav noembed noframes noscript ol param
    plaintext pre script search section source style summary tbody textarea tfoot thead title tr
    track ul wbr xmp`,
  ],
  [[SPECIAL, INSIDE_ITEM], "address div p"],
  [[SPECIAL, HEADING, ENDS_FOREIGN], "h1 h2 h3 h4 h5 h6"],
  [
    [SPECIAL, BOUNDS_SCOPE],
    "applet caption html marquee object select table td template th math>annotation-xml",
  ],
  [[SPECIAL, BOUNDS_SCOPE, TEXT_INTEGRATION_POINT], "math>mi math>mo math>mn math>ms math>mtext"],
  [[SPECIAL, BOUNDS_SCOPE, HTML_INTEGRATION_POINT], "svg>foreignobject svg>desc svg>title"],
  [[IMPLIED_END, OPTIONAL_END], "dd dt li optgroup option p rb rp rt rtc"],
  [[OPTIONAL_END], "tbody td tfoot th thead tr body html"],
  [[TABLE_FRAME], "table tbody tfoot thead tr"],
  [[TABLE_PART], "caption col colgroup tbody td tfoot th thead tr"],
  [[TEMPLATE], "template"],
  [[HEAD_CONTENT], "base basefont bgsound link meta noframes script style template title"],
  [
    [ENDS_FOREIGN],
    `b big blockquote body br center code dd div dl dt em embed head hr i img li listing menu meta
    nobr ol p pre ruby s small span strong strike sub sup table tt u ul var`,
  ],
];

let traitsByKey: Map<string, number> | undefined;

function traitsOf(key: string): number {
  if (traitsByKey === undefined) {
    traitsByKey = new Map();
    for (const [traits, members] of CATEGORIES) {
      for (const member of members.split(/\s+/)) {
        traitsByKey.set(member, traits.reduce((a, b) => a | b, traitsByKey.get(member) ?? 0));
      }
    }
  }
  return traitsByKey.get(key) ?? 0;
}

export type Vocabulary = "html" | "svg" | "math";

/** A type of element. */
export interface Tag {
  /** The name of an HTML element. Any other has its vocabulary and ">", which no name holds, first. */
  readonly key: string;
  /** The name as a token has it. */
  readonly name: string;
  readonly vocabulary: Vocabulary;
  readonly traits: number;
  /** The id in the document's names, or 0 before the first element. */
  nameId: number;
  /** The innermost open element of this type. */
  innermost: OpenElement | null;
  /** How many are in the list of active formatting elements. */
  listed: number;
}

/** The types of element in one input. */
export class Tags {
  readonly #names: NameTable;
  readonly #byKey = new Map<string, Tag>();
  readonly #byWord: (Tag | undefined)[] = [];

  constructor(names: NameTable) {
    this.#names = names;
  }

  /** The HTML element that a token names. */
  of(word: Word): Tag {
    while (this.#byWord.length <= word.index) this.#byWord.push(undefined);
    return this.#byWord[word.index] ??= this.named(word.text);
  }

  named(name: string, vocabulary: Vocabulary = "html"): Tag {
    const key = vocabulary === "html" ? name : `${vocabulary}>${name}`;
    let tag = this.#byKey.get(key);
    if (tag === undefined) {
      const traits = traitsOf(key) | (vocabulary === "html" ? 0 : FOREIGN);
      tag = { key, name, vocabulary, traits, nameId: 0, innermost: null, listed: 0 };
      this.#byKey.set(key, tag);
    }
    return tag;
  }

  nameId(tag: Tag): number {
    if (tag.nameId !== 0) return tag.nameId;
    const { vocabulary, name } = tag;
    const namespace = { html: HTML_NAMESPACE, svg: SVG_NAMESPACE, math: MATHML_NAMESPACE };
    const local = vocabulary === "svg" ? svgElementName(name) : name;
    return tag.nameId = this.#names.intern(namespace[vocabulary], local, false).id;
  }
}
