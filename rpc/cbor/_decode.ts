/** How CBOR is read. */
export interface CborDecodeOptions {
  /** How deep arrays, maps and tags may nest. The default is 100. */
  maxDepth?: number;
  /** Gives the value of a tag that the codec does not know, in place of a `Tagged`. Its throws pass. */
  revive?: (tag: number | bigint, content: unknown) => unknown;
}

/**
 * Reads exactly one item, or throws a `DecodeError` that names the byte. An integer beyond 2^53 is a
 * bigint, a byte string is a copy, and an untagged map is a plain object if all its keys are text,
 * else a Map.
 */
export declare function decodeCbor(bytes: Uint8Array, options?: CborDecodeOptions): unknown;

/** Reads the first item of some bytes. It gives null if they stop before the item does. */
export declare function decodeCborPrefix(
  bytes: Uint8Array,
  options?: CborDecodeOptions,
): { value: unknown; length: number } | null;
