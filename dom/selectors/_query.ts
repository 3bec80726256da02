// Selectors on rows, with no node classes, so that the command need not load those.

import { elementById } from "../_ids.ts";
import { XML_NAMESPACE } from "../_names.ts";
import { DOCUMENT, NO_NODE } from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import { Matcher } from "./_matcher.ts";
import { parseSelectors, type SelectorList } from "./_syntax.ts";

/** The options of `querySelector` and its like. */
export interface SelectorOptions {
  /**
   * The namespace of each prefix, for selectors such as `svg|a` and `[xlink|href]`. That of `""` is
   * the default for elements, which else match in any namespace.
   */
  namespaces?: Readonly<Record<string, string>>;
}

const MOST_PARSED = 256;
const MOST_BOUND = 16;

let parsed: Map<string, SelectorList> | undefined;

function remember<K, V>(cache: Map<K, V>, key: K, value: V, most: number): V {
  if (cache.set(key, value).size > most) cache.delete(cache.keys().next().value!);
  return value;
}

/** Parses a list of selectors. A fault is a `DOMException` that names its column. */
export function compileSelectors(text: string, options?: SelectorOptions): SelectorList {
  const namespaces = options?.namespaces;
  const key = namespaces === undefined ? ` ${text}` : JSON.stringify([`${text}`, namespaces]);
  const known = (parsed ??= new Map()).get(key);
  if (known !== undefined) return known;
  const list = parseSelectors(
    `${text}`,
    new Map([["xml", XML_NAMESPACE], ...Object.entries(namespaces ?? {})]),
  );
  return remember(parsed, key, list, MOST_PARSED);
}

/** The matchers of a tree since it last changed, so that a loop of queries shares their work. */
interface Bound {
  readonly age: number;
  readonly url: string | null;
  readonly matchers: Map<SelectorList, { matcher: Matcher; scope: number }>;
}

let bound: WeakMap<Tree, Bound> | undefined;

function matcherFor(tree: Tree, list: SelectorList, scope: number): Matcher {
  const age = tree.version + tree.valueVersion + tree.info.names.all.length;
  let known = (bound ??= new WeakMap()).get(tree);
  const { url } = tree.info;
  if (known?.age !== age || known.url !== url) {
    bound.set(tree, known = { age, url, matchers: new Map() });
  }
  const last = known.matchers.get(list);
  if (last !== undefined && (last.scope === scope || !last.matcher.usesScope)) return last.matcher;
  const matcher = new Matcher(tree, list, scope);
  return remember(known.matchers, list, { matcher, scope }, MOST_BOUND).matcher;
}

/** The descendants of a row that match, in document order. */
export function selectRows(tree: Tree, root: number, list: SelectorList): number[] {
  return matcherFor(tree, list, root).below(root, Infinity);
}

/** The ID that a list asks for, if it is no more than "#name". */
function loneId(list: SelectorList): string | null {
  const simples = list.flatMap((steps) => steps.flatMap(({ compound }) => compound));
  const [first] = simples;
  const isId = first.type === "attribute" && first.casing === "quirks" && first.local === "id";
  return isId && simples.length === 1 ? first.value : null;
}

/** The first descendant of a row that matches, or `NO_NODE`. */
export function firstRow(tree: Tree, root: number, list: SelectorList): number {
  const indexed = tree.info.html && !tree.info.quirks && tree.kind(root) === DOCUMENT;
  const id = indexed ? loneId(list) : null;
  if (id !== null) return elementById(tree, id);
  return matcherFor(tree, list, root).below(root, 1)[0] ?? NO_NODE;
}

export function rowMatches(tree: Tree, row: number, list: SelectorList): boolean {
  return matcherFor(tree, list, row).sieve.accepts(row);
}

/** The row itself or its nearest ancestor that matches, or `NO_NODE`. */
export function closestRow(tree: Tree, row: number, list: SelectorList): number {
  return matcherFor(tree, list, row).closest(row);
}
