/** How CBOR is written. */
export interface CborEncodeOptions {
  /** How deep values may nest. The default is 100. */
  maxDepth?: number;
  /** What an error's path starts with. The default is `"value"`. */
  name?: string;
  /**
   * Is asked about each function, symbol and instance of a class that the codec has no form for. It
   * gives what to write in its place, often a `Tagged`, or undefined to refuse. Its throws pass.
   */
  replace?: (value: unknown) => unknown;
}

/**
 * Writes CBOR: undefined, null, booleans, numbers, strings, arrays, plain objects, `Uint8Array` and
 * `ArrayBuffer`, bigint (tags 2 and 3 always, so that it comes back a bigint), Date (tag 1), Set (tag
 * 258), Map (tag 259), `Tagged` and `Simple`. Anything else is an `EncodeError` with its path.
 */
export declare function encodeCbor(value: unknown, options?: CborEncodeOptions): Uint8Array;
