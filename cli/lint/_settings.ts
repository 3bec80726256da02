import type { ParseOptions } from "../../xml/_options.ts";

/** A fault in the command line. */
export class UsageError extends Error {}

/** What the command line asks for. */
export class Settings {
  readonly files: string[] = [];
  /** As in xmllint, entities stay references, and a namespace error does not stop the parser. */
  readonly parse: ParseOptions = {
    expandEntities: false,
    defaultAttributes: false,
    loadDtd: false,
    namespaces: "report",
  };

  // Reading.
  html = false;
  noDefaultDoctype = false;
  ignoreEncoding = false;
  strictNamespaces = false;
  onlyXml10 = false;
  /** The most bytes that the parser is given at once. */
  pieceSize = Infinity;
  fromMemory = false;
  throughStream = false;
  maxMemory = Infinity;
  auto = false;
  repeat = 1;

  // What a document names.
  network = false;
  noNetwork = false;
  readonly paths: string[] = [];
  sgmlCatalogs = false;
  noCatalogs = false;
  loadTrace = false;
  xinclude = false;
  noIncludeMarkers = false;
  noBaseFixup = false;

  // Checking.
  valid = false;
  postValid = false;
  dtd: string | null = null;
  dtdPublicId: string | null = null;
  relaxNg: string | null = null;
  schema: string | null = null;
  insert = false;

  // Querying.
  xpath: string | null = null;
  css: string | null = null;
  /** What follows each result of a query. */
  separator = "\n";
  readonly namespaces: Map<string, string> = new Map();
  defaultNamespace: string | null = null;
  shell = false;
  stream = false;
  sax = false;
  sax1 = false;
  walker = false;
  pattern: string | null = null;

  // Writing.
  noOutput = false;
  /** 0 as read, 1 indented, 2 with white space inside tags. */
  pretty = 0;
  encoding: string | null = null;
  dropDtd = false;
  output: string | null = null;
  compress = false;
  canonical: "1.0" | "1.1" | "exclusive" | null = null;
  xmlOutput = false;
  check = false;
  write = false;

  // Messages and self-tests.
  errorFormat: "text" | "json" | "github" | "html" = "text";
  noWrap = false;
  noWarnings = false;
  quiet = false;
  timing = false;
  debug = false;
  debugEntities = false;
  copy = false;
  noCompact = false;
  checkLinks = false;
  version = false;
  help = false;

  /** Whether a flag asks that files be read as events, with no tree. */
  get streams(): boolean {
    return this.sax || (this.stream && !this.xinclude && !(this.debug && this.parse.dropBlanks));
  }

  /** Whether a tree would be made only to be thrown away. */
  get onlyChecks(): boolean {
    const { parse } = this;
    const usesTree = this.html || this.xinclude || this.insert || this.debugEntities || this.copy ||
      this.noCompact || this.checkLinks || this.onlyXml10 || this.maxMemory < Infinity ||
      parse.recover || this.validates || (this.valid && (parse.dropBlanks || parse.mergeCdata));
    return this.product === "noout" && !usesTree;
  }

  /** Whether a flag other than `--valid` asks for validation. */
  get validates(): boolean {
    return this.postValid || (this.dtd ?? this.dtdPublicId ?? this.relaxNg ?? this.schema) !== null;
  }

  /** What is made of each document. Of the flags that ask for something, the first here wins. */
  get product(): Product {
    if (this.sax) return "sax";
    if (this.stream) return "stream";
    if (this.shell) return "shell";
    if (this.xpath !== null) return "xpath";
    if (this.css !== null) return "css";
    if (this.write) return "write";
    if (this.check) return "check";
    if (this.walker) return "walker";
    if (this.noOutput) return "noout";
    if (this.debug) return "debug";
    return this.canonical === null || (this.html && !this.xmlOutput) ? "document" : "c14n";
  }
}

/** All but "document" are named after the flag that asks for them. */
export type Product =
  | "sax"
  | "stream"
  | "shell"
  | "xpath"
  | "css"
  | "write"
  | "check"
  | "walker"
  | "noout"
  | "debug"
  | "c14n"
  | "document";
