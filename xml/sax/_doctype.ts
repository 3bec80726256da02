import { Dtd } from "../../dom/_declarations.ts";
import { doctypeMarkup } from "../../dom/serialize/_doctype.ts";
import { type EscapeOptions, refuse } from "../../dom/serialize/_escape.ts";
import { Token, Tokenizer } from "../tokenizer/_tokenizer.ts";
import type { SaxDoctype } from "./_handler.ts";

/** The markup of a document type and what it declares. It throws if that is not well-formed. */
export function checkedDoctype(
  { name, publicId, systemId, internalSubset }: SaxDoctype,
  options: EscapeOptions & { standalone?: boolean },
): { markup: string; tokenizer: Tokenizer; dtd: Dtd } {
  const markup = doctypeMarkup(new Dtd(name, publicId, systemId), internalSubset ?? "", options);
  const tokenizer = new Tokenizer({}, { retain: true });
  const { context, input } = tokenizer;
  context.xml11 = input.source.xml11 = options.xml11 ?? false;
  context.standalone = options.standalone ?? null;
  tokenizer.write(markup, true);
  const whole = tokenizer.next() === Token.Doctype && input.at === input.source.length;
  if (!whole || context.dtd!.name !== name) {
    refuse("invalid-doctype", "Cannot use the document type: its name or subset ends it early");
  }
  return { markup, tokenizer, dtd: context.dtd! };
}
