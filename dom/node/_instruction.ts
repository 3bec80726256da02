import { isChar, isName } from "../_chars.ts";
import { ROW, TREE } from "../_handles.ts";
import { PROCESSING_INSTRUCTION } from "../_rows.ts";
import { predefinedEntity } from "../_source.ts";
import { CharacterData } from "./_character_data.ts";
import { checkWritable, fail, plainName } from "./_checks.ts";

const ESCAPES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "\r": "&#13;",
};

/** Replaces character references and predefined entities. Anything else stays as it is. */
export function decodeReferences(text: string): string {
  return text.replace(/&(?:#(\d+|x[\da-fA-F]+)|([a-z]+));/g, (reference, digits, name) => {
    if (name !== undefined) return predefinedEntity(name) ?? reference;
    const code = Number(`0${digits}`);
    return isChar(code, true) ? String.fromCodePoint(code) : reference;
  });
}

/** Writes pseudo-attributes as the data of a processing instruction. */
export function pseudoAttributeData(attributes: Readonly<Record<string, string>>): string {
  return Object.entries(attributes).map(([name, value]) => {
    if (!isName(name)) {
      fail("InvalidCharacterError", `${JSON.stringify(name)} is not a valid XML name`);
    }
    return `${name}="${`${value}`.replace(/[&<>"\r]/g, (char) => ESCAPES[char])}"`;
  }).join(" ");
}

/** "Associating Style Sheets with XML documents" §3. Null if the data has another form. */
function readPseudoAttributes(data: string): Record<string, string> | null {
  const pattern = /\s*([^\s="']+)\s*=\s*(?:"([^"]*)"|'([^']*)')/y;
  const entries: [string, string][] = [];
  let end = 0;
  for (let match; (match = pattern.exec(data)) !== null; end = pattern.lastIndex) {
    entries.push([match[1], decodeReferences(match[2] ?? match[3])]);
  }
  return data.slice(end).trim() === "" ? Object.fromEntries(entries) : null;
}

/**
 * A processing instruction.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { Document } from "@tagwire/tagwire/dom/node";
 *
 * const pi = new Document().createProcessingInstruction("xml-stylesheet", { href: "a.css" });
 * pi.setPseudoAttribute("type", "text/css");
 * assert.equal(pi.data, `href="a.css" type="text/css"`);
 * ```
 */
export class ProcessingInstruction extends CharacterData {
  /** Always `Node.PROCESSING_INSTRUCTION_NODE`. */
  override get nodeType(): number {
    return PROCESSING_INSTRUCTION;
  }

  /** The name after `<?`. */
  get target(): string {
    return this.nodeName;
  }

  /** The data as `name="value"` pairs, or null if it has another form. Setting replaces the data. */
  get pseudoAttributes(): Readonly<Record<string, string>> | null {
    return readPseudoAttributes(this.data);
  }
  set pseudoAttributes(attributes: Readonly<Record<string, string>> | null) {
    this.data = pseudoAttributeData(attributes ?? {});
  }

  /** The value of a pseudo-attribute, or null. */
  getPseudoAttribute(name: string): string | null {
    const attributes = this.pseudoAttributes ?? {};
    return Object.hasOwn(attributes, name) ? attributes[name] : null;
  }

  /** Sets a pseudo-attribute, or with null removes it. Refuses to overwrite data of another form. */
  setPseudoAttribute(name: string, value: string | null): void {
    const attributes = new Map(Object.entries(
      this.pseudoAttributes ??
        fail("InvalidStateError", `The data of "${this.target}" is not name="value" pairs`),
    ));
    if (value === null) attributes.delete(name);
    else attributes.set(name, value);
    this.pseudoAttributes = Object.fromEntries(attributes);
  }

  /** Changes the target. */
  rename(target: string): void {
    const tree = this[TREE];
    checkWritable(tree, this[ROW]);
    tree.setName(this[ROW], plainName(tree.info.names, target).id);
  }
}
