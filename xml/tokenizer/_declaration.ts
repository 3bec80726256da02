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

function pseudoAttribute(input: Scanner, name: string, form: RegExp, hint: string): string | null {
  const before = input.at;
  if (!skipAsciiSpace(input) || !input.take(name)) {
    input.at = before;
    return null;
  }
  skipAsciiSpace(input);
  input.expect("=", `after "${name}"`);
  skipAsciiSpace(input);
  const quote = openQuote(input, `the value of "${name}"`);
  const start = input.at;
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
  const version = pseudoAttribute(input, "version", /^1\.\d+$/, '"1.0" or "1.1"');
  if (version === null && of === "document") missing("version");
  const encodingStart = input.afterSpace(input.at);
  const encoding = pseudoAttribute(input, "encoding", /^[a-z][\w.-]*$/i, "the name of one");
  if (encoding === null && of === "entity") missing("encoding");
  const standalone = of === "document"
    ? pseudoAttribute(input, "standalone", /^(yes|no)$/, '"yes" or "no"')
    : null;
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
