import type { Place } from "../../dom/_error.ts";
import { type Name, XML_NAMESPACE } from "../../dom/_names.ts";
import { elementTest } from "../../dom/_path.ts";
import {
  COMMENT,
  DEFAULTED,
  DOCUMENT_TYPE,
  ENTITY_REFERENCE,
  HAS_REFERENCES,
  NEEDS_DECODING,
  PROCESSING_INSTRUCTION,
  STORED,
} from "../../dom/_rows.ts";
import type { Consumer } from "../_drivers.ts";
import type { Scanner } from "../tokenizer/_scanner.ts";
import { Token, type Tokenizer } from "../tokenizer/_tokenizer.ts";
import {
  type Checker,
  type CheckerFactory,
  Cursor,
  type Location,
  type Mark,
  type SpanTest,
  type Walk,
} from "./_checker.ts";
import { isAsciiToken, isBlankSpan, placeOfText, spellsOneOf } from "./_spans.ts";

const LESS_THAN = 0x3c;
const SLASH = 0x2f;

/** The positions that stand for nodes other than elements. */
const AT_ATTRIBUTE = 0;
const AT_CONTENT = -1;

/** A node that has passed: the mark of a stream. */
class Spot {
  path: string | null = null;
  readonly parent: Spot | null;
  readonly name: Name;
  /** An element's position among the siblings that its node test selects. */
  readonly position: number;
  readonly input: Scanner;
  readonly offset: number;
  /** Set before the text at `offset` is discarded. */
  place: Place | null = null;

  constructor(parent: Spot | null, name: Name, position: number, input: Scanner, offset: number) {
    this.parent = parent;
    this.name = name;
    this.position = position;
    this.input = input;
    this.offset = offset;
  }
}

/** Counts the children of whichever element is open at one depth. */
class Siblings {
  elements = 0;
  /** Tells this element's counts from those of the ones before it, so that none need clearing. */
  serial = 1;
  readonly #serials: number[] = [];
  readonly #counts: number[] = [];

  /** Counts an element, and gives its position. */
  add({ id, namespace, prefix }: Name): number {
    this.elements++;
    if (namespace !== null && prefix === null) return this.elements;
    if (this.#serials[id] === this.serial) return ++this.#counts[id];
    this.#serials[id] = this.serial;
    return this.#counts[id] = 1;
  }
}

/**
 * Feeds a checker from a tokenizer, and keeps only the open elements. Whoever drives it takes
 * `cursor.errors` after each `run`. A path has no `[1]`, since later siblings are not yet known.
 */
export class StreamWalk implements Walk, Consumer {
  readonly tokenizer: Tokenizer;
  readonly cursor: Cursor;
  readonly #checker: Checker;
  readonly #siblings: Siblings[] = [new Siblings()];
  /** The marks given out since the input was last discarded. */
  readonly #fresh: Spot[] = [];
  #element: Spot | null = null;
  #token: Token = Token.NeedInput;
  /** The bindings of each open element, since the tokenizer undoes them before an end tag. */
  readonly #scopes: { depth: number; prefix: string; namespace: string | null }[] = [];
  #bindingCount = 0;

  constructor(factory: CheckerFactory, tokenizer: Tokenizer) {
    this.tokenizer = tokenizer;
    this.cursor = new Cursor(this, tokenizer.context.lexicon.names);
    this.#checker = factory(this.cursor);
  }

  /** Checks until the tokenizer needs something or ends, and gives that token. */
  run(): Token {
    for (;;) {
      const token = this.tokenizer.next();
      this.take(token);
      if (token >= Token.NeedInput) return token;
    }
  }

  /** Acts on the token just read, for a caller that pulls tokens itself. It must pass on all. */
  take(token: Token): void {
    this.#token = token;
    if (token === Token.Text || token === Token.Cdata) {
      this.cursor.isCdata = token === Token.Cdata;
      this.#checker.text();
    } else if (token === Token.StartTag) this.#startElement();
    else if (token === Token.EndTag) this.#endElement();
    else this.#other(token);
  }

  #startElement(): void {
    const { cursor, tokenizer } = this;
    const { name, input, start, tag: { attributes, count } } = tokenizer;
    const position = this.#siblings[cursor.depth].add(name);
    this.#element = new Spot(this.#element, name, position, input, start);
    const children = this.#siblings[++cursor.depth] ??= new Siblings();
    children.serial++;
    children.elements = 0;
    const { shadowed } = tokenizer.context.lexicon;
    while (this.#bindingCount < shadowed.length) {
      const { prefix, namespace } = shadowed[this.#bindingCount++].binding;
      this.#scopes.push({ depth: cursor.depth, prefix, namespace });
    }
    for (let i = 0; i < count; i++) cursor.attributeNames[i] = attributes[i].name;
    cursor.attributeCount = count;
    cursor.name = name;
    this.#checker.startElement();
  }

  #endElement(): void {
    const { cursor } = this;
    cursor.name = this.#element!.name;
    this.#checker.endElement();
    while (this.#bindingCount > 0 && this.#scopes[this.#bindingCount - 1].depth === cursor.depth) {
      this.#scopes.length = --this.#bindingCount;
    }
    this.#element = this.#element!.parent;
    cursor.depth--;
  }

  #other(token: Token): void {
    const { cursor, tokenizer } = this;
    switch (token) {
      case Token.Comment:
        return this.#checker.markup(COMMENT);
      case Token.Instruction:
        cursor.name = tokenizer.name;
        return this.#checker.markup(PROCESSING_INSTRUCTION);
      case Token.EntityStart:
      case Token.SkippedEntity:
        cursor.name = tokenizer.name;
        cursor.isSkipped = token === Token.SkippedEntity;
        return this.#checker.markup(ENTITY_REFERENCE);
      case Token.Declaration:
        cursor.standalone = tokenizer.context.standalone === true;
        return;
      case Token.Doctype:
        cursor.dtd = tokenizer.context.dtd;
        return this.#checker.markup(DOCUMENT_TYPE);
      case Token.NeedInput:
        return this.#settle();
      case Token.End:
        return this.#checker.end();
    }
  }

  /** Works out the places that may yet be needed, while their text is still here. */
  #settle(): void {
    for (let open = this.#element; open !== null && open.place === null; open = open.parent) {
      open.place = open.input.place(open.offset);
    }
    for (const spot of this.#fresh) {
      const { input, offset } = spot;
      // There can be a great many marks, so they go without an excerpt.
      spot.place ??= input.decoder === null
        ? input.place(offset)
        : placeWithoutExcerpt(input, offset);
    }
    this.#fresh.length = 0;
  }

  attributeValue(index: number): string {
    const { tag, input } = this.tokenizer;
    return tag.attributes[index].value(input.source);
  }

  isSurelyOneOf(index: number, values: readonly string[]): boolean {
    const { start, end, flags } = this.tokenizer.tag.attributes[index];
    return (flags & (STORED | NEEDS_DECODING)) === 0 &&
      spellsOneOf(this.tokenizer.input.source.bytes, start, end, values);
  }

  isSurelyToken(index: number): boolean {
    const { start, end, flags } = this.tokenizer.tag.attributes[index];
    return (flags & STORED) === 0 && isAsciiToken(this.tokenizer.input.source, start, end);
  }

  attributePasses(index: number, test: SpanTest): boolean {
    const { start, end, flags } = this.tokenizer.tag.attributes[index];
    return (flags & (STORED | NEEDS_DECODING)) === 0 &&
      test.accepts(this.tokenizer.input.source.bytes, start, end);
  }

  lastTextPasses(test: SpanTest): boolean {
    const { input, valueStart, valueEnd, valueFlags, repairer } = this.tokenizer;
    const { bytes, length } = input.source;
    // A repair may drop the end tag, and so join this text to more.
    return (valueFlags & NEEDS_DECODING) === 0 && repairer === null && valueEnd + 1 < length &&
      bytes[valueEnd] === LESS_THAN && bytes[valueEnd + 1] === SLASH &&
      test.accepts(bytes, valueStart, valueEnd);
  }

  attributeFlags(index: number): number {
    return this.tokenizer.tag.attributes[index].flags;
  }

  attributeAsWritten(index: number): string | null {
    const { start, end, flags } = this.tokenizer.tag.attributes[index];
    return flags & DEFAULTED ? null : this.tokenizer.input.source.slice(start, end);
  }

  text(): string {
    return this.tokenizer.value();
  }

  isBlank(): boolean {
    const { input, valueStart, valueEnd, valueFlags } = this.tokenizer;
    return isBlankSpan(input.source, valueStart, valueEnd, valueFlags);
  }

  asWritten(): string | null {
    const { input, valueStart, valueEnd, valueFlags } = this.tokenizer;
    const known = this.#token === Token.Text && (valueFlags & HAS_REFERENCES) !== 0;
    return known ? input.source.slice(valueStart, valueEnd) : null;
  }

  namespaceOf(prefix: string): string | null {
    const scope = this.#scopes.findLast((scope) => scope.prefix === prefix);
    return scope !== undefined ? scope.namespace : prefix === "xml" ? XML_NAMESPACE : null;
  }

  addAttribute(): void {}

  addText(): void {}

  mark(attribute: number): Mark {
    const { input, start, tag, valueEnd } = this.tokenizer;
    const element = this.#element;
    let spot: Spot;
    if (attribute >= 0) {
      const { name, nameStart } = tag.attributes[attribute];
      spot = new Spot(element, name, AT_ATTRIBUTE, input, nameStart);
    } else if (this.#token === Token.StartTag || this.#token === Token.EndTag) spot = element!;
    else {
      const at = this.#token === Token.Text ? placeOfText(input.source, start, valueEnd) : start;
      spot = new Spot(element, this.cursor.name, AT_CONTENT, input, at);
    }
    this.#fresh.push(spot);
    return spot;
  }

  locate(mark: Mark): Location {
    const spot = mark as Spot;
    const node = spot.position === AT_CONTENT ? spot.parent : spot;
    const place = spot.place ?? spot.input.place(spot.offset);
    return { ...place, path: pathOf(node) || "/", nodeName: node?.name.qualified ?? null };
  }
}

/** Builds on the parent's path, so that errors deep in a document share their paths' memory. */
function pathOf(spot: Spot | null): string {
  const unknown: Spot[] = [];
  for (; spot !== null && spot.path === null; spot = spot.parent) unknown.push(spot);
  let path = spot?.path ?? "";
  for (const step of unknown.reverse()) {
    const { name, position } = step;
    const test = position === AT_ATTRIBUTE ? `@${name.qualified}` : elementTest(name);
    step.path = path += `/${test}${position > 1 ? `[${position}]` : ""}`;
  }
  return path;
}

function placeWithoutExcerpt({ source }: Scanner, offset: number): Place {
  const { line, column } = source.position(offset);
  return { file: source.file, line, column };
}
