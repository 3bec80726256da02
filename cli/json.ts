// `tagwire json`: XML as JSON, and back.

import { XmlError } from "../dom/_error.ts";
import { fromData, toData } from "../dom/data.ts";
import { serializeToBytes } from "../dom/serialize.ts";
import { parseJson } from "../rpc/_json.ts";
import { printable } from "../rpc/_text.ts";
import { build } from "../xml/_build.ts";
import { parseAsync } from "../xml/parse.ts";
import {
  causeOf,
  isStandardInput,
  printError,
  readStandardInput,
  requireAccess,
  writeAll,
} from "./_io.ts";
import { CommandLine, describeFlags } from "./call/_flags.ts";
import { nearest } from "./lint/_help.ts";
import { reworded } from "./lint/_job.ts";

const FLAGS = {
  "ordered": { help: "use the form that keeps order, comments and all else" },
  "attribute-prefix": { takes: "TEXT", help: "what the keys of attributes start with (@)" },
  "text-key": { takes: "KEY", help: "the key of text beside attributes (#text)" },
  "help": { short: "h", help: "show this" },
} as const;

const TO_JSON_FLAGS = {
  "list": { short: "l", takes: "NAME", help: "always an array: a name or path; can be repeated" },
  "all-lists": { help: "make every element but the root an array" },
  "convert": { help: "make booleans, and numbers that lose no digit" },
  "trim": { help: "take white space off the ends of text" },
  "local-names": { help: "leave out prefixes and namespace declarations" },
  "join-text": { help: "join text that is mixed with elements, and lose its order" },
  "minify": { help: "print the JSON on one line" },
  "huge": { help: "lift the parser's limits" },
  "max-ampl": { takes: "N", help: "let entities grow N times" },
} as const;

const TO_XML_FLAGS = {
  "to-xml": { short: "x", help: "read JSON and print XML; implied by a FILE called *.json" },
  "root": { takes: "NAME", help: "put the value in a root element of this name" },
  "format": { help: "indent the XML" },
} as const;

const ALL_FLAGS = { ...FLAGS, ...TO_JSON_FLAGS, ...TO_XML_FLAGS };

type Line = CommandLine<keyof typeof ALL_FLAGS>;

const USAGE = "Usage: tagwire json [FLAG...] [FILE]";

const HELP = `${USAGE}

Prints XML as JSON, or JSON as XML. With no FILE, or with -, it reads standard input.

${describeFlags(FLAGS)}

From XML:
${describeFlags(TO_JSON_FLAGS)}

From JSON:
${describeFlags(TO_XML_FLAGS)}

Exit codes: 0 done, 1 the input cannot be read or converted, 2 wrong usage.`;

const FAILURE = 1;
const WRONG_USAGE = 2;
/** The runtime reads and writes JSON by recursion. */
const MAX_JSON_DEPTH = 2000;
/** The flags that `--ordered` has no use for. */
const COMPACT_FLAGS = [
  "attribute-prefix",
  "text-key",
  "list",
  "all-lists",
  "convert",
  "trim",
  "local-names",
  "join-text",
  "root",
] as const;

function commonOptions(
  line: Line,
): { ordered: boolean; attributePrefix?: string; textKey?: string } {
  return {
    ordered: line.has("ordered"),
    attributePrefix: line.text("attribute-prefix"),
    textKey: line.text("text-key"),
  };
}

async function toJson(line: Line, bytes: Uint8Array, file: string): Promise<Uint8Array> {
  const onWarning = (warning: XmlError): void => {
    if (warning.code !== "not-loaded") printError(String(warning));
  };
  const limits = { huge: line.has("huge"), maxAmplification: line.number("max-ampl") };
  const data = toData(await parseAsync(bytes, { url: file, ...limits, onWarning }), {
    ...commonOptions(line),
    lists: line.has("list") ? line.all("list") : line.has("all-lists"),
    convert: line.has("convert"),
    trim: line.has("trim"),
    localNames: line.has("local-names"),
    mixed: line.has("join-text") ? "joined" : undefined,
  });
  try {
    return new TextEncoder().encode(`${JSON.stringify(data, null, line.has("minify") ? 0 : 2)}\n`);
  } catch (cause) {
    throw new Error("The document is too deep or too large for one JSON text", { cause });
  }
}

/** JSON is UTF-8, but Windows tools also save it as UTF-16 with a byte order mark. */
function decodeJson(bytes: Uint8Array): string {
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new Error(`The JSON is not valid ${encoding.toUpperCase()}: save it as UTF-8`, { cause });
  }
}

function toXml(line: Line, bytes: Uint8Array): Uint8Array {
  const text = decodeJson(bytes);
  let data;
  try {
    // A number keeps the digits that it was written with.
    data = parseJson(text, MAX_JSON_DEPTH, (_, source) => source);
  } catch (cause) {
    const tooDeep = (cause as Error).cause === undefined;
    const reason = tooDeep ? `it nests over ${MAX_JSON_DEPTH} deep` : causeOf(cause);
    throw new Error(`Cannot read the JSON: ${reason}`, { cause });
  }
  const document = fromData(data, { ...commonOptions(line), root: line.text("root") });
  const xml = serializeToBytes(document, { format: line.has("format") });
  // Only the parser can tell whether the declarations in an internal subset are sound.
  if (document.doctype?.internalSubset) build(xml, { huge: true, url: "internalSubset" });
  return xml;
}

function checkFlags(line: Line, toXml: boolean): void {
  if (line.operands.length > 1) throw new TypeError("Only one FILE can be converted");
  const unused = Object.keys(toXml ? TO_JSON_FLAGS : TO_XML_FLAGS)
    .find((name) => line.has(name as keyof typeof FLAGS));
  if (unused !== undefined) {
    throw new TypeError(`Flag "--${unused}" is for input in ${toXml ? "XML" : "JSON"}`);
  }
  const compact = COMPACT_FLAGS.find((name) => line.has(name));
  if (line.has("ordered") && compact !== undefined) {
    throw new TypeError(`Flag "--${compact}" cannot go with "--ordered"`);
  }
  line.number("max-ampl");
  if (line.has("list") && line.has("all-lists")) {
    throw new TypeError('Flag "--list" cannot go with "--all-lists"');
  }
}

async function read(file: string): Promise<Uint8Array> {
  if (isStandardInput(file)) return await readStandardInput();
  requireAccess("read", file);
  return await Deno.readFile(file);
}

/** A failure in words. The library's advice names its options; the command's names its flags. */
function complaint(error: unknown, file: string): string {
  if (!(error instanceof XmlError) || error.line === 0) {
    const cause = causeOf(error).replace('set "root"', "add --root NAME")
      .replace('Option "lists"', 'Flag "--list"');
    return printable(`${file}: ${cause}`);
  }
  const isJson = error.line === 1 && error.column === 1 && /^[{[]/.test(error.excerpt ?? "");
  return String(reworded(error, file)) + (isJson ? "\nIf the input is JSON, add --to-xml" : "");
}

/** A fault in the command line in words, with the flag that was likely meant. */
function usageComplaint(error: unknown): string {
  const cause = printable(causeOf(error));
  const meant = nearest(/^Unknown flag "--(.*)"$/.exec(cause)?.[1] ?? "", Object.keys(ALL_FLAGS));
  return `${cause}${meant === undefined ? "" : `: did you mean --${meant}?`}\n${USAGE}`;
}

/** Runs the command, and gives its exit code. */
export async function main(args: string[]): Promise<number> {
  let file: string | undefined;
  try {
    const line: Line = new CommandLine(args, ALL_FLAGS);
    if (line.has("help")) {
      console.log(HELP);
      return 0;
    }
    const fromJson = line.has("to-xml") || /\.json$/i.test(line.operands[0] ?? "");
    checkFlags(line, fromJson);
    const bytes = await read(file = line.operands[0] ?? "-");
    writeAll(Deno.stdout, fromJson ? toXml(line, bytes) : await toJson(line, bytes, file));
    return 0;
  } catch (error) {
    if (error instanceof Deno.errors.BrokenPipe) return 0;
    printError(file === undefined ? usageComplaint(error) : complaint(error, file));
    return file === undefined ? WRONG_USAGE : FAILURE;
  }
}
