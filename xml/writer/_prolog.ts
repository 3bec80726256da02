import { refuse } from "../../dom/serialize/_escape.ts";
import { checkedDoctype } from "../sax/_doctype.ts";
import type { SaxDoctype } from "../sax/_handler.ts";
import { forbidden } from "../tokenizer/_attributes.ts";
import { Token, Tokenizer } from "../tokenizer/_tokenizer.ts";
import type { Scope } from "./_tags.ts";

/** The document type that was written, and what it allows the rest of the output to be. */
export class WrittenDoctype {
  readonly markup: string;
  readonly #read: Tokenizer;

  constructor(doctype: SaxDoctype, options: Parameters<typeof checkedDoctype>[1]) {
    ({ markup: this.markup, tokenizer: this.#read } = checkedDoctype(doctype, options));
  }

  /** Refuses an element whose default attributes would break the rules of namespaces. */
  checkDefaults(element: string, scope: Scope): void {
    const { dtd, xml11 } = this.#read.context;
    const declared = dtd!.attributesOf(element);
    for (const { name, value } of declared?.values() ?? []) {
      if (value === null) continue;
      const [prefix, local] = name.split(":");
      const fine = prefix === "xmlns"
        ? forbidden(local ?? "", value, xml11) === null
        : local === undefined || prefix === "xml" || scope.get(prefix) ||
          declared!.get(`xmlns:${prefix}`)?.value;
      if (fine) continue;
      const reason =
        `Cannot write "${element}": its default attribute "${name}" is not allowed here`;
      refuse("invalid-namespace-declaration", reason);
    }
  }

  /** Throws unless a reference is well-formed where some namespaces are in scope. */
  checkReference(name: string, scope: Scope): void {
    const { context: { dtd, xml11, standalone }, entities } = this.#read;
    const tokenizer = new Tokenizer({}, { fragment: { namespaces: scope, dtd, xml11 } });
    tokenizer.context.standalone = standalone;
    tokenizer.entities.mayBeIncomplete = entities.mayBeIncomplete;
    tokenizer.write(`&${name};`, true);
    while (tokenizer.next() !== Token.End);
  }
}
