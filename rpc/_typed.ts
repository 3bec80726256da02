/** What a custom tag holds: text, or child elements by name. An array repeats an element. */
export type TagContent = string | { [name: string]: TagContent | TagContent[] };

/** A value together with the XML-RPC tag that it travels in. {@linkcode typed} makes one. */
export class Typed {
  /** The name of the type's element. */
  readonly tag: string;
  /** What the element holds. */
  readonly value: unknown;

  /** Pairs a tag and a value. */
  constructor(tag: string, value: unknown) {
    this.tag = tag;
    this.value = value;
  }
}

/**
 * Makes a value travel in a given tag. A number must fit a numeric tag. Text is written as it is,
 * escaped, and an object as child elements. Over JSON the value goes alone.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { encodeResponse, typed } from "@tagwire/tagwire/rpc/xmlrpc";
 *
 * const bytes = encodeResponse([typed("double", 3), typed("i8", 5), typed("money", "9.90")]);
 * assert.match(new TextDecoder().decode(bytes), /<double>3\.0<.*<i8>5<.*<money>9\.90</);
 * ```
 */
export function typed(
  tag: string,
  value: TagContent | number | bigint | boolean | Date | Uint8Array | object | null,
): Typed {
  return new Typed(tag, value);
}
