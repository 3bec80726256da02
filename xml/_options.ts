import type { XmlError } from "../dom/_error.ts";
import type { Resolver } from "./_resolver.ts";

/** The options of everything that reads XML. */
export interface ReadOptions {
  /** The URL or path of the input: the base of relative references, and the file in errors. */
  url?: string | URL;
  /** Reads bytes in this encoding, whatever they declare. */
  encoding?: string;
  /** The transport's charset, which yields only to a byte order mark. A Response gives its own. */
  charset?: string;
  /** Reads external entities and the external DTD subset. With none, nothing else is read. */
  resolver?: Resolver;
  /** Whether to ask the resolver for the external DTD subset. The default is true if there is one. */
  loadDtd?: boolean;
  /** Whether to add the attributes for which the DTD has defaults. The default is true. */
  defaultAttributes?: boolean;
  /**
   * Whether entity references give way to what they stand for. The default is true. If false they
   * stay, with that content below them, and are written back as references.
   */
  expandEntities?: boolean;
  /**
   * `"strict"`, the default, makes namespace errors fatal. `"report"` gives them to `onWarning`.
   * `"off"` reads plain XML, in which a colon means nothing.
   */
  namespaces?: "strict" | "report" | "off";
  /** Drops namespace declarations that repeat what is in scope. */
  cleanNamespaces?: boolean;
  /** Also warns of what is legal but likely a mistake, such as an entity declared twice. */
  pedantic?: boolean;
  /** Receives warnings and the errors that are not fatal. */
  onWarning?: (warning: XmlError) => void;
  /** Lifts the limits on depth, name length, attribute count and size. */
  huge?: boolean;
  /** How deep elements may nest. The default is 10,000. */
  maxDepth?: number;
  /** How many bytes a name may have. The default is 50,000. */
  maxNameLength?: number;
  /** How many attributes an element may have. The default is 10,000. */
  maxAttributes?: number;
  /** How many bytes of UTF-8 may be held at once. The default is 1 GiB, and the most is 2 GiB. */
  maxSize?: number;
  /**
   * How many times its own size an input may grow by entities and default attributes, once they
   * pass 10 MB. The default is 20. `huge` does not lift it.
   */
  maxAmplification?: number;
}

/** The options of the functions that build a tree. */
export interface ParseOptions extends ReadOptions {
  /** Drops the white space between elements that xmllint's `--noblanks` drops. */
  dropBlanks?: boolean;
  /** Reads CDATA sections as plain text. */
  mergeCdata?: boolean;
  /**
   * Gives the best tree for input that is not well-formed. Each fault goes to `onWarning`, and
   * `recoveredErrors` lists them afterwards. Limits stay fatal.
   */
  recover?: boolean;
}

/** The options of `parseAsync`. */
export interface AsyncParseOptions extends ParseOptions {
  /** Stops parsing, and cancels the input. */
  signal?: AbortSignal;
}

/** The limits in force. */
export interface Limits {
  readonly maxDepth: number;
  readonly maxNameLength: number;
  readonly maxAttributes: number;
  readonly maxSize: number;
  readonly maxAmplification: number;
  readonly maxEntityDepth: number;
}

/** Offsets are 32-bit integers. */
const MOST = 2 ** 31 - 2 ** 16;

function limit(name: keyof Limits, value: number): number {
  if (typeof value === "number" && value > 0) return Math.min(value, MOST);
  throw new RangeError(`Option "${name}" must be a number above 0, not ${String(value)}`);
}

/** Fills in the limits that the options leave open. */
export function limitsOf(options: ReadOptions): Limits {
  const { huge } = options;
  return {
    maxDepth: limit("maxDepth", options.maxDepth ?? (huge ? MOST : 10_000)),
    maxNameLength: limit("maxNameLength", options.maxNameLength ?? (huge ? MOST : 50_000)),
    maxAttributes: limit("maxAttributes", options.maxAttributes ?? (huge ? MOST : 10_000)),
    maxSize: limit("maxSize", options.maxSize ?? (huge ? MOST : 2 ** 30)),
    maxAmplification: limit("maxAmplification", options.maxAmplification ?? 20),
    maxEntityDepth: huge ? 1000 : 64,
  };
}

/** Growth up to this many bytes is never refused. */
export const FREE_GROWTH = 10_000_000;

/** How many bytes may be added to those that were read. */
export function allowedGrowth(bytesRead: number, maxAmplification: number): number {
  return Math.max(FREE_GROWTH, maxAmplification * bytesRead);
}

/** Refuses the named options, and those that only a whole document can honour. */
export function refuseTreeOptions(options: ReadOptions, ...names: (keyof ParseOptions)[]): void {
  const given = options as Record<string, unknown>;
  const name = [...names, "xinclude", "validator"].find((name) => given[name]);
  if (name === undefined) return;
  const others = name === "validator" ? ', or its "validateStream"' : "";
  throw new TypeError(
    `Option "${name}" needs a tree of the whole document: use "parse", "parseAsync" or "PushParser"${others}`,
  );
}
