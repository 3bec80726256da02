import { isQName } from "../../dom/_chars.ts";
import type { AttributeDeclaration, Dtd } from "../../dom/_declarations.ts";
import { type Name, NameTable, XML_NAMESPACE, XMLNS_NAMESPACE } from "../../dom/_names.ts";
import { detached } from "./_detached.ts";

const CACHE_SIZE = 1024;
const CACHE_WAYS = 4;
/** What a name or namespace is taken to cost beyond its characters, in bytes. */
const ENTRY_COST = 500;
/** How many bytes of new names and namespaces make a lexicon crowded. */
const CROWDED = 500_000;

/** What a prefix means at the tokenizer's place. */
export interface Binding {
  /** The prefix; empty for the default namespace. */
  readonly prefix: string;
  namespace: string | null;
}

/** What a prefix meant before a declaration, and the serial number of the tag that had that. */
interface Shadowed {
  readonly binding: Binding;
  readonly namespace: string | null;
  readonly serial: number;
}

/** The attributes that a DTD declares for an element, as far as they change its start tag. */
export interface DeclaredAttributes {
  readonly dtd: Dtd;
  readonly tokenized: ReadonlyMap<Lexeme, AttributeDeclaration>;
  readonly defaults: readonly { readonly lexeme: Lexeme; readonly value: string; id: boolean }[];
}

/** A name as it is spelled, with all that is worth working out only once. */
export class Lexeme {
  readonly text: string;
  /** Its length in bytes. */
  readonly length: number;
  /** Its bytes, four to a number, with zeros after the end. */
  readonly words: number[] = [];
  /** The bytes of the last word that belong to it. */
  readonly lastMask: number;
  /** Whether it is a name that Namespaces in XML allows for an element or attribute. */
  readonly qualifiedName: boolean;
  readonly prefixed: boolean;
  /** The binding of its prefix, or the default one. */
  readonly binding: Binding;
  /** The binding that an attribute of this name sets, if it is a namespace declaration. */
  readonly declares: Binding | null;
  /** Whether an attribute of this name has a meaning for the parser. */
  readonly reserved: boolean;
  /** Its name in the namespace that it had last. */
  name: Name | null = null;
  /** Its name in no namespace. */
  plainName: Name | null = null;
  /** The serial number of the last tag that had it as an attribute. */
  seenIn = 0;
  declared: DeclaredAttributes | null = null;
  // Documents repeat themselves, so the name that came next last time is tried first.
  /** The attribute that followed it in a tag. */
  nextAttribute: Lexeme | null = null;
  /** The element that followed its start tag, and its end tag. */
  firstChild: Lexeme | null = null;
  nextSibling: Lexeme | null = null;
  /** The next lexeme in its cache slot. */
  next: Lexeme | null = null;

  constructor(text: string, bytes: Uint8Array, lexicon: Lexicon) {
    this.text = text;
    this.length = bytes.length;
    for (let at = 0; at < bytes.length; at += 4) {
      this.words.push(bytes[at] | bytes[at + 1] << 8 | bytes[at + 2] << 16 | bytes[at + 3] << 24);
    }
    this.lastMask = -1 >>> (-bytes.length & 3) * 8 | 0;
    const colon = text.indexOf(":");
    this.qualifiedName = colon < 0 || /^\w[\w.-]*:[a-z_][\w.-]*$/i.test(text) || isQName(text);
    this.prefixed = colon > 0 && this.qualifiedName;
    this.binding = lexicon.binding(this.prefixed ? text.slice(0, colon) : "");
    const declares = text === "xmlns" || this.binding.prefix === "xmlns";
    this.declares = declares ? lexicon.binding(text.slice("xmlns:".length)) : null;
    this.reserved = declares || !this.qualifiedName || text === "xml:id" || text === "xml:space";
  }

  /** Whether the bytes at an offset begin with this name. Three more must be readable. */
  isAt(view: DataView, at: number): boolean {
    const words = this.words;
    const last = words.length - 1;
    for (let i = 0; i < last; i++, at += 4) if (view.getInt32(at, true) !== words[i]) return false;
    return (view.getInt32(at, true) & this.lastMask) === words[last];
  }
}

/**
 * Finds names by their bytes, with no string made, and holds the namespaces in scope.
 * Tokenizers that run one after another, never interleaved, can share one to save its set-up.
 */
export class Lexicon {
  names: NameTable;
  /** Whether two prefixes have ever had the same namespace. */
  hasAliases = false;
  /** Counts start tags. */
  tagSerial = 0;
  /** The bindings to undo and their earlier namespaces, innermost last. */
  readonly shadowed: Shadowed[] = [];
  /** About how many bytes have been added since the last `forget`. */
  #weight = 0;
  #byText = new Map<string, Lexeme>();
  // A slot holds few lexemes, so names chosen to collide only fall back on `#byText`.
  readonly #cache: (Lexeme | null)[] = new Array(CACHE_SIZE).fill(null);
  #bindings = new Map<string, Binding>();
  #namespaces = new Map<string, { namespace: string; binding: Binding }>();

  constructor(names: NameTable = new NameTable()) {
    this.names = names;
    this.binding("xml").namespace = XML_NAMESPACE;
    this.binding("xmlns").namespace = XMLNS_NAMESPACE;
  }

  #slot(view: DataView, start: number, length: number): number {
    const first = view.getInt32(start, true);
    const key = length < 4
      ? first << (4 - length) * 8
      : first + Math.imul(view.getInt32(start + length - 4, true), 31) + length;
    return Math.imul(key, 0x9e3779b1) >>> Math.clz32(CACHE_SIZE - 1);
  }

  /** The lexeme that a span spells, if it is in the cache. */
  cached(view: DataView, start: number, length: number): Lexeme | null {
    let lexeme = this.#cache[this.#slot(view, start, length)];
    while (lexeme !== null && (lexeme.length !== length || !lexeme.isAt(view, start))) {
      lexeme = lexeme.next;
    }
    return lexeme;
  }

  /** The lexeme of a well-formed name. */
  intern(text: string, bytes?: Uint8Array): Lexeme {
    let lexeme = this.#byText.get(text);
    if (lexeme !== undefined) return lexeme;
    this.#weight += ENTRY_COST + 4 * text.length;
    bytes ??= new TextEncoder().encode(text);
    this.#byText.set(text, lexeme = new Lexeme(text, bytes, this));
    const readable = bytes.length < 4 ? Uint8Array.of(...bytes, 0, 0, 0) : bytes;
    const slot = this.#slot(new DataView(readable.buffer), readable.byteOffset, bytes.length);
    let ways = 0;
    for (let other = this.#cache[slot]; other !== null; other = other.next) ways++;
    if (ways < CACHE_WAYS) {
      lexeme.next = this.#cache[slot];
      this.#cache[slot] = lexeme;
    }
    return lexeme;
  }

  binding(prefix: string): Binding {
    let binding = this.#bindings.get(prefix);
    if (binding === undefined) this.#bindings.set(prefix, binding = { prefix, namespace: null });
    return binding;
  }

  /** Gives a prefix a namespace, or none, until {@linkcode Lexicon.unbind}. */
  bind(binding: Binding, namespace: string | null): void {
    this.shadowed.push({ binding, namespace: binding.namespace, serial: this.tagSerial });
    if (namespace !== null) {
      // One string for each namespace, so that comparing two is comparing pointers.
      let known = this.#namespaces.get(namespace);
      if (known === undefined) {
        known = { namespace: detached(namespace), binding };
        this.#namespaces.set(known.namespace, known);
        this.#weight += ENTRY_COST + namespace.length;
      }
      if (known.binding.prefix === "") known.binding = binding;
      else if (binding.prefix !== "" && known.binding !== binding) this.hasAliases = true;
      namespace = known.namespace;
    }
    binding.namespace = namespace;
  }

  /** The namespace of each prefix that has been declared and is in scope. */
  inScope(): Map<string, string> {
    const scope = new Map<string, string>();
    for (const { binding: { prefix, namespace } } of this.shadowed) {
      if (namespace !== null) scope.set(prefix, namespace);
    }
    return scope;
  }

  /** Whether so many names have come that a stream should forget them. */
  get crowded(): boolean {
    return this.#weight + ENTRY_COST * (this.names.all.length - this.#byText.size) > CROWDED;
  }

  /** Drops all but the bindings in scope. The `open` lexemes can still match their end tags. */
  forget(open: Lexeme[]): void {
    for (const lexeme of [...this.#byText.values(), ...open]) {
      lexeme.firstChild =
        lexeme.nextSibling =
        lexeme.nextAttribute =
        lexeme.next =
          null;
    }
    // A map that is cleared stays linked to its old table, which delays collection: make new ones.
    this.#byText = new Map();
    this.#cache.fill(null);
    this.names = new NameTable();
    this.#weight = 0;
    const prefixes = new Set(["xml", "xmlns"]);
    const namespaces = new Set<string | null>();
    for (const { binding, namespace } of this.shadowed) {
      prefixes.add(binding.prefix);
      namespaces.add(namespace).add(binding.namespace);
    }
    this.#bindings = new Map([...this.#bindings].filter(([key]) => prefixes.has(key)));
    this.#namespaces = new Map([...this.#namespaces].filter(([key]) => namespaces.has(key)));
  }

  /** Undoes all bindings but the first `count`. */
  unbind(count: number): void {
    while (this.shadowed.length > count) {
      const { binding, namespace } = this.shadowed.pop()!;
      binding.namespace = namespace;
    }
  }
}
