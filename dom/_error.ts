/** The part of the library that raised an {@linkcode XmlError}. */
export type XmlErrorDomain =
  | "parser"
  | "namespace"
  | "validity"
  | "schema"
  | "I/O"
  | "XPath"
  | "output"
  | "catalog"
  | "XInclude";

/** How grave an {@linkcode XmlError} is. Work goes on after all but `"fatal"`. */
export type XmlErrorLevel = "warning" | "error" | "fatal";

/** A place in a source text. Lines and columns count from 1, and columns count code points. */
export interface Place {
  /** The file name or URL. */
  file?: string | null;
  /** The line. */
  line?: number;
  /** The column. */
  column?: number;
  /** About 80 characters of the line. */
  excerpt?: string | null;
  /** The column within the excerpt. */
  excerptColumn?: number;
}

/** What an {@linkcode XmlError} is made from. */
export interface XmlErrorInit extends Place {
  /** A stable name for the kind of fault, in kebab case. */
  code: string;
  /** The part of the library that found it. */
  domain: XmlErrorDomain;
  /** How grave it is. The default is `"fatal"`. */
  level?: XmlErrorLevel;
  /** The path of the node at fault. */
  path?: string | null;
  /** The name of the node at fault. */
  nodeName?: string | null;
  /** The names and values that the reason speaks of. */
  details?: Readonly<Record<string, string | number>>;
  /** The error reported just before this one. */
  previous?: XmlError | null;
  /** The exception that led to this error. */
  cause?: unknown;
}

function describePlace({ file, line, column, path }: XmlErrorInit): string {
  const parts = [file, line && `line ${line}`, column && `column ${column}`, !line && path];
  const place = parts.filter(Boolean).join(", ");
  return place === "" ? "" : ` (${place})`;
}

/**
 * A fault in XML, in an XPath expression, or in a tree that cannot be written.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { parse, XmlError } from "@tagwire/tagwire/xml/parse";
 *
 * assert.throws(() => parse("<a>\n<b></a>"), XmlError);
 * assert.throws(() => parse("<a>\n<b></a>"), { code: "tag-mismatch", line: 2, path: "/a/b" });
 * ```
 */
export class XmlError extends SyntaxError {
  /** Always `"XmlError"`. */
  override readonly name: string = "XmlError";
  /** The cause in words. `message` is this and the place. */
  readonly reason: string;
  /** A stable name for the kind of fault, such as `"tag-mismatch"`. */
  readonly code: string;
  /** The part of the library that found it. */
  readonly domain: XmlErrorDomain;
  /** How grave it is. */
  readonly level: XmlErrorLevel;
  /** The file name or URL, if the input had one. */
  readonly file: string | null;
  /** The line, from 1; 0 if there is none. */
  readonly line: number;
  /** The column in code points, from 1; 0 if there is none. */
  readonly column: number;
  /** About 80 characters of the source line. */
  readonly excerpt: string | null;
  /** The column within {@linkcode XmlError.excerpt}, from 1. */
  readonly excerptColumn: number;
  /** The path of the node at fault, or of the element that was open. */
  readonly path: string | null;
  /** The name of that node. */
  readonly nodeName: string | null;
  /** The names and values that the reason speaks of, for programs. */
  readonly details: Readonly<Record<string, string | number>>;
  /** The warning or error reported just before this one. */
  readonly previous: XmlError | null;

  /** Makes an error from its cause in words and its fields. */
  constructor(reason: string, init: XmlErrorInit) {
    super(reason + describePlace(init), "cause" in init ? { cause: init.cause } : undefined);
    this.reason = reason;
    this.code = init.code;
    this.domain = init.domain;
    this.level = init.level ?? "fatal";
    this.file = init.file ?? null;
    this.line = init.line ?? 0;
    this.column = init.column ?? 0;
    this.excerpt = init.excerpt ?? null;
    this.excerptColumn = init.excerptColumn ?? this.column;
    this.path = init.path ?? null;
    this.nodeName = init.nodeName ?? null;
    this.details = init.details ?? {};
    this.previous = init.previous ?? null;
  }

  /** The error as xmllint prints one: `file:line:`, the reason, the source line and a caret. */
  override toString(): string {
    const place = this.line > 0 ? `${this.file ?? "-"}:${this.line}` : this.file;
    const level = this.level === "warning" ? "warning" : "error";
    const head = `${place === null ? "" : `${place}: `}${this.domain} ${level} : ${this.reason}`;
    if (this.excerpt === null) return printable(head);
    const before = [...this.excerpt].slice(0, Math.max(0, this.excerptColumn - 1)).join("");
    return `${printable(head)}\n${printable(this.excerpt)}\n${before.replace(/[^\t]/gu, " ")}^`;
  }

  /** Every field, as plain data. */
  toJSON(): Record<string, unknown> {
    const previous = this.previous?.toJSON() ?? null;
    return { ...Object.fromEntries(Object.entries(this)), message: this.message, previous };
  }
}

/** Keeps a document's control characters from acting on a terminal or splitting a log line. */
function printable(text: string): string {
  return text.replace(/[^\t\P{Cc}]/gu, "\uFFFD");
}
