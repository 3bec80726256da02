// Start tags: their names checked, and the declarations added that make each name mean what it should.

import { isQName } from "../../dom/_chars.ts";
import { XML_NAMESPACE, XMLNS_NAMESPACE } from "../../dom/_names.ts";
import { type Escaper, refuse } from "../../dom/serialize/_escape.ts";
import { forbidden } from "../tokenizer/_attributes.ts";

/** A name to write. With no namespace given, it means what the declarations in scope make it. */
interface WantedName {
  readonly prefix: string;
  readonly local: string;
  readonly namespace: string | undefined;
}

/** The namespace of each prefix. The default one has the empty prefix, and none is empty too. */
export type Scope = ReadonlyMap<string, string>;

/** Checks a name, and takes it apart. */
export function wantedName(
  name: string,
  namespace: string | undefined,
  literal: Escaper,
): WantedName {
  if (typeof name !== "string" || !(/^[A-Za-z_][\w.-]*$/.test(name) || isQName(name))) {
    refuse("invalid-name", `Cannot write "${name}": it is not an XML name`);
  }
  literal.literal(name, `the name "${name}"`);
  const colon = name.indexOf(":");
  return { prefix: name.slice(0, Math.max(colon, 0)), local: name.slice(colon + 1), namespace };
}

function qualified(prefix: string, local: string): string {
  return prefix === "" ? local : `${prefix}:${local}`;
}

/** A start tag that may still get attributes. */
export class PendingTag {
  readonly #name: WantedName;
  readonly #escaper: Escaper;
  /** What is written in the tag, in order. A value is escaped already. */
  readonly #attributes: { name: WantedName | string; value: string }[] = [];
  #declared: Map<string, string> | null = null;
  /** What its `xml:space` says, if it has one. */
  preserves: boolean | undefined;

  /** `escaper` is for attribute values. */
  constructor(name: WantedName, escaper: Escaper) {
    if (name.prefix === "xmlns" || name.namespace === XMLNS_NAMESPACE) {
      refuse("reserved-prefix", `Cannot write element "${name.local}" in the xmlns namespace`);
    }
    this.#name = name;
    this.#escaper = escaper;
  }

  add(name: WantedName, value: string): void {
    const { prefix, local, namespace } = name;
    const escaped = this.#escaper.escape(value);
    if (prefix === "xmlns" || (prefix === "" && local === "xmlns")) {
      return this.#declare(prefix === "" ? "" : local, value, escaped);
    }
    if (namespace === XMLNS_NAMESPACE) {
      refuse("reserved-prefix", `Cannot write attribute "${local}" in the xmlns namespace`);
    }
    if (prefix === "xml" && local === "space") this.preserves = value === "preserve";
    this.#attributes.push({ name, value: escaped });
  }

  #declare(prefix: string, namespace: string, escaped: string): void {
    const name = prefix === "" ? "xmlns" : `xmlns:${prefix}`;
    const declared = this.#declared ??= new Map();
    if (declared.get(prefix) === namespace) return;
    const reason = declared.has(prefix)
      ? "The tag already declares it"
      : forbidden(prefix, namespace, this.#escaper.xml11);
    if (reason !== null) {
      refuse("invalid-namespace-declaration", `Cannot write ${name}="${namespace}". ${reason}`);
    }
    declared.set(prefix, namespace);
    this.#attributes.push({ name, value: escaped });
  }

  /** The tag up to its `>`, its name, and the scope inside it. It changes nothing, if it throws. */
  plan(outer: Scope): { markup: string; name: string; scope: Scope } {
    const own = new Map(this.#declared);
    const added: [string, string][] = [];
    const lookUp = (prefix: string): string =>
      prefix === "xml" ? XML_NAMESPACE : own.get(prefix) ?? outer.get(prefix) ?? "";
    /** The prefixes that names of this tag rely on, which cannot be bound anew. */
    const used = new Set(["xml"]);
    for (const name of [this.#name, ...this.#attributes.map(({ name }) => name)]) {
      if (typeof name !== "string" && name.namespace === undefined && name.prefix !== "") {
        used.add(name.prefix);
      }
    }
    const prefixOf = ({ prefix, local, namespace }: WantedName, ofAttribute: boolean): string => {
      if (namespace === undefined || namespace === "") {
        if (prefix !== "" && (namespace === "" || lookUp(prefix) === "")) {
          const reason = `Cannot write "${prefix}:${local}": its prefix has no namespace`;
          refuse("undeclared-prefix", `${reason}; give one, or declare "xmlns:${prefix}"`);
        }
        if (namespace === undefined || ofAttribute) return prefix;
        if (own.get("")) {
          const reason = `Cannot write "${local}" in no namespace: its tag declares a default one`;
          refuse("invalid-namespace-declaration", reason);
        }
      }
      const usable = prefix !== "" || !ofAttribute;
      if (namespace === XML_NAMESPACE) return "xml";
      if (!usable || (lookUp(prefix) !== namespace && (own.has(prefix) || used.has(prefix)))) {
        const known = [...own.keys(), ...outer.keys()];
        prefix = known.find((other) => other !== "" && lookUp(other) === namespace) ?? "";
        for (let n = 1; prefix === ""; n++) {
          if (!known.includes(`ns${n}`) && !used.has(`ns${n}`)) prefix = `ns${n}`;
        }
      }
      if (lookUp(prefix) !== namespace) {
        own.set(prefix, namespace);
        added.push([prefix, namespace]);
      }
      used.add(prefix);
      return prefix;
    };

    const name = qualified(prefixOf(this.#name, false), this.#name.local);
    const seen = new Set<string>();
    let rest = "";
    for (const { name, value } of this.#attributes) {
      if (typeof name === "string") {
        rest += ` ${name}="${value}"`;
        continue;
      }
      const prefix = prefixOf(name, true);
      const key = prefix === "" ? name.local : `${name.local} ${lookUp(prefix)}`;
      const spelled = qualified(prefix, name.local);
      if (seen.has(key)) refuse("duplicate-attribute", `Cannot write attribute "${spelled}" twice`);
      seen.add(key);
      rest += ` ${spelled}="${value}"`;
    }
    const declarations = added.map(([prefix, namespace]) =>
      ` xmlns${prefix && `:${prefix}`}="${this.#escaper.escape(namespace)}"`
    );
    const scope = own.size === 0 ? outer : new Map([...outer, ...own]);
    return { markup: `<${name}${declarations.join("")}${rest}`, name, scope };
  }
}
