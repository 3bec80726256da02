import type { XmlError } from "../../dom/_error.ts";

/** The options of the functions that read HTML. */
export interface HtmlOptions {
  /** The URL or path of the input: the document's URL, and the file in errors. */
  url?: string | URL;
  /** Reads bytes in this encoding, unless they have a byte order mark. */
  encoding?: string;
  /** The transport's charset. It is like `encoding`, but an unknown one is passed over. */
  charset?: string;
  /** Parses as a browser that runs scripts does, where `noscript` holds text. No script is run. */
  scripting?: boolean;
  /** Receives the parse errors, in the order of the source. None of them stops the parser. */
  onWarning?: (error: XmlError) => void;
  /** Lifts the limits on depth and size. */
  huge?: boolean;
  /** Elements deeper than this below the root become siblings. The default is 512, as in Chromium. */
  maxDepth?: number;
  /** How many bytes the input may have. The default is 256 MiB, and the most is 2 GiB. */
  maxSize?: number;
  /**
   * How many steps for each byte the mending of misnested elements may take. The default is 20.
   * `huge` does not lift it.
   */
  maxAmplification?: number;
}

/** The options of `parseHtmlAsync`. */
export interface AsyncHtmlOptions extends HtmlOptions {
  /** Stops reading, and cancels the input. */
  signal?: AbortSignal;
}
