import type { TagContent } from "../_typed.ts";

/** A class, and the function that turns its instances into values that can be written. */
export type ClassEncoder = readonly [
  type: abstract new (...args: never[]) => unknown,
  encode: (instance: never) => unknown,
];

/** The options that both directions have. */
export interface SharedOptions {
  /**
   * The zone of dates that name none, and in which dates are written: `"UTC"` (the default),
   * `"local"`, an offset such as `"+02:00"`, or a name such as `"Europe/Berlin"`.
   */
  timeZone?: string;
  /** How deep arrays and structs may nest. The default is 100. */
  maxDepth?: number;
}

/** How values are written. */
export interface EncodeOptions extends SharedOptions {
  /** Whether null is written, as `<nil/>` or with `"ex"` as `<ex:nil/>`. By default it is refused. */
  nil?: boolean | "ex";
  /**
   * How a bigint, or an integer beyond 32 bits, is written: as `<i8>` (the default), with `"ex"` as
   * `<ex:i8>`, or with false as `<int>` or `<double>` where that is exact.
   */
  i8?: boolean | "ex";
  /**
   * `"spec"` (the default) is `20310203T04:05:06`, `"basic"` is `20310203T040506`, and
   * `"extended"` is `2031-02-03T04:05:06.789`. Only the last keeps milliseconds.
   */
  dateFormat?: "spec" | "basic" | "extended";
  /** Whether a date ends in `Z` or its offset. The default is false. */
  dateOffset?: boolean;
  /** The encoding of the message. The default is UTF-8. */
  encoding?: string;
  /** How instances of classes are written. The first match wins, even over a built-in type. */
  classes?: readonly ClassEncoder[];
}

/** How values are read. */
export interface DecodeOptions extends SharedOptions {
  /** How tags are read, by name. These win over the built-in scalar types. */
  types?: Readonly<Record<string, (content: TagContent) => unknown>>;
  /** Whether any other tag is refused (the default) or kept as a `Typed`. */
  unknownTypes?: "refuse" | "keep";
  /**
   * What becomes of a byte that is not valid in a UTF-8 message. By default a response has it read
   * as Latin-1, and a call is refused.
   */
  strayBytes?: "latin1" | "refuse";
  /** Whether raw control characters, which XML forbids, are refused (the default) or become U+FFFD. */
  controlCharacters?: "refuse" | "replace";
  /** The transport's charset, which yields only to a byte order mark. */
  charset?: string;
}

/** How values are written and read. */
export interface CodecOptions extends EncodeOptions, Omit<DecodeOptions, "charset"> {}
