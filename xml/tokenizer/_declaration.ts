import { isSpace } from "../../dom/_chars.ts";
import { openQuote } from "./_markup.ts";
import type { Scanner } from "./_scanner.ts";

/** What an XML declaration or a text declaration says. */
export interface XmlDeclaration {
  version: string | null;
  encoding: string | null;
  standalone: boolean | null;
}

/** XML 1.1 §2.11: its own line ends do not count inside the declaration. */
function skipAsciiSpace(input: Scanner): boolean {
  const start = input.at;
  while (isSpace(input.bytes[input.at])) input.at++;
  return input.at > start;
}

/** A part of the declaration: its name, its commonest value, and what any value must be. */
interface Part {
  readonly name: string;
  readonly usual: string;
  readonly form: RegExp;
  readonly hint: string;
}

const VERSION: Part = { name: "version", usual: "1.0", form: /^1\.\d+$/, hint: '"1.0" or "1.1"' };
const ENCODING: Part = {
  name: "encoding",
  usual: "UTF-8",
  form: /^[a-z][\w.-]*$/i,
  hint: "the name of one",
};
const STANDALONE: Part = {
  name: "standalone",
  usual: "yes",
  form: /^(yes|no)$/,
  hint: '"yes" or "no"',
};

function pseudoAttribute(input: Scanner, { name, usual, form, hint }: Part): string | null {
  const before = input.at;
  if (!skipAsciiSpace(input) || !input.take(name)) {
    input.at = before;
    return null;
  }
  skipAsciiSpace(input);
  if (!input.take("=")) input.expected(`"=" after "${name}"`);
  skipAsciiSpace(input);
  const quote = openQuote(input, `the value of "${name}"`);
  const start = input.at;
  if (input.take(usual) && input.take(quote)) return usual;
  while (input.bytes[input.at] < 0x80 && input.continuesName(input.at)) input.at++;
  const value = input.source.slice(start, input.at);
  if (!input.take(quote)) input.expected(`the closing quote of "${name}"`);
  if (!form.test(value)) {
    input.fail("invalid-declaration", `The ${name} "${value}" is not ${hint}`, start);
  }
  return value;
}

/**
 * Reads the XML declaration of a document (XML 1.0 §2.8) or the text declaration of an external
 * entity (§4.3.1), if the text starts with one.
 */
export function readDeclaration(input: Scanner, of: "document" | "entity"): XmlDeclaration | null {
  const start = input.at;
  if (!input.has("<?xml") || input.endsAt(start + 5) || input.continuesName(start + 5)) return null;
  input.at += "<?xml".length;
  const missing = (name: string): never =>
    input.expected(`"${name}" in the declaration`, input.afterSpace(input.at));
  const version = pseudoAttribute(input, VERSION);
  if (version === null && of === "document") missing("version");
  const encodingStart = input.afterSpace(input.at);
  const encoding = pseudoAttribute(input, ENCODING);
  if (encoding === null && of === "entity") missing("encoding");
  const standalone = of === "document" ? pseudoAttribute(input, STANDALONE) : null;
  skipAsciiSpace(input);
  input.expect("?>", "to end the declaration");
  const conflict = encoding === null ? null : input.decoder!.conflict(encoding);
  if (conflict !== null) input.fail(conflict.code, conflict.reason, encodingStart);
  if (version === "1.1" && of === "entity" && !input.context.xml11) {
    input.fail("version-mismatch", "An XML 1.0 document cannot use an XML 1.1 entity", start);
  }
  if (version !== null && version !== "1.0" && version !== "1.1") {
    input.warn("unknown-version", `Version "${version}" is read as 1.0`, start);
  }
  return { version, encoding, standalone: standalone === null ? null : standalone === "yes" };
}
