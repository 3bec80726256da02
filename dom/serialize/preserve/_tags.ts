// Start tags. Of a tag that has changed, all else is copied: spacing, quotes and other attributes.

import { isSpace } from "../../_chars.ts";
import {
  DEFAULTED,
  EDITED,
  FROM_ENTITY,
  KEEPS_REFERENCES,
  NEEDS_DECODING,
  NO_NODE,
  PARSED,
  STORED,
} from "../../_rows.ts";
import type { Tree } from "../../_tree.ts";
import { checkedName } from "../_markup.ts";
import { declaredPrefix, NamespaceFixer, type TagPlan } from "../_namespaces.ts";
import type { RowWriter } from "../_row_writer.ts";
import type { Edition } from "./_edition.ts";
import type { SourceAttribute, SourceTag } from "./_source_tag.ts";
import type { Splicer } from "./_splicer.ts";
import { inQuotes, type ValueWriter } from "./_values.ts";

const SPACE = 0x20;
const QUOTE = 0x22;

type Attribute = TagPlan["attributes"][number];

export class TagWriter {
  readonly #tree: Tree;
  readonly #edition: Edition;
  readonly #out: Splicer;
  readonly #values: ValueWriter;
  readonly #rows: RowWriter;
  readonly #scope: NamespaceFixer;
  /** For each open element, whether the scope has entered it. */
  readonly #entered: boolean[] = [];

  constructor(tree: Tree, edition: Edition, out: Splicer, values: ValueWriter, rows: RowWriter) {
    this.#tree = tree;
    this.#edition = edition;
    this.#out = out;
    this.#values = values;
    this.#rows = rows;
    this.#scope = new NamespaceFixer(tree, edition.style.escapers.text.xml11);
  }

  /** Writes the name and attributes of an element, and gives the name. `tag` is its source. */
  open(row: number, tag: SourceTag | null): string {
    const asRead = tag !== null && this.#isAsRead(row);
    this.#entered.push(!asRead);
    if (asRead) {
      this.#out.copy(tag.start, tag.tail);
      return this.#tree.name(row).qualified;
    }
    const plan = this.#scope.enter(row);
    const sameName = tag !== null && this.#slice(tag.start + 1, tag.nameEnd) === plan.name;
    if (sameName) this.#out.copy(tag.start, tag.nameEnd);
    else this.#out.text(`<${this.checked(plan.name)}`);
    this.#attributes(row, plan, tag?.attributes ?? [], sameName);
    return plan.name;
  }

  /** Ends the element that was opened last. */
  close(): void {
    if (this.#entered.pop()) this.#scope.leave();
  }

  /** Gives a name, unless the output cannot have it. */
  checked(name: string): string {
    return this.#edition.style.escapers.markup.literal(checkedName(name), `the name "${name}"`);
  }

  /** Whether all names in a subtree, written here as they are, would mean what they do. */
  resolves(top: number): boolean {
    return this.#scope.resolves(top, this.#edition.dtd);
  }

  #slice(start: number, end: number): string {
    return this.#tree.info.source.slice(start, end);
  }

  #default(element: string, attribute: string): string | null | undefined {
    return this.#edition.dtd?.attributesOf(element)?.get(attribute)?.value;
  }

  /** Whether a tag is unchanged, and means here what it did where it was read. */
  #isAsRead(row: number): boolean {
    const tree = this.#tree;
    if (tree.has(row, EDITED) || this.#edition.origin.cleanNamespaces) return false;
    for (let at = tree.firstAttribute(row); at !== NO_NODE; at = tree.nextSibling(at)) {
      if (tree.has(at, STORED) || !this.#scope.isSettled(tree.name(at), true)) return false;
    }
    return this.#scope.isSettled(tree.name(row), false);
  }

  /** The source of each attribute that has one: where its value was read, or else its namesake. */
  #sources(plan: TagPlan, sources: readonly SourceAttribute[]): Map<Attribute, SourceAttribute> {
    const tree = this.#tree;
    const found = new Map<Attribute, SourceAttribute>();
    if (sources.length === 0) return found;
    const byStart = new Map(sources.map((source) => [source.start, source]));
    const claim = (attribute: Attribute, start: number | undefined): void => {
      const source = byStart.get(start ?? -1);
      if (source === undefined || found.has(attribute)) return;
      byStart.delete(source.start);
      found.set(attribute, source);
    };
    for (const attribute of plan.attributes) {
      if (typeof attribute.value === "number") claim(attribute, tree.starts[attribute.value]);
    }
    const byName = new Map(sources.map((at) => [this.#slice(at.nameStart, at.nameEnd), at.start]));
    for (const attribute of plan.attributes) claim(attribute, byName.get(attribute.name));
    return found;
  }

  #attributes(
    row: number,
    plan: TagPlan,
    sources: readonly SourceAttribute[],
    sameName: boolean,
  ): void {
    const tree = this.#tree;
    const found = this.#sources(plan, sources);
    const added = plan.attributes.filter(({ value }) => typeof value === "string");
    const claimed = new Set(found.values());
    // What is in the source but has no row keeps its place among the attributes that have one.
    const rowless = [
      ...added.flatMap((entry) => found.has(entry) ? [{ entry, source: found.get(entry)! }] : []),
      ...sources.filter((source) => !claimed.has(source) && this.#wasIgnored(row, plan, source))
        .map((source) => ({ entry: null, source })),
    ].sort((a, b) => b.source.start - a.source.start);
    const writeRowless = (before: number): void => {
      while (rowless.length > 0 && rowless.at(-1)!.source.start < before) {
        const { entry, source } = rowless.pop()!;
        if (entry !== null) this.#replace(entry, source, sameName);
        else this.#out.copy(source.lead, source.end + 1);
      }
    };
    for (const entry of [...plan.attributes.slice(added.length), ...added]) {
      const { name, value } = entry;
      const source = found.get(entry);
      if (source === undefined) {
        const implied = typeof value === "string" ? sameName : tree.has(value, DEFAULTED);
        if (implied && this.#default(plan.name, name) === this.#text(value)) continue;
        writeRowless(Infinity);
        this.#add(entry, sources.at(-1));
      } else if (typeof value === "number") {
        writeRowless(source.start);
        this.#replace(entry, source, sameName);
      }
    }
    writeRowless(Infinity);
  }

  /** Whether a declaration that has no row was left out by the parser, and still does no harm. */
  #wasIgnored(row: number, plan: TagPlan, source: SourceAttribute): boolean {
    const qualified = this.#slice(source.nameStart, source.nameEnd);
    const prefix = declaredPrefix({ qualified });
    if (prefix === null || plan.attributes.some(({ name }) => name === qualified)) return false;
    if (!this.#edition.origin.cleanNamespaces) return !this.#tree.has(row, EDITED);
    const namespace = this.#tree.info.source.value(source.start, source.end, NEEDS_DECODING);
    return namespace === this.#scope.namespaceOf(prefix);
  }

  #text(value: Attribute["value"]): string {
    return typeof value === "string" ? value : this.#tree.value(value);
  }

  #replace({ name, value }: Attribute, source: SourceAttribute, sameElement: boolean): void {
    const out = this.#out;
    const { lead, nameStart, nameEnd, start, end } = source;
    const sameName = this.#slice(nameStart, nameEnd) === name;
    out.copy(lead, sameName ? nameEnd : nameStart);
    if (!sameName) out.text(this.checked(name));
    out.copy(nameEnd, start);
    this.#value(value, start, end, sameElement && sameName);
    out.copy(end, end + 1);
  }

  /** Writes an attribute that the tag did not have, in the manner of its last one. */
  #add({ name, value }: Attribute, model: SourceAttribute | undefined): void {
    const { flags, starts, ends, info: { source: { bytes } } } = this.#tree;
    const onOwnLine = model !== undefined && bytes.subarray(model.lead, model.nameStart)
      .some((byte) => isSpace(byte) && byte !== SPACE);
    if (onOwnLine) this.#out.copy(model.lead, model.nameStart);
    // The span of a default is empty, and stays so once the attribute is given a value.
    const moved = typeof value === "number" && starts[value] < ends[value] &&
      (flags[value] & (PARSED | FROM_ENTITY)) === PARSED;
    const quote = moved ? bytes[ends[value]] : model === undefined ? QUOTE : bytes[model.end];
    const mark = String.fromCharCode(quote);
    this.#out.text(`${onOwnLine ? "" : " "}${this.checked(name)}=${mark}`);
    if (moved) this.#value(value, starts[value], ends[value], false);
    else this.#fresh(value, 0, 0, quote);
    this.#out.text(mark);
  }

  /** `sameType` tells that the DTD would normalize the value as it did (XML 1.0 §3.3.3). */
  #value(value: Attribute["value"], start: number, end: number, sameType: boolean): void {
    const tree = this.#tree;
    const { dtd, repaired } = this.#edition;
    if (typeof value === "number") {
      const keeps = tree.has(value, KEEPS_REFERENCES);
      const intact = !tree.has(value, EDITED) && tree.starts[value] === start &&
        (!tree.has(value, STORED) || (dtd !== null && (keeps || (sameType && !repaired))));
      if (intact && this.#edition.fits(start, end)) return this.#out.copy(start, end);
    }
    this.#fresh(value, start, end, tree.info.source.bytes[end]);
  }

  /** Writes a value in place of a span that cannot simply be copied. */
  #fresh(value: Attribute["value"], start: number, end: number, quote: number): void {
    if (typeof value === "number" && this.#tree.has(value, KEEPS_REFERENCES)) {
      const escaped = this.#rows.escaped(value, this.#edition.style.escapers.attribute);
      this.#out.text(inQuotes(escaped, quote));
    } else this.#values.write(this.#text(value), start, end, quote);
  }
}
