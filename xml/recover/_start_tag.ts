// Reads a broken start tag much as an HTML parser would, and writes it as it was likely meant.

import { isQName } from "../../dom/_chars.ts";
import { predefinedEntity } from "../../dom/_source.ts";
import { forbidden } from "../tokenizer/_attributes.ts";
import type { LenientText, Patch } from "./_lenient.ts";

/** The namespace of a prefix that is not declared is this and the prefix. */
const UNDECLARED = "urn:undeclared:";

const UNQUOTED = /(?:[^ \t\r\n<>/]|\/(?!>))*/y;
const STRAY = /[^<>](?:[^ \t\r\n<>/]|\/(?!>))*/y;
/** What follows a quote that truly ends a value. */
const AFTER_VALUE =
  /["'](?:[ \t\r\n]*(?:\/?>|\/?$)|[ \t\r\n]*[^\s<>="']+[ \t\r\n]*=|[ \t\r\n]+[\w:-]+[ \t\r\n/>])/y;
/** How far past a `<` the closing quote of a value is looked for. */
const REACH = 4096;

interface LooseAttribute {
  name: string;
  /** Its value as markup. */
  readonly value: string;
  readonly at: number;
}

/** The name that an element or attribute gets if Namespaces in XML does not allow its own. */
export function usableName(name: string, strict: boolean): string {
  return !strict || isQName(name) ? name : name.replaceAll(":", "_");
}

/** What the markup of a value stands for, entities aside. */
function valueOf(markup: string): string {
  return markup.replace(/[\t\n]/g, " ").replace(
    /&([^;]+);/g,
    (whole, name: string) =>
      name.startsWith("#")
        ? String.fromCodePoint(Number(`0${name.slice(1)}`))
        : predefinedEntity(name) ?? whole,
  );
}

/** Reads one start tag. */
export class LenientTag {
  readonly #text: LenientText;
  readonly #start: number;
  readonly #strict: boolean;
  readonly #attributes: LooseAttribute[] = [];
  readonly #entities: boolean;
  #at: number;

  /** `entities` says whether references to declared entities may stay in values. */
  constructor(text: LenientText, start: number, entities: boolean) {
    this.#text = text;
    this.#start = this.#at = start;
    this.#entities = entities;
    this.#strict = (text.input.context.options.namespaces ?? "strict") === "strict";
  }

  read(): Patch & { name: string } {
    const text = this.#text;
    const { input } = text;
    this.#at++;
    let name = this.#name()!;
    if (this.#strict && name.startsWith("xmlns:")) {
      text.fault(this.#start + 1, "reserved-prefix", 'No element has the prefix "xmlns"');
      name = name.replace(":", "_");
    }
    let closer;
    for (;;) {
      const before = this.#at;
      const at = this.#at = input.afterSpace(before);
      closer = text.match(/\/?>|\/[ \t\r\n]+>/y, at);
      if (closer !== "" || text.has("<", at) || input.endsAt(at)) break;
      this.#attribute(at > before);
    }
    if (closer === "" || closer.length > 2) {
      const code = input.endsAt(this.#at) ? "unexpected-end" : "unexpected-character";
      text.fault(this.#at, code, `Expected ">" or "/>" to end the tag "<${name}>"`);
    }
    const attributes = this.#settle(name).map(({ name, value }) => ` ${name}="${value}"`);
    const markup = `<${name}${attributes.join("")}${closer.length > 1 ? "/>" : ">"}`;
    return { name, markup, end: this.#at + closer.length };
  }

  #name(): string | null {
    const at = this.#at;
    const lexeme = this.#text.input.nameAt(at);
    if (lexeme === null) return null;
    this.#at += lexeme.length;
    const name = usableName(lexeme.text, this.#strict);
    if (name !== lexeme.text) {
      const reason = `Name "${lexeme.text}" has a misplaced colon: it is read as "${name}"`;
      this.#text.fault(at, "invalid-qname", reason);
    }
    return name;
  }

  #attribute(spaced: boolean): void {
    const text = this.#text;
    const { input } = text;
    const at = this.#at;
    const name = this.#name();
    if (name === null) {
      this.#at += text.match(STRAY, at).length;
      const stray = text.slice(at, this.#at);
      const reason = "Expected an attribute or the end of the tag: what is here is left out";
      return text.fault(at, "unexpected-character", reason, stray);
    }
    if (!spaced) {
      text.fault(at, "unexpected-character", `Expected a space before attribute "${name}"`);
    }
    const limit = input.context.limits.maxAttributes;
    if (this.#attributes.length >= limit) {
      input.exceeded(`An element has more than ${limit} attributes`, "maxAttributes", at);
    }
    const equals = input.afterSpace(this.#at);
    const valued = text.has("=", equals);
    if (!valued) {
      text.fault(equals, "unexpected-character", `Expected "=" after attribute "${name}"`);
    }
    this.#attributes.push({
      name,
      at,
      value: valued ? this.#value(input.afterSpace(equals + 1)) : "",
    });
  }

  #value(at: number): string {
    const text = this.#text;
    const quote = text.match(/["']/y, at);
    const start = at + quote.length;
    let end;
    if (quote === "") {
      text.fault(at, "unexpected-character", "Expected an attribute value in quotes");
      end = this.#at = start + text.match(UNQUOTED, start).length;
    } else {
      end = text.find(quote === '"' ? /["<]/g : /['<]/g, start);
      const beyond = text.has("<", end) ? text.chars.slice(end, end + REACH).indexOf(quote) : -1;
      if (beyond > 0 && text.match(AFTER_VALUE, end + beyond) !== "") end += beyond;
      this.#at = end + 1;
      if (!text.has(quote, end)) {
        const tagEnd = text.chars.slice(start, end).search(/\/?>/);
        end = this.#at = tagEnd < 0 ? end : start + tagEnd;
        text.fault(
          end,
          "unexpected-character",
          "Expected the closing quote of the attribute value",
        );
      }
    }
    return text.escape(start, end, (entity, at) => {
      const declared = text.input.context.dtd?.entity(entity) !== undefined;
      if (!declared) text.fault(at, "undeclared-entity", `Entity "${entity}" is not declared`);
      return declared && this.#entities;
    });
  }

  /** The attributes, with repeated ones renamed and with a declaration for every prefix. */
  #settle(element: string): LooseAttribute[] {
    const text = this.#text;
    const { lexicon, xml11 } = text.input.context;
    const own = new Map<string, string>();
    const attributes = this.#attributes.filter(({ name, value, at }) => {
      if (!this.#strict || (name !== "xmlns" && !name.startsWith("xmlns:"))) return true;
      const prefix = name.slice("xmlns:".length);
      const namespace = valueOf(value);
      const reason = own.has(prefix)
        ? `Attribute "${name}" is repeated`
        : forbidden(prefix, namespace, xml11);
      if (reason === null) own.set(prefix, namespace);
      else text.fault(at, "invalid-namespace-declaration", reason, `${name}="${value}"`);
      return reason === null;
    });
    const added: LooseAttribute[] = [];
    const expand = (name: string, at: number): string => {
      const [prefix, local] = name.split(":");
      if (!this.#strict || local === undefined) return name;
      let namespace = own.get(prefix) ?? lexicon.binding(prefix).namespace;
      if (!namespace) {
        text.fault(at, "undeclared-prefix", `Prefix "${prefix}" of "${name}" is not declared`);
        const undeclaration = own.has(prefix) &&
          attributes.find((it) => it.name === `xmlns:${prefix}`);
        if (undeclaration) undeclaration.name = `xmlns_${prefix}`;
        own.set(prefix, namespace = UNDECLARED + encodeURIComponent(prefix));
        added.push({ name: `xmlns:${prefix}`, value: namespace, at });
      }
      return `${namespace} ${local}`;
    };
    expand(element, this.#start + 1);
    const keys = attributes.map(({ name, at }) => expand(name, at));
    const taken = new Set(keys);
    const counts = new Map<string, number>();
    attributes.forEach((attribute, index) => {
      const key = keys[index];
      let count = (counts.get(key) ?? 0) + 1;
      if (count > 1) {
        while (taken.has(`${key}_${count}`)) count++;
        taken.add(`${key}_${count}`);
        const { name, at } = attribute;
        attribute.name = `${name}_${count}`;
        const reason = `Attribute "${name}" is repeated: this one is read as "${attribute.name}"`;
        text.fault(at, "duplicate-attribute", reason);
      }
      counts.set(key, count);
    });
    return attributes.concat(added);
  }
}
