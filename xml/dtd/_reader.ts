import { type Declaration, Dtd, type EntityDeclaration } from "../../dom/_declarations.ts";
import type { Place } from "../../dom/_error.ts";
import { type Entities, EXTERNAL_SUBSET } from "../tokenizer/_entities.ts";
import { readComment, readInstruction } from "../tokenizer/_markup.ts";
import { type Scanner, stopsAt } from "../tokenizer/_scanner.ts";
import { DtdCursor } from "./_cursor.ts";
import { DECLARATIONS, type Origin, readQName } from "./_declarations.ts";
import { asWritten, readExternalId } from "./_literals.ts";
import { slotFor, type SubsetSlot } from "./_subset_cache.ts";

const IN_IGNORED = /* @__PURE__ */ stopsAt("<]");

/** The text that must hold a whole declaration or section (XML 1.0 §2.8, "PE Between Declarations"). */
function enclosing(input: Scanner): Scanner {
  while (input.inDeclaration) input = input.parent!;
  return input;
}

/**
 * Reads a document type declaration and its subsets (XML 1.0 §2.8).
 *
 * It goes in steps, such as one declaration. A step that suspends leaves no trace: after
 * {@linkcode DtdReader.rewind} it is read again.
 */
export class DtdReader {
  readonly #document: Scanner;
  readonly #cursor: DtdCursor;
  readonly #retained: boolean;
  /** The text in which each open INCLUDE section began. */
  readonly #sections: Scanner[] = [];
  #step: (() => void) | null = this.#head;
  #start: number;
  #subsetStart = 0;
  #externalSubset: EntityDeclaration | null = null;
  #slot: SubsetSlot | null = null;
  #saved: { inputs: Scanner[]; offsets: number[]; expanded: number; errors: number } | null = null;

  /** Starts at `<!DOCTYPE`. `retained` says that the document's text outlives the DTD. */
  constructor(document: Scanner, entities: Entities, retained: boolean) {
    this.#document = document;
    this.#cursor = new DtdCursor(document, entities);
    this.#retained = retained;
    this.#start = document.at;
  }

  /** Reads on to the end of the DTD, which becomes the context's. */
  readDoctype(): void {
    while (this.#step !== null) {
      this.#save();
      this.#step();
    }
  }

  #save(): void {
    const { input, entities, subset } = this.#cursor;
    const inputs = [input];
    for (let text = input; text.parent !== null; text = text.parent) inputs.push(text.parent);
    const offsets = inputs.map(({ at }) => at);
    const errors = subset?.validityErrors.length ?? 0;
    this.#saved = { inputs, offsets, expanded: entities.expanded, errors };
  }

  /** Goes back to the start of the step that suspended. */
  rewind(): void {
    const { inputs, offsets, expanded, errors } = this.#saved!;
    inputs.forEach((input, index) => input.at = offsets[index]);
    this.#cursor.input = inputs[0];
    this.#cursor.entities.expanded = expanded;
    this.#cursor.subset?.validityErrors.splice(errors);
  }

  #origin(input: Scanner, at: number): Origin {
    let place = (): Place => input.place(at);
    if (!this.#retained && input.file === this.#document) {
      const known = place();
      place = () => known;
    }
    return { external: input.parent !== null, base: input.file.source.file, place };
  }

  #head(): void {
    const cursor = this.#cursor;
    const input = this.#document;
    input.at += "<!DOCTYPE".length;
    cursor.space('after "<!DOCTYPE"');
    const name = readQName(cursor, "the name of the root element");
    const { publicId = null, systemId = null } = (input.skipSpace() && readExternalId(cursor)) ||
      {};
    input.skipSpace();
    const hasSubset = input.take("[");
    if (!hasSubset && !input.has(">")) input.expected('an external identifier, "[" or ">"');
    cursor.subset = input.context.dtd = new Dtd(name, publicId, systemId);
    cursor.subset.namespaces = input.context.namespaces;
    if (systemId !== null) {
      cursor.entities.mayBeIncomplete = true;
      const text = { value: null, literal: null, publicId, systemId, notation: null };
      const origin = this.#origin(input, this.#start);
      const entity = { kind: "entity", name: EXTERNAL_SUBSET, parameter: true } as const;
      this.#externalSubset = { ...entity, ...text, ...origin };
    }
    this.#subsetStart = input.at;
    this.#step = hasSubset ? this.#declaration : this.#tail;
  }

  #tail(): void {
    const cursor = this.#cursor;
    const input = this.#document;
    const { dtd, options } = input.context;
    input.skipSpace();
    input.expect(">", "to end the DOCTYPE");
    const wanted = options.resolver !== undefined && options.loadDtd !== false;
    const subset = wanted ? this.#externalSubset : null;
    this.#slot ??= subset && slotFor(input.context, cursor.entities, subset, this.#retained);
    const inner = subset === null || this.#slot?.reuse()
      ? null
      : cursor.entities.open(input, subset, this.#start);
    this.#step = inner && this.#declaration;
    if (inner === null) return;
    cursor.input = inner;
    cursor.subset = dtd!.external = new Dtd(dtd!.name, dtd!.publicId, dtd!.systemId);
    cursor.subset.namespaces = dtd!.namespaces;
  }

  /** One part of "intSubset" or "extSubsetDecl". */
  #declaration(): void {
    const cursor = this.#cursor;
    const input: Scanner = cursor.input;
    if (input.skipSpace()) this.#save();
    const start = input.at;
    const span = { valueStart: 0, valueEnd: 0, valueFlags: 0 };
    const data = (): string => input.source.value(span.valueStart, span.valueEnd, span.valueFlags);
    if (input.parent !== null && input.endsAt(start)) this.#leave(input);
    else if (input.has("%")) cursor.input = cursor.openReference(input) ?? input;
    else if (input.take("<!--")) {
      readComment(input, span);
      cursor.subset.declarations.push({ kind: "comment", data: data() });
    } else if (input.take("<?")) {
      const target = readInstruction(input, span).text;
      cursor.subset.declarations.push({ kind: "instruction", target, data: data() });
    } else if (input.has("<![")) this.#conditionalSection(input);
    else if (this.#sections.length > 0 && input.take("]]>")) this.#closeSection(input);
    else if (input.parent === null && input.take("]")) {
      cursor.subset.internalSubset = asWritten(input, this.#subsetStart, start);
      this.#step = this.#tail;
    } else this.#markupDeclaration(input);
  }

  #leave(input: Scanner): void {
    const section = this.#sections.at(-1);
    if (section !== undefined && enclosing(section) === input) {
      input.expected('"]]>" to end the conditional section');
    }
    this.#cursor.input = input.parent!;
    if (input.entity !== this.#externalSubset) return;
    this.#step = null;
    this.#slot?.fill();
  }

  #markupDeclaration(input: Scanner): void {
    const cursor = this.#cursor;
    const start = input.at;
    const [opener, read] = DECLARATIONS.find(([opener]) => input.take(opener)) ??
      input.expected(`a declaration${input.parent === null ? ' or "]"' : ""} in the DTD`);
    cursor.space(`after "${opener}"`);
    const declarations = read(cursor, this.#origin(input, start));
    cursor.skipSpace();
    cursor.input.expect(">", `to end "${opener}"`);
    if (cursor.input !== input) {
      cursor.invalid("improper-nesting", "A declaration must start and end in the same entity");
    }
    for (const declaration of declarations) this.#record(declaration, input, start);
  }

  /** Lists a declaration, and makes it count unless an earlier one does. */
  #record(declaration: Declaration, input: Scanner, at: number): void {
    const cursor = this.#cursor;
    const { subset } = cursor;
    const { dtd, pedantic, standalone } = input.context;
    subset.declarations.push(declaration);
    const add = <T extends Declaration & { name: string }>(
      declaration: T,
      tableOf: (subset: Dtd) => Map<string, T> | undefined,
    ): boolean => {
      const { name } = declaration;
      if (tableOf(dtd!)?.has(name) || tableOf(subset)!.has(name)) return false;
      tableOf(subset)!.set(name, declaration);
      return true;
    };
    const twice = (name: string): string => `The ${declaration.kind} "${name}" is declared twice`;
    if (declaration.kind === "element" || declaration.kind === "notation") {
      const first = declaration.kind === "element"
        ? add(declaration, ({ elements }) => elements)
        : add(declaration, ({ notations }) => notations);
      if (!first) cursor.invalid("duplicate-declaration", twice(declaration.name), input, at);
      return;
    }
    // XML 1.0 §5.1: the entity that went unread may have declared these otherwise.
    if (cursor.missedEntity && !standalone) return;
    let first = true;
    if (declaration.kind === "entity") {
      first = add(declaration, (of) => declaration.parameter ? of.parameterEntities : of.entities);
    } else if (declaration.kind === "attribute") {
      const { element } = declaration;
      if (!subset.attributes.has(element)) subset.attributes.set(element, new Map());
      first = add(declaration, ({ attributes }) => attributes.get(element));
    }
    if (!first && pedantic && "name" in declaration) {
      input.warn("duplicate-declaration", `${twice(declaration.name)}: the first counts`, at);
    }
  }

  /** XML 1.0 §3.4. */
  #conditionalSection(opener: Scanner): void {
    const cursor = this.#cursor;
    if (!cursor.inExternalText) {
      opener.fail("misplaced-section", "A conditional section cannot be in the internal subset");
    }
    opener.at += "<![".length;
    cursor.skipSpace();
    const keyword = cursor.keyword("INCLUDE", "IGNORE") ??
      cursor.input.expected('"INCLUDE" or "IGNORE"');
    cursor.skipSpace();
    cursor.input.expect("[", `after "${keyword}"`);
    if (cursor.input !== opener) this.#improperSection();
    this.#sections.push(opener);
    if (keyword === "INCLUDE") return;
    for (let depth = 1; depth > 0;) {
      const input = cursor.input;
      input.at = input.run(input.at, IN_IGNORED);
      if (input.take("<![")) depth++;
      else if (input.take("]]>")) depth--;
      else if (!input.endsAt(input.at)) input.at++;
      else if (input.inDeclaration) cursor.input = input.parent!;
      else input.expected('"]]>" to end the ignored section');
    }
    this.#closeSection(cursor.input);
  }

  #closeSection(input: Scanner): void {
    const opener = this.#sections.pop()!;
    if (enclosing(opener) !== enclosing(input)) {
      input.fail("misplaced-section", "A conditional section ends in an entity that it is outside");
    }
    if (opener !== input) this.#improperSection();
  }

  #improperSection(): void {
    const reason = "The brackets of a conditional section must all be in the same entity";
    this.#cursor.invalid("improper-nesting", reason);
  }
}
