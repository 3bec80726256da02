import type { Name } from "../../dom/_names.ts";
import { KEEPS_REFERENCES, STORED } from "../../dom/_rows.ts";
import type { Source } from "../../dom/_source.ts";
import { type Entities, failLessThan } from "./_entities.ts";
import type { Lexeme } from "./_lexicon.ts";
import { passReference } from "./_markup.ts";
import { type Scanner, stopsAt } from "./_scanner.ts";

const SPACE = 0x20;
const QUOTE = 0x22;
const APOSTROPHE = 0x27;
const SLASH = 0x2f;
const LESS_THAN = 0x3c;
const EQUALS = 0x3d;
const GREATER_THAN = 0x3e;

export const IN_QUOTES: Uint8Array = /* @__PURE__ */ stopsAt('<&"', { attribute: true });
export const IN_APOSTROPHES: Uint8Array = /* @__PURE__ */ stopsAt("<&'", { attribute: true });

/** An attribute of the current tag. The record is used again for the next tag. */
export class Attribute {
  lexeme!: Lexeme;
  name!: Name;
  /** Where its name starts. */
  nameStart = 0;
  /** The span between its quotes, and the row flags of that. */
  start = 0;
  end = 0;
  flags = 0;
  /** Its value, if the flags say `STORED`. */
  stored = "";

  /** Its normalized value. */
  value(source: Source): string {
    return this.flags & STORED ? this.stored : source.value(this.start, this.end, this.flags);
  }

  store(value: string): void {
    this.stored = value;
    this.flags |= STORED;
  }
}

/** Reads the quoted value at an offset into `attribute`, all but its entities. Gives its end. */
export function scanValue(input: Scanner, at: number, attribute: Attribute): number {
  const bytes = input.bytes;
  const quote = bytes[at];
  if (quote !== QUOTE && quote !== APOSTROPHE) input.expected("an attribute value in quotes", at);
  attribute.start = ++at;
  input.flags = 0;
  const stops = quote === QUOTE ? IN_QUOTES : IN_APOSTROPHES;
  while (bytes[at = input.run(at, stops)] !== quote) at = passStop(input, at);
  attribute.end = at;
  attribute.flags = input.flags;
  return at + 1;
}

function passStop(input: Scanner, at: number): number {
  if (input.bytes[at] === LESS_THAN) failLessThan(input, at);
  if (input.endsAt(at)) input.expected("the closing quote of the attribute value", at);
  if (!passReference(input, at)) input.flags |= KEEPS_REFERENCES;
  return input.at;
}

/** Works out the value of an attribute that `scanValue` found entity references in. */
export function expandValue(input: Scanner, attribute: Attribute, entities: Entities): void {
  const { at } = input;
  const undeclared = entities.undeclared;
  const stops = input.bytes[attribute.end] === QUOTE ? IN_QUOTES : IN_APOSTROPHES;
  attribute.store(entities.attributeValue(input, attribute.start, attribute.end, stops));
  const keep = input.context.options.expandEntities === false || entities.undeclared > undeclared;
  if (!keep || input.parent !== null) attribute.flags &= ~KEEPS_REFERENCES;
  input.at = at;
}

/** The start tag that was read last (XML 1.0 §3.1). */
export class StartTag {
  lexeme!: Lexeme;
  /** The records to use are the first `count`. */
  readonly attributes: Attribute[] = [];
  count = 0;
  selfClosing = false;
  /** Whether an attribute has entity references, or a name that means something to the parser. */
  needsCare = false;
  /** The number that the attributes' lexemes have as `seenIn`. */
  serial = 0;

  /** Reads the tag whose `<` is at the input's place, and moves past it. Names are not resolved. */
  read(input: Scanner, likely: Lexeme | null): void {
    const { bytes, context } = input;
    let at = input.at + 1;
    const lexeme = input.spells(likely, at) ? likely! : input.nameAt(at) ?? failTagName(input, at);
    let previous = lexeme;
    const serial = context.lexicon.tagSerial = this.serial = context.lexicon.tagSerial + 1;
    let count = 0;
    let needsCare = false;
    at += lexeme.length;
    this.lexeme = lexeme;
    while (bytes[at] !== GREATER_THAN) {
      const before = at;
      at = bytes[at] === SPACE && (bytes[at + 1] - 0x21) >>> 0 < 0x5f
        ? at + 1
        : input.afterSpace(at);
      if (bytes[at] === GREATER_THAN || bytes[at] === SLASH) break;
      let name = previous.nextAttribute;
      if (!input.spells(name, at)) name = previous.nextAttribute = input.nameAt(at);
      if (name === null || at === before || name.seenIn === serial) {
        this.#failAttribute(input, at, name, at > before);
      }
      name.seenIn = serial;
      previous = name;
      const attribute = count < this.attributes.length
        ? this.attributes[count]
        : this.#grow(input, at);
      count++;
      attribute.lexeme = name;
      attribute.nameStart = at;
      at += name.length;
      if (bytes[at] === EQUALS && bytes[at + 1] === QUOTE) at++;
      else at = afterEquals(input, at, name);
      at = scanValue(input, at, attribute);
      if (name.reserved || attribute.flags & KEEPS_REFERENCES) needsCare = true;
    }
    this.selfClosing = bytes[at] === SLASH;
    if (this.selfClosing && bytes[++at] !== GREATER_THAN) input.expected('">" after "/"', at);
    this.count = count;
    this.needsCare = needsCare;
    input.at = at + 1;
  }

  /** Adds an attribute that the tag does not spell. */
  add(input: Scanner, at: number): Attribute {
    return this.attributes[this.count++] ?? this.#grow(input, at);
  }

  #grow(input: Scanner, at: number): Attribute {
    const limit = input.context.limits.maxAttributes;
    if (this.attributes.length >= limit) {
      const what = `Element "${this.lexeme.text}" has more than ${limit} attributes`;
      input.exceeded(what, "maxAttributes", at);
    }
    const attribute = new Attribute();
    this.attributes.push(attribute);
    return attribute;
  }

  #failAttribute(input: Scanner, at: number, name: Lexeme | null, spaced: boolean): never {
    const tag = `"<${this.lexeme.text}>"`;
    if (name === null) input.expected(`an attribute or the end of the tag ${tag}`, at);
    if (!spaced) input.expected(`a space before attribute "${name.text}"`, at);
    const reason = `Attribute "${name.text}" is repeated in ${tag}`;
    input.fail("duplicate-attribute", reason, at, { details: { name: name.text } });
  }
}

function afterEquals(input: Scanner, at: number, name: Lexeme): number {
  at = input.afterSpace(at);
  if (input.bytes[at] !== EQUALS) input.expected(`"=" after attribute "${name.text}"`, at);
  return input.afterSpace(at + 1);
}

function failTagName(input: Scanner, at: number): never {
  input.expected('a name after "<" (in text it must be written "&lt;")', at);
}
