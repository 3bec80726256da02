// The flags: one row each, which says what the flag sets.

import type { ParseOptions } from "../../xml/_options.ts";
import { type Product, Settings, UsageError } from "./_settings.ts";

type Effect = (settings: Settings, value: string) => void;
/** Why the other flags leave one with no effect, if they do. */
type Idle = (settings: Settings) => string | false;
type KeyFor<Type, Value> = { [K in keyof Type]-?: Value extends Type[K] ? K : never }[keyof Type];

/** A flag: its name and what the help calls its value, if any; its help; and what it does. */
export type Flag = readonly [usage: string, help: string, apply: Effect, idle?: Idle];

const ALIASES: ReadonlyMap<string, string> = new Map([["o", "output"], ["h", "help"]]);

function on(...keys: KeyFor<Settings, true>[]): Effect {
  return (settings) => keys.forEach((key) => Object.assign(settings, { [key]: true }));
}

function parser(...keys: KeyFor<ParseOptions, true>[]): Effect {
  return ({ parse }) => keys.forEach((key) => Object.assign(parse, { [key]: true }));
}

function text(key: KeyFor<Settings, string>): Effect {
  return (settings, value) => Object.assign(settings, { [key]: value });
}

function set(values: Partial<Settings>, ...keys: KeyFor<ParseOptions, true>[]): Effect {
  return (settings) => parser(...keys)(Object.assign(settings, values), "");
}

function canonical(form: Settings["canonical"]): Effect {
  return set({ canonical: form }, "expandEntities", "defaultAttributes", "loadDtd");
}

function numberOf(flag: string, value: string, least: number): number {
  if (value.trim() !== "" && Number(value) >= least) return Number(value);
  throw new UsageError(`--${flag} needs a number of ${least} or more, not "${value}"`);
}

function bindPrefix({ namespaces }: Settings, binding: string): void {
  const [, prefix, uri] = /^([^=:\s]+)=(.+)$/s.exec(binding) ?? [];
  if (prefix === undefined) throw new UsageError(`--ns needs PREFIX=URI, not "${binding}"`);
  namespaces.set(prefix, uri);
}

function addPaths({ paths }: Settings, list: string): void {
  paths.push(...list.split(Deno.build.os === "windows" ? /[ ;]/ : /[ :]/).filter(Boolean));
}

function setStyle(settings: Settings, style: string): void {
  if (!/^[012]$/.test(style)) throw new UsageError(`--pretty needs 0, 1 or 2, not "${style}"`);
  settings.pretty = Number(style);
  if (style === "1") settings.parse.dropBlanks = true;
}

function setErrorFormat(settings: Settings, name: string): void {
  if (name === "text" || name === "json" || name === "github") settings.errorFormat = name;
  else throw new UsageError(`--error-format needs text, json or github, not "${name}"`);
}

const format = set({ pretty: 1 }, "dropBlanks");

/** As in xmllint, the first gives 100 rounds, and each further one ten times as many. */
const repeat: Effect = (settings) => settings.repeat *= settings.repeat === 1 ? 100 : 10;

function reformat(key: "check" | "write"): Effect {
  return (settings) => {
    settings[key] = true;
    if (settings.pretty === 0) format(settings, "");
  };
}

function only(...products: Product[]): Idle {
  return ({ product }) =>
    !products.includes(product) &&
    (product === "document" ? `without --${products[0]}` : `with --${product}`);
}

function needs(flag: string, given: (settings: Settings) => boolean): Idle {
  return (settings) => !given(settings) && `without --${flag}`;
}

const inTree: Idle = ({ streams, product }) => streams && `with --${product}`;
const inXml: Idle = ({ html }) => html && "with --html";
const inHtml = needs("html", ({ html }) => html);
const inQuery = only("xpath", "css", "shell", "stream", "walker");
const inDocument = only("document", "check", "write", "shell");
const inFile = only("document", "debug");
const inCanonical: Idle = (settings) =>
  settings.product === "document" ? "on HTML without --xmlout" : only("c14n")(settings);

/** The flags, under the headings of the help. */
// deno-fmt-ignore
export const FLAGS: Readonly<Record<string, readonly Flag[]>> = {
  Reading: [
    ["noent", "expand entities", parser("expandEntities"), inXml],
    ["loaddtd", "read the external DTD", parser("loadDtd"), inXml],
    ["dtdattr", "and add its defaults", parser("loadDtd", "defaultAttributes"), inXml],
    ["noblanks", "drop layout white space", parser("dropBlanks"), inXml],
    ["nocdata", "read CDATA as text", parser("mergeCdata"), inXml],
    ["nsclean", "drop repeated xmlns", parser("cleanNamespaces"), inXml],
    ["noenc", "ignore the declared encoding", on("ignoreEncoding")],
    ["recover", "mend what is broken", parser("recover"), inTree],
    ["html", "read HTML, as browsers do", on("html"), inTree],
    ["nodefdtd", "give HTML no default DOCTYPE", on("noDefaultDoctype"), inHtml],
    ["stream", "keep no tree: for huge files", on("stream"), only("stream")],
    ["huge", "lift the limits on size", parser("huge")],
    ["max-ampl N", "let entities grow N times", (s, n) => s.parse.maxAmplification = numberOf("max-ampl", n, 1)],
    ["maxmem BYTES", "limit a document's memory", (s, n) => s.maxMemory = numberOf("maxmem", n, 0) || Infinity],
  ],
  "Files that a document names": [
    ["xinclude", "process XInclude", on("xinclude")],
    ["noxincludenode", "the same, with no markers", on("xinclude", "noIncludeMarkers")],
    ["nofixup-base-uris", "the same, with no xml:base", on("xinclude", "noBaseFixup")],
    ["path FOLDERS", "also look in these", addPaths],
    ["catalogs", "use $SGML_CATALOG_FILES too", on("sgmlCatalogs")],
    ["nocatalogs", "use no catalog", on("noCatalogs")],
    ["net", "fetch their URLs", on("network"), (s) => s.noNetwork && "with --nonet"],
    ["nonet", "fetch nothing at all", on("noNetwork")],
    ["load-trace", "list what is loaded", on("loadTrace")],
  ],
  Validating: [
    ["valid", "against the document's DTD", set({ valid: true }, "loadDtd"), inXml],
    ["postvalid", "the same, after XInclude", set({ postValid: true }, "loadDtd")],
    ["dtdvalid URL", "against this DTD", (s, dtd) => set({ dtd }, "loadDtd")(s, "")],
    ["dtdvalidfpi FPI", "against a catalog's DTD", (s, id) => set({ dtdPublicId: id }, "loadDtd")(s, "")],
    ["schema XSD", "against an XML Schema", text("schema")],
    ["relaxng RNG", "against .rng or .rnc", (s, relaxNg) => set({ relaxNg }, "expandEntities")(s, "")],
    ["strict-namespace", "fail on a namespace error", on("strictNamespaces"), inXml],
    ["pedantic", "warn of likely mistakes", parser("pedantic")],
    ["insert", "list what the root may take", on("insert"), inTree],
  ],
  Querying: [
    ["xpath EXPR", "print an XPath 1.0 result", text("xpath"), only("xpath")],
    ["xpath0 EXPR", "the same, ended by NULs", (s, xpath) => set({ xpath, separator: "\0" })(s, ""), only("xpath")],
    ["css SELECTOR", "print matching elements", text("css"), only("css")],
    ["ns PREFIX=URI", "bind a prefix", bindPrefix, inQuery],
    ["default-ns URI", "bind unprefixed names", text("defaultNamespace"), only("xpath", "shell", "stream", "walker")],
    ["pattern PATH", "list matches in --stream", text("pattern"), only("stream", "walker")],
    ["shell", "explore the document", on("shell"), only("shell")],
  ],
  Writing: [
    ["noout", "write nothing", on("noOutput")],
    ["format", "indent, by $XMLLINT_INDENT", format],
    ["pretty STYLE", "0 as is, 1 indent, 2 in tags", setStyle],
    ["check", "fail if not formatted", reformat("check"), only("check")],
    ["write", "format in place", reformat("write"), only("write")],
    ["output FILE", "write there; also -o", text("output"), inFile],
    ["compress", "gzip that file", on("compress"), needs("output", (s) => (s.output ?? "-") !== "-")],
    ["encode NAME", "write in this encoding", text("encoding"), inDocument],
    ["dropdtd", "leave out the DOCTYPE", on("dropDtd"), inTree],
    ["xmlout", "write HTML as XML", on("xmlOutput"), inHtml],
    ["c14n", "Canonical XML 1.0", canonical("1.0"), inCanonical],
    ["c14n11", "Canonical XML 1.1", canonical("1.1"), inCanonical],
    ["exc-c14n", "Exclusive Canonical XML", canonical("exclusive"), inCanonical],
  ],
  Messages: [
    ["error-format F", "text, json or github", setErrorFormat],
    ["htmlout", "errors as an HTML page", set({ errorFormat: "html" })],
    ["nowrap", "only that page's body", on("noWrap"), needs("htmlout", (s) => s.errorFormat === "html")],
    ["nowarning", "print no warnings", on("noWarnings")],
    ["quiet", "print no \"validates\"", on("quiet")],
    ["timing", "time each step", on("timing")],
    ["version", "print the version", on("version")],
    ["help", "print this; also -h", on("help")],
  ],
  Debugging: [
    ["debug", "dump the nodes", on("debug"), only("debug", "stream", "walker")],
    ["debugent", "dump the entities", on("debugEntities"), inTree],
    ["sax", "print the parser's events", on("sax")],
    ["sax1", "those without namespaces", on("sax1"), only("sax")],
    ["walker", "--stream over a tree", on("walker"), only("walker")],
    ["push", "parse 4096 bytes at a time", set({ pieceSize: 4096 }), inXml],
    ["pushsmall", "parse 10 bytes at a time", set({ pieceSize: 10 }), inXml],
    ["memory", "read it all, then parse", on("fromMemory")],
    ["testIO", "read through a Web Stream", on("throughStream")],
    ["copy", "work on a copy of the tree", on("copy"), inTree],
    ["nocompact", "keep values as strings", on("noCompact"), inTree],
    ["chkregister", "check the tree's links", on("checkLinks"), inTree],
    ["oldxml10", "refuse versions but 1.0", on("onlyXml10"), inTree],
    ["auto", "add a small document", on("auto")],
    ["repeat", "do it all 100 times", repeat],
  ],
};

/** A flag that the command does not have. */
export class UnknownFlag extends UsageError {
  readonly flag: string;

  constructor(arg: string, flag: string) {
    super(`Unknown option ${arg}`);
    this.flag = flag;
  }
}

function find(name: string): Flag | undefined {
  const start = `${name} `;
  for (const flags of Object.values(FLAGS)) {
    for (const flag of flags) if (`${flag[0]} `.startsWith(start)) return flag;
  }
}

/** Reads a command line. Flags take one dash or two, and mix freely with files up to a `--`. */
export function readArguments(args: readonly string[]): { settings: Settings; idle: string[] } {
  const settings = new Settings();
  const given = new Map<string, Idle | undefined>();
  for (let i = 0; i < args.length; i++) {
    const arg = args[i];
    if (arg === "--") { while (++i < args.length) settings.files.push(args[i]); }
    else if (arg === "-" || !arg.startsWith("-")) settings.files.push(arg);
    else {
      const [, written, attached] = /^--?([^=]*)(?:=(.*))?$/s.exec(arg)!;
      const name = ALIASES.get(written) ?? written;
      const flag = find(name);
      if (flag === undefined || name.includes(" ")) throw new UnknownFlag(arg, name);
      const [usage, , apply, idle] = flag;
      const wanted = usage.slice(name.length + 1);
      if (!wanted && attached !== undefined) throw new UsageError(`--${name} takes no value`);
      const value: string | undefined = wanted && (attached ?? args[++i]);
      if (value === undefined) throw new UsageError(`--${name} needs ${wanted}`);
      apply(settings, value);
      given.set(name, idle);
    }
  }
  const idle = [];
  for (const [name, test] of given) {
    const why = test?.(settings);
    if (why) idle.push(`--${name} has no effect ${why}`);
  }
  return { settings, idle };
}
