import { XMLNS_NAMESPACE } from "../../dom/_names.ts";
import { ENTITY_REFERENCE, NO_NODE } from "../../dom/_rows.ts";
import { Source } from "../../dom/_source.ts";
import type { Tree } from "../../dom/_tree.ts";
import { rootElementOf } from "../_row_builder.ts";
import type { InputDecoder } from "../encoding/_decoder.ts";
import { encodeString } from "../encoding/_transcoders.ts";
import { textOf } from "../tokenizer/_entities.ts";
import { type Failure, Scanner } from "../tokenizer/_scanner.ts";
import type { Tokenizer } from "../tokenizer/_tokenizer.ts";
import { type Region, type Repairer, Token } from "../tokenizer/_tokens.ts";
import { applyLateEncoding, declaresXml11, mendCharacters } from "./_characters.ts";
import { namespacedDefaults, withdrawDefaults } from "./_defaults.ts";
import { asComment, LenientText, type Patch } from "./_lenient.ts";
import { FaultLog } from "./_log.ts";
import { LenientTag, usableName } from "./_start_tag.ts";

/** The root element of an input that has none. */
const MADE_UP_ROOT = "recovered";
/** How many times over an input may be searched in vain before the searches are cut short. */
const PATIENCE = 16;
/** How many open elements an end tag is then compared with. */
const NEAR_ELEMENTS = 32;

const ELEMENT_START = /<[A-Za-z_\x80-\uffff]/g;

/**
 * Takes over when the tokenizer fails. It reads the broken token leniently, and has the tokenizer
 * read a well-formed patch in its place. So all that reaches the tree has passed the strict checks.
 */
export class Recovery implements Repairer {
  readonly #tokenizer: Tokenizer;
  readonly #tree: Tree;
  readonly #log: FaultLog;
  readonly #chars = new Map<Source, string>();
  /** How many bytes may yet be searched in vain. */
  #patience = 1 << 20;
  /** The offset of the next start tag of the document, as last looked for. */
  #nextElement = -1;
  /** Whether the root is open with no start tag to show for it, so that no end tag is owed. */
  #rootImplied = false;
  #brokenEntities = false;
  /** The elements that do without their attribute defaults. */
  readonly #undefaulted = new Set<string>();
  /** The patch for a start tag that was last made, until it is known to be good. */
  #tagPatch: Scanner | null = null;

  constructor(tokenizer: Tokenizer, tree: Tree) {
    this.#tokenizer = tokenizer;
    this.#tree = tree;
    this.#log = new FaultLog(tokenizer.context, tree.info);
    tokenizer.entities.mend = (utf8, decoder, file) =>
      this.#mend(utf8, decoder, tokenizer.context.xml11, file, (_, make) => this.#log.add(make));
  }

  prepare(): void {
    const { feed, context: { options, xml11 } } = this.#tokenizer;
    const { decoder, input: { source } } = feed;
    const given = source.bytes.subarray(0, source.length);
    const guessed = decoder.encoding === "utf-8" && !decoder.byteOrderMark &&
      (options.encoding ?? options.charset) === undefined;
    const utf8 = guessed ? applyLateEncoding(given, decoder) : given;
    const add = this.#log.addAhead.bind(this.#log);
    const mended = this.#mend(utf8, decoder, xml11 || declaresXml11(utf8), source.file, add);
    if (mended !== given) feed.replace(mended);
    this.#patience += PATIENCE * mended.length;
  }

  #mend(
    utf8: Uint8Array,
    { encoding }: InputDecoder,
    xml11: boolean,
    file: string | null,
    add: FaultLog["addAhead"],
  ): Uint8Array {
    const { mended, faults } = mendCharacters(utf8, encoding, xml11);
    const source = new Source(mended, mended.length, file);
    const init = { domain: "parser", level: "error", path: null, nodeName: null } as const;
    for (const { at, code, reason } of faults) {
      add(at, () => this.#tokenizer.context.error(reason, { ...init, code, ...source.place(at) }));
    }
    return mended;
  }

  /** Reports what is left, once the input has ended. */
  finish(root: number): void {
    this.#log.reach(Infinity);
    if (this.#tree.doctype !== null) withdrawDefaults(this.#tree.doctype, this.#undefaulted);
    if (!this.#brokenEntities) return;
    // A reference that was kept would be written back, and its entity is not well-formed.
    const tree = this.#tree;
    for (let row = root; row !== NO_NODE;) {
      const reference = row;
      row = tree.following(row, root);
      if (tree.kind(reference) !== ENTITY_REFERENCE) continue;
      const declaration = this.#tokenizer.context.dtd?.entity(tree.name(reference).qualified);
      if (declaration === undefined) continue;
      for (let child; (child = tree.firstChild(reference)) !== NO_NODE;) {
        tree.detach(child);
        tree.insert(tree.parent(reference), child, reference);
      }
      tree.detach(reference);
    }
  }

  repair(failure: Failure, region: Region): Token | null {
    const { input, start } = this.#tokenizer;
    if (input.isPatch) return this.#retryTag(failure, input);
    this.#brokenEntities ||= input.parent !== null;
    const text = this.#textOf(input);
    if (region === "doctype") return this.#doctype(text, failure);
    const misc = text.has("<?", start) || text.has("<!--", start);
    if (region === "epilog" && !misc && this.#elementFollows(text, start)) {
      return this.#reopen(failure);
    }
    const reported = this.#log.count;
    const isTag = region !== "epilog" && text.has("<", start) && input.nameAt(start + 1) !== null;
    const patch = misc
      ? this.#commentOrInstruction(text, failure)
      : isTag
      ? this.#startTag(text, start, true)
      : region === "content"
      ? this.#content(text, failure)
      : this.#junk(text, failure, region);
    const owed = !(this.#rootImplied && failure.code === "unclosed-element");
    if (this.#log.count === reported && owed) this.#log.failure(failure);
    if (failure.input === input) this.#patience -= Math.max(0, failure.at - patch.end);
    this.#enter(input, start, patch);
    this.#tagPatch = isTag ? this.#tokenizer.input : null;
    return Token.PatchStart;
  }

  #textOf(input: Scanner): LenientText {
    const { source } = input;
    let chars = this.#chars.get(source);
    if (chars === undefined) {
      chars = new TextDecoder("windows-1252").decode(source.bytes.subarray(0, source.length));
      this.#chars.set(source, chars);
    }
    return new LenientText(input, chars, this.#log);
  }

  #enter(parent: Scanner, start: number, { markup, end }: Patch): void {
    const patch = new Scanner(parent.context, textOf(encodeString(markup), null, null));
    patch.parent = parent;
    patch.referenceStart = start;
    patch.nesting = parent.nesting;
    patch.elementDepth = parent.elementDepth;
    parent.at = end;
    this.#tokenizer.input = patch;
  }

  #startTag(text: LenientText, start: number, trustDtd: boolean): Patch & { name: string } {
    const { lexicon } = text.input.context;
    const { shadowed, tagSerial } = lexicon;
    lexicon.unbind(shadowed.findLastIndex(({ serial }) => serial !== tagSerial) + 1);
    const patch = new LenientTag(text, start, trustDtd).read();
    if (!trustDtd) this.#withoutDefaults(patch.name);
    return patch;
  }

  /** A patch fails only by what the DTD brings into a tag, so the next does without that. */
  #retryTag(failure: Failure, patch: Scanner): null {
    if (patch !== this.#tagPatch) throw failure;
    this.#tagPatch = null;
    const parent = patch.parent!;
    const again = this.#startTag(this.#textOf(patch), 0, false);
    const lost = namespacedDefaults(patch.context.dtd, again.name)
      .map(({ name, value }) => `${name}="${value}"`);
    this.#log.failure(failure, lost.join(" ") || undefined);
    this.#enter(parent, patch.referenceStart, { markup: again.markup, end: parent.at });
    return null;
  }

  #content(text: LenientText, failure: Failure): Patch {
    const { input, start } = this.#tokenizer;
    if (input.endsAt(start)) return { markup: this.#close(input.elementDepth, true), end: start };
    if (text.has("</", start) && input.nameAt(start + 2) !== null) {
      return this.#endTag(text, failure);
    }
    if (text.has("<![CDATA[", start)) {
      const end = text.chars.length;
      return { markup: `${text.slice(start, end)}]]>`, end };
    }
    if (text.has("<", start)) return { markup: "&lt;", end: start + 1 };
    if (text.entityAt(start) !== null) return { markup: "&amp;", end: start + 1 };
    let end = start;
    do end = text.find(/[<&]/g, end + 1); while (text.has("&", end) && text.entityAt(end) === null);
    return { markup: text.escape(start, end), end };
  }

  /** The end tags that leave `depth` elements open. Each but the `last` is reported as missing. */
  #close(depth: number, last: boolean): string {
    const { input, start, open } = this.#tokenizer;
    let markup = "";
    for (let index = this.#tokenizer.depth - 1; index >= depth; index--) {
      const { lexeme: { text: name }, line, start: opened } = open[index];
      markup += `</${name}>`;
      if ((index === depth && !last) || (index === 0 && this.#rootImplied)) continue;
      const reason = `Element "<${name}>" opened at line ${
        line || input.lineAt(opened)
      } is not closed`;
      this.#log.fault(input, start, last ? "unclosed-element" : "tag-mismatch", reason);
    }
    return markup;
  }

  #endTag(text: LenientText, failure: Failure): Patch {
    const { input, start, open, depth, context } = this.#tokenizer;
    const lexeme = input.nameAt(start + 2)!;
    const name = usableName(lexeme.text, (context.options.namespaces ?? "strict") === "strict");
    const afterName = input.afterSpace(start + 2 + lexeme.length);
    const rest = text.match(/[^<>\r\n]*>/y, afterName);
    const end = rest === "" ? start + 2 + lexeme.length : afterName + rest.length;
    const lowest = Math.max(input.elementDepth, this.#patience > 0 ? 0 : depth - NEAR_ELEMENTS);
    let index = depth - 1;
    while (index >= lowest && open[index].lexeme.text !== name) index--;
    this.#patience -= depth - index;
    const found = index >= lowest;
    const miscased = !found && depth > lowest &&
      open[depth - 1].lexeme.text.toLowerCase() === name.toLowerCase();
    if (rest.length > 1) this.#log.failure(failure, text.slice(afterName, end - 1));
    return { markup: found || miscased ? this.#close(found ? index : depth - 1, false) : "", end };
  }

  #commentOrInstruction(text: LenientText, failure: Failure): Patch {
    const { start } = this.#tokenizer;
    const { length } = text.chars;
    const comment = text.has("<!--", start);
    const from = start + (comment ? "<!--" : "<?").length;
    const declaration = text.match(/<\?xml(?![\w.:-])[^<>]*>?/iy, start);
    if (declaration !== "") {
      const end = start + declaration.length;
      this.#log.failure(failure, text.slice(start, end));
      return { markup: "", end };
    }
    const closer = comment ? "-->" : "?>";
    const close = text.chars.indexOf(closer, from);
    if (close >= 0) {
      const end = close + closer.length;
      return { markup: asComment(comment ? text.slice(from, close) : text.slice(start, end)), end };
    }
    this.#patience -= length - from;
    const end = this.#patience > 0 ? text.find(/<|(?<=>)/g, from) : length;
    return { markup: asComment(text.slice(comment ? from : start, end)), end };
  }

  #elementFollows(text: LenientText, from: number): boolean {
    if (this.#nextElement < from) this.#nextElement = text.find(ELEMENT_START, from);
    return this.#nextElement < text.chars.length;
  }

  /** What cannot stand outside the root is kept as a comment. With no root to come, it is its text. */
  #junk(text: LenientText, failure: Failure, region: Region): Patch {
    const { start } = this.#tokenizer;
    if (region === "prolog" && !this.#elementFollows(text, start)) {
      this.#rootImplied = true;
      this.#log.failure(failure);
      this.#withoutDefaults(MADE_UP_ROOT);
      return { markup: `<${MADE_UP_ROOT}>`, end: start };
    }
    const end = text.find(/<(?:[A-Za-z_?\x80-\uffff]|!--|!DOCTYPE)/g, start + 1);
    const junk = text.slice(start, end).trimEnd();
    this.#log.failure(failure, junk);
    return { markup: asComment(junk), end };
  }

  #withoutDefaults(element: string): void {
    const { lexicon, dtd } = this.#tokenizer.context;
    if (dtd === null) return;
    lexicon.intern(element).declared = { dtd, tokenized: new Map(), defaults: [] };
    this.#undefaulted.add(element);
  }

  /** Elements after the root go into it, with the namespaces that it declares. */
  #reopen(failure: Failure): Token {
    const { input, start, context: { lexicon } } = this.#tokenizer;
    const tree = this.#tree;
    this.#log.failure(failure);
    this.#rootImplied = true;
    input.at = start;
    const root = rootElementOf(tree);
    for (let row = tree.firstAttribute(root); row !== NO_NODE; row = tree.nextSibling(row)) {
      const { namespace, prefix, local } = tree.name(row);
      if (namespace !== XMLNS_NAMESPACE) continue;
      lexicon.bind(lexicon.binding(prefix === null ? "" : local), tree.value(row) || null);
    }
    return Token.Reopen;
  }

  /** Keeps the declarations before the fault, and goes on after the DOCTYPE. */
  #doctype(text: LenientText, failure: Failure): Token {
    const { input, start, entities, context: { dtd } } = this.#tokenizer;
    const head = text.find(/[[<>]/g, start + 1);
    let end = text.has(">", head) ? head + 1 : head;
    if (text.has("[", head)) {
      const from = Math.max(head, failure.input === input ? input.at - 1 : head);
      const close = this.#patience > 0 ? text.find(/\][ \t\r\n]*>/g, from) : text.chars.length;
      if (close === text.chars.length) this.#patience -= close - from;
      end = close < text.chars.length ? text.find(/>/g, close) + 1 : text.find(ELEMENT_START, from);
    }
    if (failure.input !== input) end = Math.max(end, input.at);
    this.#log.failure(failure, text.slice(start, end));
    if (dtd === null) {
      this.#enter(input, start, { markup: asComment(text.slice(start, end)), end });
      return Token.PatchStart;
    }
    input.at = end;
    entities.mayBeIncomplete = dtd.systemId !== null;
    return Token.Doctype;
  }
}
