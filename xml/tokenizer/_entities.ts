import type { EntityDeclaration } from "../../dom/_declarations.ts";
import { predefinedEntity, Source } from "../../dom/_source.ts";
import { resolveUrl } from "../../dom/_url.ts";
import { allowedGrowth, FREE_GROWTH } from "../_options.ts";
import type { Resource, ResourceRequest } from "../_resolver.ts";
import { InputDecoder } from "../encoding/_decoder.ts";
import { encodeString } from "../encoding/_transcoders.ts";
import { type Context, SUSPENDED } from "./_context.ts";
import { readDeclaration } from "./_declaration.ts";
import { readReference } from "./_markup.ts";
import { type EntityText, PADDING, Scanner, stopsAt } from "./_scanner.ts";

/** What a reference counts as beyond its text, so that empty entities are not free. */
const REFERENCE_COST = 20;

const LESS_THAN = 0x3c;
const IN_REPLACEMENT = /* @__PURE__ */ stopsAt("<&", { attribute: true });

/** The name under which the external subset is read, as if it were a parameter entity. */
export const EXTERNAL_SUBSET = "[dtd]";

/** Copies UTF-8 into a text that a scanner can read. */
export function textOf(
  utf8: Uint8Array,
  file: string | null,
  decoder: InputDecoder | null,
): EntityText {
  const bytes = new Uint8Array(utf8.length + PADDING);
  bytes.set(utf8);
  return {
    source: new Source(bytes, utf8.length, file),
    view: new DataView(bytes.buffer),
    decoder,
  };
}

/** Finds and opens entities, asks for external ones, and keeps their growth within the limit. */
export class Entities {
  /** What must be supplied before the tokenizer can go on. */
  request: ResourceRequest | null = null;
  /** Whether declarations may be elsewhere, which makes an undeclared entity only invalid (§4.1). */
  mayBeIncomplete = false;
  /** How many references to undeclared entities there have been. */
  undeclared = 0;
  /** How many bytes entities and defaults have added. */
  expanded = 0;
  /** How many bytes have been read, other than those that the document's source holds. */
  bytesRead = 0;
  /** In recovery, puts right the characters of an external entity. */
  mend: ((utf8: Uint8Array, decoder: InputDecoder, file: string) => Uint8Array) | null = null;
  readonly #context: Context;
  // Made on first use, since most inputs have no entities and a short one would notice.
  #textsMade: Map<EntityDeclaration, EntityText | null | Error> | null = null;
  #urlsRead: Set<string> | null = null;
  #requested: EntityDeclaration | null = null;

  constructor(context: Context) {
    this.#context = context;
  }

  get #texts(): Map<EntityDeclaration, EntityText | null | Error> {
    return this.#textsMade ??= new Map();
  }

  /** Answers {@linkcode Entities.request}: with the resource, null to go without, or what went wrong. */
  supply(answer: Resource | null | Error): void {
    const request = this.request!;
    this.request = null;
    if (answer === null || answer instanceof Error) {
      this.#texts.set(this.#requested!, answer);
      return;
    }
    const plain = typeof answer === "string" || answer instanceof Uint8Array;
    const { content, url = request.url, charset } = plain ? { content: answer } : answer;
    const decoder = new InputDecoder({ charset }, url);
    const utf8 = decoder.decode(content, true);
    const text = textOf(this.mend?.(utf8, decoder, url) ?? utf8, url, decoder);
    text.source.xml11 = this.#context.xml11;
    // Many names for one file must not buy more expansion.
    this.#urlsRead ??= new Set();
    if (!this.#urlsRead.has(url)) this.bytesRead += text.source.length;
    this.#urlsRead.add(url);
    this.#texts.set(this.#requested!, text);
  }

  /** Counts bytes that the input does not spell out. */
  grow(input: Scanner, bytes: number, at: number): void {
    this.expanded += bytes;
    if (this.expanded <= FREE_GROWTH) return;
    let document = input;
    let offset = at;
    for (; document.parent !== null; document = document.parent) offset = document.referenceStart;
    const limit = this.#context.limits.maxAmplification;
    if (this.expanded > allowedGrowth(this.bytesRead + offset, limit)) {
      const what = `Entities and defaults grow the input more than ${limit} times`;
      input.exceeded(what, "maxAmplification", at);
    }
  }

  /** Finds the general entity that a reference names, or null if it may go undeclared (§4.1). */
  find(input: Scanner, name: string, at: number): EntityDeclaration | null {
    const { dtd, standalone } = this.#context;
    const entity = dtd?.entity(name) ?? null;
    const extras = { details: { name } };
    let inDtdEntity = false;
    for (let text: Scanner | null = input; text !== null; text = text.parent) {
      inDtdEntity ||= text.entity?.parameter === true;
    }
    if (entity === null) {
      const reason = `Entity "${name}" is not declared`;
      if (!inDtdEntity && (standalone || !this.mayBeIncomplete)) {
        input.fail("undeclared-entity", reason, at, extras);
      }
      this.undeclared++;
      input.warn("undeclared-entity", reason, at, { ...extras, level: "error" });
    } else if (standalone && entity.external && !inDtdEntity) {
      const reason =
        `A standalone document cannot use entity "${name}", which is declared outside it`;
      input.fail("not-standalone", reason, at, extras);
    } else if (entity.notation !== null) {
      input.fail("unparsed-entity", `Unparsed entity "${name}" cannot be referred to`, at, extras);
    }
    return entity;
  }

  /** Starts on an entity's text, or gives null if that cannot be had. It may suspend to ask for it. */
  open(parent: Scanner, entity: EntityDeclaration, at: number): Scanner | null {
    const { name } = entity;
    for (let open: Scanner | null = parent; open !== null; open = open.parent) {
      if (open.entity !== entity) continue;
      parent.fail("entity-loop", `Entity "${name}" refers to itself`, at, { details: { name } });
    }
    const limit = this.#context.limits.maxEntityDepth;
    if (parent.nesting >= limit) {
      const what = `Entities nest over ${limit} deep`;
      if (this.#context.options.huge) parent.fail("limit-exceeded", what, at);
      parent.exceeded(what, "huge", at);
    }
    const text = this.#text(entity);
    if (text === null || text instanceof Error) {
      const what = name === EXTERNAL_SUBSET ? "the external DTD subset" : `entity "${name}"`;
      const url = this.#urlOf(entity);
      const extras = { domain: "I/O", details: { name, url } } as const;
      if (text !== null) {
        const reason = `Cannot load ${what} from "${url}": ${text.message}`;
        parent.fail("load-failed", reason, at, { ...extras, cause: text });
      }
      const why = this.#context.options.resolver ? "" : ': there is no "resolver"';
      parent.warn("not-loaded", `Did not load ${what} from "${url}"${why}`, at, extras);
      return null;
    }
    this.grow(parent, text.source.length + REFERENCE_COST, at);
    const input = new Scanner(this.#context, text);
    input.parent = parent;
    input.referenceStart = at;
    input.entity = entity;
    input.nesting = parent.nesting + 1;
    if (text.decoder !== null) readDeclaration(input, "entity");
    return input;
  }

  #urlOf(entity: EntityDeclaration): string {
    return resolveUrl(entity.systemId!, entity.base);
  }

  #text(entity: EntityDeclaration): EntityText | null | Error {
    let text = this.#texts.get(entity);
    if (text !== undefined) return text;
    if (entity.value !== null) {
      this.#texts.set(entity, text = textOf(encodeString(entity.value), null, null));
      return text;
    }
    if (this.#context.options.resolver === undefined) return null;
    const { name, parameter, systemId, publicId, base } = entity;
    this.#requested = entity;
    this.request = {
      kind: name === EXTERNAL_SUBSET ? "dtd" : parameter ? "parameter-entity" : "entity",
      url: this.#urlOf(entity),
      systemId: systemId!,
      publicId: publicId?.trim().replace(/[ \r\n]+/g, " ") ?? null,
      base,
    };
    throw SUSPENDED;
  }

  /**
   * XML 1.0 §3.3.3: the value of the attribute text from `start` to `end`. An undeclared entity
   * stays in the value as its reference, so that nothing is lost.
   */
  attributeValue(input: Scanner, start: number, end: number, stops: Uint8Array): string {
    let value = "";
    for (let at = start; at < end;) {
      input.flags = 0;
      const stop = input.run(at, stops);
      value += input.source.value(at, stop, input.flags);
      if (stop === end) break;
      if (input.bytes[stop] === LESS_THAN) failLessThan(input, stop);
      const reference = readReference(input, stop);
      at = input.at;
      value += typeof reference === "number"
        ? String.fromCodePoint(reference)
        : predefinedEntity(reference.text) ?? this.#inAttribute(input, reference.text, stop);
    }
    return value;
  }

  #inAttribute(input: Scanner, name: string, at: number): string {
    const entity = this.find(input, name, at);
    if (entity === null) return `&${name};`;
    if (entity.value === null) {
      const reason = `An attribute value cannot use the external entity "${name}"`;
      input.fail("external-entity-in-attribute", reason, at, { details: { name } });
    }
    const inner = this.open(input, entity, at)!;
    return this.attributeValue(inner, 0, inner.source.length, IN_REPLACEMENT);
  }
}

/** XML 1.0 §3.1, "No < in Attribute Values". */
export function failLessThan(input: Scanner, at: number): never {
  input.fail("less-than-in-attribute", 'In an attribute value "<" must be written "&lt;"', at);
}
