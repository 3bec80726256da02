// The flags: one row each, which says what the flag sets.

import type { ParseOptions } from "../../xml/_options.ts";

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
  noNetwork = false;
  strictNamespaces = false;
  dropDtd = false;
  xpath: string | null = null;
  readonly namespaces: Map<string, string> = new Map();
  defaultNamespace: string | null = null;
  noOutput = false;
  format = false;
  encoding: string | null = null;
  output: string | null = null;
  timing = false;
  version = false;
  help = false;
}

/** A fault in the command line. */
export class UsageError extends Error {}

/** One flag, which takes one dash or two. */
export interface Flag {
  readonly name: string;
  readonly alias?: string;
  /** What the help calls its value, if it takes one. */
  readonly value?: string;
  readonly help: string;
  apply(settings: Settings, value: string): void;
  /** Why the other flags leave it with no effect, if they do. */
  idle?(settings: Settings): string | false;
}

function bindPrefix({ namespaces }: Settings, binding: string): void {
  const [, prefix, uri] = /^([^=:\s]+)=(.+)$/s.exec(binding) ?? [];
  if (prefix === undefined) throw new UsageError(`--ns needs PREFIX=URI, not "${binding}"`);
  namespaces.set(prefix, uri);
}

function setAmplification({ parse }: Settings, factor: string): void {
  parse.maxAmplification = Number(factor);
  if (!(parse.maxAmplification >= 1)) {
    throw new UsageError(`--max-ampl needs a number of 1 or more, not "${factor}"`);
  }
}

function withNoDocument({ xpath, noOutput }: Settings): string | false {
  return xpath !== null ? "with --xpath" : noOutput && "with --noout";
}

function withNoQuery({ xpath }: Settings): string | false {
  return xpath === null && "without --xpath";
}

/** The flags, under the headings of the help. */
export const FLAGS: Readonly<Record<string, readonly Flag[]>> = {
  Reading: [
    {
      name: "noent",
      help: "replace entity references by their text, external ones too",
      apply: ({ parse }) => parse.expandEntities = true,
    },
    {
      name: "loaddtd",
      help: "read the external DTD",
      apply: ({ parse }) => parse.loadDtd = true,
    },
    {
      name: "dtdattr",
      help: "read the external DTD, and add default attributes",
      apply: ({ parse }) => parse.loadDtd = parse.defaultAttributes = true,
    },
    {
      name: "noblanks",
      help: "drop the white space between elements",
      apply: ({ parse }) => parse.dropBlanks = true,
    },
    {
      name: "nocdata",
      help: "read CDATA sections as text",
      apply: ({ parse }) => parse.mergeCdata = true,
    },
    {
      name: "nsclean",
      help: "drop namespace declarations that repeat what is in scope",
      apply: ({ parse }) => parse.cleanNamespaces = true,
    },
    {
      name: "strict-namespace",
      help: "exit with 1 after a namespace error",
      apply: (settings) => settings.strictNamespaces = true,
    },
    {
      name: "nonet",
      help: "fetch nothing from the network",
      apply: (settings) => settings.noNetwork = true,
    },
    {
      name: "huge",
      help: "lift the limits on depth, names, attributes and size",
      apply: ({ parse }) => parse.huge = true,
    },
    {
      name: "max-ampl",
      value: "N",
      help: "let entities grow the input N times (default 20)",
      apply: setAmplification,
    },
  ],
  Querying: [
    {
      name: "xpath",
      value: "EXPR",
      help: "print the result of an XPath 1.0 expression",
      apply: (settings, expression) => settings.xpath = expression,
    },
    {
      name: "ns",
      value: "PREFIX=URI",
      help: "bind a prefix for --xpath; may be repeated",
      apply: bindPrefix,
      idle: withNoQuery,
    },
    {
      name: "default-ns",
      value: "URI",
      help: "the namespace of unprefixed element names in --xpath",
      apply: (settings, uri) => settings.defaultNamespace = uri,
      idle: withNoQuery,
    },
  ],
  Writing: [
    {
      name: "noout",
      help: "only check: do not write the document",
      apply: (settings) => settings.noOutput = true,
    },
    {
      name: "format",
      help: "indent, by two spaces or by $XMLLINT_INDENT",
      apply: (settings) => settings.format = settings.parse.dropBlanks = true,
    },
    {
      name: "encode",
      value: "ENCODING",
      help: "write in this encoding",
      apply: (settings, label) => settings.encoding = label,
      idle: withNoDocument,
    },
    {
      name: "dropdtd",
      help: "leave out the document type declaration",
      apply: (settings) => settings.dropDtd = true,
    },
    {
      name: "output",
      alias: "o",
      value: "FILE",
      help: "write to this file, which may be the input",
      apply: (settings, path) => settings.output = path,
      idle: withNoDocument,
    },
  ],
  Other: [
    {
      name: "timing",
      help: "print how long each step takes",
      apply: (settings) => settings.timing = true,
    },
    {
      name: "version",
      help: "print the version",
      apply: (settings) => settings.version = true,
    },
    {
      name: "help",
      alias: "h",
      help: "print this help",
      apply: (settings) => settings.help = true,
    },
  ],
};

/** Reads a command line. Flags and files mix freely, up to a `--`. */
export function readArguments(args: readonly string[], warn: (line: string) => void): Settings {
  const settings = new Settings();
  const flags = Object.values(FLAGS).flat();
  const given = new Set<Flag>();
  for (let i = 0; i < args.length; i++) {
    const arg = args[i];
    if (arg === "--") { while (++i < args.length) settings.files.push(args[i]); }
    else if (arg === "-" || !arg.startsWith("-")) settings.files.push(arg);
    else {
      const [, name, attached] = /^--?([^=]*)(?:=(.*))?$/s.exec(arg)!;
      const flag = flags.find((flag) => flag.name === name || flag.alias === name);
      if (flag === undefined) throw new UsageError(`Unknown option ${arg}`);
      if (flag.value === undefined && attached !== undefined) {
        throw new UsageError(`--${flag.name} takes no value`);
      }
      const value: string | undefined = flag.value === undefined ? "" : attached ?? args[++i];
      if (value === undefined) throw new UsageError(`--${flag.name} needs ${flag.value}`);
      flag.apply(settings, value);
      given.add(flag);
    }
  }
  for (const { name, idle } of given) {
    const why = idle?.(settings);
    if (why) warn(`warning: --${name} has no effect ${why}`);
  }
  return settings;
}
