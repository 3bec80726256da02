// What a tokenizer is given and what it gives.

import type { Dtd } from "../../dom/_declarations.ts";
import type { Name } from "../../dom/_names.ts";
import type { Lexeme, Lexicon } from "./_lexicon.ts";
import type { Failure } from "./_scanner.ts";

/** What `Tokenizer.next` found, and the fields that describe it. */
export const Token = {
  /** `name` and `tag`. An empty-element tag is followed by an `EndTag` with an empty span. */
  StartTag: 0,
  /** `name`. */
  EndTag: 1,
  /** `value()`. One stretch of text can come as several tokens. */
  Text: 2,
  /** `value()`. */
  Cdata: 3,
  /** `value()`. */
  Comment: 4,
  /** `name` and `value()`. */
  Instruction: 5,
  /** `name`. The entity's tokens and an `EntityEnd` follow. */
  EntityStart: 6,
  EntityEnd: 7,
  /** `name`: a reference to an entity that is undeclared or was not loaded. */
  SkippedEntity: 8,
  /** `context.dtd`, with all that was read of it. */
  Doctype: 9,
  /** `declaration`. */
  Declaration: 10,
  /** Only in recovery: the tokens up to `PatchEnd` stand in for broken markup. They need not nest. */
  PatchStart: 11,
  PatchEnd: 12,
  /** Only in recovery: the root element, which had ended, is open again. */
  Reopen: 13,
  /** Call `write`. */
  NeedInput: 14,
  /** Answer `entities.request` with `entities.supply`. */
  NeedResource: 15,
  End: 16,
} as const;
export type Token = typeof Token[keyof typeof Token];

/** What a fragment is read as part of. */
export interface FragmentContext {
  readonly namespaces: Iterable<readonly [prefix: string, namespace: string]>;
  readonly dtd: Dtd | null;
  readonly xml11: boolean;
}

/** How a tokenizer is used, as opposed to what the user asked for. */
export interface TokenizerSetup {
  /** Keeps the whole text, so that spans stay valid. Otherwise `write` ends their life. */
  retain?: boolean;
  /** Reads content, with any number of elements and text at the top, in place of a document. */
  fragment?: FragmentContext;
  lexicon?: Lexicon;
}

/** The part of a document in which a fault lies. */
export type Region = "declaration" | "prolog" | "doctype" | "content" | "epilog";

/** What takes over from a tokenizer when the input is not well-formed. */
export interface Repairer {
  /** Is called once the whole input has come, before any of it is read. */
  prepare(): void;
  /** Moves the tokenizer past a fault, and gives the token to hand on, or null to read on. */
  repair(failure: Failure, region: Region): Token | null;
}

/** An element whose end has not come. The record is used again. */
export interface OpenElement {
  lexeme: Lexeme;
  name: Name;
  start: number;
  /** Its line, once its text has been discarded; else 0. */
  line: number;
  /** How many bindings were made before its own. */
  bindings: number;
}
