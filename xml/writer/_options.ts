import { isBlank } from "../../dom/_chars.ts";

/** How an `XmlWriter` writes. */
export interface WriterOptions {
  /** Where the bytes go. With none, `toString` gives the text. */
  to?: WritableStream<Uint8Array>;
  /**
   * Puts each element on a line of its own, indented by this white space or number of spaces. It
   * stops within an element once that has text, and under `xml:space="preserve"`.
   */
  indent?: string | number;
  /** The encoding of the bytes; UTF-8 by default. Characters that it lacks become references. */
  encoding?: string;
  /** Whether to begin with an XML declaration. The default is true. */
  declaration?: boolean;
  /** The XML version. The default is `"1.0"`. */
  version?: "1.0" | "1.1";
  /** What the declaration says of `standalone`. */
  standalone?: boolean;
  /** Stops writing, and aborts the destination. */
  signal?: AbortSignal;
}

/** A value that is written as text. */
export type WriterValue = string | number | bigint | boolean;

/** Attributes by name. Those that are null or undefined are left out. */
export type WriterAttributes = Readonly<Record<string, WriterValue | null | undefined>>;

export function textOf(value: WriterValue): string {
  if (["string", "number", "bigint", "boolean"].includes(typeof value)) return `${value}`;
  throw new TypeError(`Cannot write ${String(value)}: pass a string, number or boolean`);
}

/** One level of indentation, or null for no layout. */
export function indentOf({ indent }: WriterOptions): string | null {
  if (indent === undefined) return null;
  if (typeof indent === "string" && isBlank(indent)) return indent;
  if (typeof indent === "number" && Number.isInteger(indent) && indent >= 0) {
    return " ".repeat(indent);
  }
  throw new TypeError('Option "indent" must be white space or a number of spaces');
}

/** The XML declaration and its line end, or nothing. */
export function declarationOf(options: WriterOptions): string {
  const { version = "1.0", encoding = "UTF-8", standalone, declaration = true, to } = options;
  if (version !== "1.0" && version !== "1.1") {
    throw new TypeError('Option "version" must be "1.0" or "1.1"');
  }
  if (to === undefined && !/^utf-?8$/i.test(encoding)) {
    throw new TypeError('Option "encoding" needs a stream in "to": a string is saved as UTF-8');
  }
  if (declaration) {
    const rest = standalone === undefined ? "" : ` standalone="${standalone ? "yes" : "no"}"`;
    return `<?xml version="${version}" encoding="${encoding}"${rest}?>\n`;
  }
  if (version === "1.0" && standalone === undefined && /^utf-?(8|16)$/i.test(encoding)) return "";
  throw new TypeError(
    "Cannot leave out the declaration: the version, encoding or standalone needs it",
  );
}
