// XInclude 1.0 §4. All that a document's includes stand for is built beside it first, so that
// pointers into the document itself see it as it was, and so that an error changes nothing.

import { XmlError } from "../../dom/_error.ts";
import { dtdOf } from "../../dom/_ids.ts";
import { setIsId } from "../../dom/_ids.ts";
import { copySubtree } from "../../dom/_move.ts";
import {
  ATTRIBUTE,
  CDATA,
  DOCUMENT,
  DOCUMENT_ROW,
  DOCUMENT_TYPE,
  ELEMENT,
  ENTITY_REFERENCE,
  hasValue,
  IS_ID,
  NO_NODE,
  STORED,
  TEXT,
} from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";
import { isBlank } from "../../dom/_chars.ts";
import { placeOf } from "../_elements.ts";
import type { ParseOptions } from "../_options.ts";
import { type Loaded, type Loading, parseTree } from "../validation/_loading.ts";
import { type Directive, exceeded, fail, readDirective, roleOf } from "./_directive.ts";
import {
  declare,
  findNamed,
  fixBase,
  fixLanguage,
  fixNamespaces,
  isSame,
  type Named,
  namedBy,
  type Site,
} from "./_fixup.ts";
import { Loader } from "./_loader.ts";
import { textOf } from "./_text.ts";
import { select } from "./_xpointer.ts";

/** How deep includes may nest. It lets the code here recurse. */
const DEEPEST = 40;
const DEEPEST_IF_HUGE = 250;
/** What a node and an include count as beyond their text, so that empty ones are not free. */
const NODE_COST = 8;
const INCLUDE_COST = 100;

/** The options that say how a document is parsed are for the included ones. */
export interface ProcessOptions extends ParseOptions {
  /** `"folders"` is as libxml2 does it: only for what comes from another folder. */
  fixBase?: boolean | "folders";
  fixLanguage?: boolean;
}

/** An include element, now detached, and the rows that are in its place. */
export interface Replacement {
  readonly include: number;
  readonly rows: readonly number[];
  /** Puts an empty text row on each side of them, unless they are at the top of the document. */
  readonly markers: readonly [start: number, end: number] | null;
}

/** One document whose includes are being worked out. */
interface Job {
  readonly tree: Tree;
  /** The declarations that its included content brings along, by kind and name. */
  readonly declarations: Map<string, Named>;
}

/** Replaces the includes at and below a row. With `marked`, each is put between two markers. */
export function includeRows(
  tree: Tree,
  root: number,
  options: ProcessOptions,
  marked = false,
): Loading<Replacement[]> {
  return new Processor(options, tree).process(tree, root, marked);
}

function childrenOf(tree: Tree, parent: number): number[] {
  const rows = [];
  for (let row = tree.firstChild(parent); row !== NO_NODE; row = tree.nextSibling(row)) {
    if (tree.kind(row) !== DOCUMENT_TYPE) rows.push(row);
  }
  return rows;
}

/** The outermost include elements at and below a row. */
function includesIn(tree: Tree, root: number): number[] {
  const includes = [];
  for (let row = root; row !== NO_NODE;) {
    const role = roleOf(tree, row);
    if (role === "fallback") fail(tree, row, "invalid-include", "A fallback must be in an include");
    if (role === "include") includes.push(row);
    row = role === "include" ? tree.after(row, root) : tree.following(row, root);
  }
  return includes;
}

function createText(tree: Tree, value: string): number {
  const row = tree.create(TEXT, 0);
  tree.store(row, value);
  return row;
}

function replace(tree: Tree, include: number, rows: readonly number[]): void {
  for (const row of rows) tree.insert(tree.parent(include), row, include);
  tree.detach(include);
}

/** §4.5: what takes the place of the root element, without the white space around it. */
function asRoot(tree: Tree, include: number, rows: readonly number[]): number[] {
  const isText = (row: number): boolean => tree.kind(row) === TEXT || tree.kind(row) === CDATA;
  const kept = rows.filter((row) => !isText(row) || !isBlank(tree.value(row)));
  const elements = kept.filter((row) => tree.kind(row) === ELEMENT).length;
  if (elements !== 1 || kept.some((row) => isText(row) || tree.kind(row) === ENTITY_REFERENCE)) {
    const reason = "An include that is the root must give one element, and no text";
    fail(tree, include, "invalid-include", reason);
  }
  return kept;
}

class Processor {
  readonly #options: ProcessOptions;
  readonly #loader: Loader;
  /** The included documents, with their own includes done. */
  readonly #documents = new Map<Loaded, Tree>();
  /** The locations and pointers that are being included (§4.2.7). */
  readonly #chain: string[] = [];
  #depth = 0;

  constructor(options: ProcessOptions, tree: Tree) {
    this.#options = options;
    this.#loader = new Loader(options, tree.info.source.length);
  }

  *process(tree: Tree, root: number, marked: boolean): Loading<Replacement[]> {
    const job: Job = { tree, declarations: new Map() };
    const replacements: Replacement[] = [];
    for (const include of includesIn(tree, root)) {
      const parent = tree.parent(include);
      if (parent === NO_NODE) fail(tree, include, "invalid-include", "The include has no parent");
      const rows = yield* this.#resolve(job, include, parent);
      const top = tree.kind(parent) === DOCUMENT;
      const markers = marked && !top ? [createText(tree, ""), createText(tree, "")] as const : null;
      replacements.push({ include, rows: top ? asRoot(tree, include, rows) : rows, markers });
    }
    for (const { include, rows, markers } of replacements) {
      replace(tree, include, markers === null ? rows : [markers[0], ...rows, markers[1]]);
    }
    for (const named of job.declarations.values()) declare(tree, named);
    return replacements;
  }

  /** The detached rows that an include stands for, made to fit into `parent`. */
  *#resolve(job: Job, include: number, parent: number): Loading<number[]> {
    const { tree } = job;
    const directive = readDirective(tree, include);
    const limit = this.#options.huge ? DEEPEST_IF_HUGE : DEEPEST;
    if (++this.#depth > limit) {
      const what = `Includes nest over ${limit} deep`;
      if (this.#options.huge) fail(tree, include, "limit-exceeded", what);
      exceeded(tree, include, what, "huge");
    }
    this.#loader.grow(INCLUDE_COST, { tree, row: include });
    let rows = directive.text
      ? yield* this.#text(tree, include, directive)
      : yield* this.#xml(job, include, directive, parent);
    if (rows instanceof XmlError) {
      if (directive.fallback === NO_NODE) {
        const { code, domain, details, cause } = rows;
        const init = { ...placeOf(tree, include), code, domain, details, cause };
        throw new XmlError(`${rows.reason}, and the include has no fallback`, init);
      }
      rows = yield* this.#copyAll(job, include, tree, childrenOf(tree, directive.fallback), parent);
    }
    this.#depth--;
    return rows;
  }

  // These two return what the specification calls a resource error, and throw a fatal one.

  *#text(tree: Tree, include: number, directive: Directive): Loading<number[] | XmlError> {
    const loaded = yield* this.#loader.load(directive.request);
    if (loaded instanceof XmlError) return loaded;
    this.#loader.grow(loaded.content.length, { tree, row: include });
    try {
      const text = textOf(tree, include, loaded, directive.encoding);
      return text === "" ? [] : [createText(tree, text)];
    } catch (error) {
      if (error instanceof XmlError && error.domain !== "XInclude") return error;
      throw error;
    }
  }

  *#xml(
    job: Job,
    include: number,
    { request, local, pointer }: Directive,
    parent: number,
  ): Loading<number[] | XmlError> {
    const link = pointer === null ? request.url : `${request.url}#${pointer}`;
    if (this.#chain.includes(link)) {
      const loop = [...this.#chain.slice(this.#chain.indexOf(link)), link].join('" includes "');
      fail(job.tree, include, "include-loop", `The includes form a loop: "${loop}"`);
    }
    this.#chain.push(link);
    const from = local ? job.tree : yield* this.#document(request);
    const found = from instanceof XmlError ? from : targetsOf(from, pointer, job.tree, include);
    const rows = found instanceof XmlError
      ? found
      : yield* this.#copyAll(job, include, from as Tree, found, parent);
    this.#chain.pop();
    return rows;
  }

  *#document(request: Directive["request"]): Loading<Tree | XmlError> {
    const loaded = yield* this.#loader.load(request);
    if (loaded instanceof XmlError) return loaded;
    let tree = this.#documents.get(loaded);
    if (tree !== undefined) return tree;
    const { content, url, charset } = loaded;
    // A reference would mean nothing outside the document that declares it.
    const own = { url, charset, encoding: undefined, expandEntities: true };
    tree = yield* parseTree(content, { ...this.#options, ...own });
    yield* this.process(tree, DOCUMENT_ROW, false);
    this.#documents.set(loaded, tree);
    return tree;
  }

  /** Copies the top-level included items. Only the job's own tree still has includes to do. */
  *#copyAll(
    job: Job,
    include: number,
    from: Tree,
    items: readonly number[],
    parent: number,
  ): Loading<number[]> {
    const { tree } = job;
    const copies: number[] = [];
    for (const row of items) {
      const inner = new Map<number, number[]>();
      for (const nested of from === tree ? includesIn(tree, row) : []) {
        inner.set(
          nested,
          yield* this.#resolve(job, nested, nested === row ? parent : tree.parent(nested)),
        );
      }
      const rows = inner.get(row) ?? [this.#copy(job, include, { tree: from, row }, inner, parent)];
      for (const copy of rows) copies.push(copy);
    }
    return copies;
  }

  #copy(
    job: Job,
    include: number,
    source: Site,
    inner: Map<number, number[]>,
    parent: number,
  ): number {
    const { tree } = job;
    const { tree: from, row: root } = source;
    const copy = { tree, row: copySubtree(from, root, tree, true) };
    const dtd = from === tree ? null : dtdOf(from);
    const pending: [number, number[]][] = [];
    let bytes = 0;
    for (let row = root, twin = copy.row; row !== NO_NODE;) {
      bytes += NODE_COST + sizeOf(from, row);
      if (from.has(row, IS_ID)) setIsId(tree, twin, true);
      if (inner.has(row)) pending.push([twin, inner.get(row)!]);
      if (dtd !== null && from.kind(row) === ATTRIBUTE) {
        for (const named of namedBy(from, row, dtd)) bringAlong(job, include, named);
      }
      row = from.followingWithAttributes(row, root);
      twin = tree.followingWithAttributes(twin, copy.row);
    }
    this.#loader.grow(bytes, { tree, row: include });
    for (const [twin, rows] of pending) replace(tree, twin, rows);
    if (from.kind(root) !== ELEMENT) return copy.row;
    const { fixBase: base = true, fixLanguage: language = true } = this.#options;
    const target = { tree, row: parent };
    fixNamespaces(source, copy, target);
    if (base) fixBase(source, copy, target, base !== "folders");
    if (language) fixLanguage(source, copy, target);
    return copy.row;
  }
}

function sizeOf(tree: Tree, row: number): number {
  if (!hasValue(tree.kind(row))) return 0;
  return tree.has(row, STORED) ? tree.value(row).length : tree.ends[row] - tree.starts[row];
}

function bringAlong({ tree, declarations }: Job, include: number, named: Named): void {
  const { kind, name } = named;
  const known = findNamed(dtdOf(tree), kind, name) ?? declarations.get(`${kind} ${name}`);
  if (known === undefined) declarations.set(`${kind} ${name}`, named);
  else if (!isSame(known, named)) {
    const reason = `The included ${kind} "${name}" differs from another of that name`;
    fail(tree, include, "conflicting-declaration", reason);
  }
}

/** §4.2: the rows of `from` that the include at a row of `tree` points to. */
function targetsOf(
  from: Tree,
  pointer: string | null,
  tree: Tree,
  include: number,
): number[] | XmlError {
  if (pointer === null) return childrenOf(from, DOCUMENT_ROW);
  let selection;
  try {
    selection = select(from, pointer);
  } catch (error) {
    if (error instanceof XmlError && error.code === "xpointer-syntax") return error;
    if (error instanceof XmlError) fail(tree, include, error.code, error.reason);
    throw error;
  }
  const { rows, pieces } = selection;
  if (rows.length === 0) {
    const reason = `XPointer "${pointer}" selects nothing in "${from.info.url ?? "the document"}"`;
    return new XmlError(reason, {
      code: "xpointer-no-match",
      domain: "XInclude",
      details: { pointer },
    });
  }
  return rows.flatMap((row) => {
    if (row < 0 || from.kind(row) === ATTRIBUTE) {
      fail(
        tree,
        include,
        "invalid-include",
        `XPointer "${pointer}" selects an attribute or namespace`,
      );
    }
    return row === DOCUMENT_ROW ? childrenOf(from, row) : pieces?.(row) ?? row;
  });
}
