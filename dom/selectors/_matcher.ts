// Selectors as tests of rows. Combinators search along XPath's chains, which remember where they
// have been, so a query takes time in proportion to the tree times the selector.

import { asciiLower, HTML_NAMESPACE } from "../_html.ts";
import type { Name } from "../_names.ts";
import { rowAfter } from "../_order.ts";
import { DOCUMENT, ELEMENT, NO_NODE } from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import {
  Chain,
  type Link,
  nextInDocument,
  nextSibling,
  previousSibling,
  type Sieve,
  type View,
} from "../xpath/_model.ts";
import { Bindings, Program } from "../xpath/_rows_api.ts";
import { attributeTest, isInRange, ownLanguage } from "./_attributes.ts";
import { stateTest, type Test } from "./_states.ts";
import type { Combinator, NthSelector, SelectorList, Simple, Step } from "./_syntax.ts";

const toParent: Link = (view, row) => view.parent(row);
const toNext: Link = ({ tree }, row) => nextSibling(tree, row);
const toPrevious: Link = ({ tree }, row) => previousSibling(tree, row);

/** Between edits few places are asked for, and tables of them would not pay. */
const FEW_QUESTIONS = 8;

let self: Program | undefined;

/** The tree as XPath sees it, which is through entity references. */
function viewOf(tree: Tree, row: number): View {
  const noNames = { namespace: (): null => null, inScope: false };
  return new Bindings(self ??= new Program("."), tree, row, noNames).views[0];
}

function isChildOfScope(steps: readonly Step[]): boolean {
  return steps.length === 2 && steps[1].combinator === ">" &&
    steps[0].compound.some(({ type }) => type === "scope");
}

function all(tests: readonly Test[]): Test {
  if (tests.length === 1) return tests[0];
  return (row) => {
    for (const test of tests) if (!test(row)) return false;
    return true;
  };
}

function any(tests: readonly Test[]): Test {
  if (tests.length === 1) return tests[0];
  return (row) => {
    for (const test of tests) if (test(row)) return true;
    return false;
  };
}

/** A list of selectors, bound to a tree as it is now. */
export class Matcher {
  /** Whether a row is an element that matches. */
  readonly sieve: Sieve;
  /** Whether the answers hold only for the scope that was given. */
  usesScope = false;
  readonly #tree: Tree;
  readonly #view: View;
  readonly #scope: number;
  /** Whether only children of the scope can match, so that no search need go deeper. */
  readonly #onlyChildren: boolean;
  #downwards: Chain | undefined;
  #upwards: Chain | undefined;

  constructor(tree: Tree, list: SelectorList, scope: number) {
    this.#tree = tree;
    this.#view = viewOf(tree, scope);
    this.#scope = scope;
    this.#onlyChildren = tree.kind(scope) === ELEMENT && list.every(isChildOfScope);
    const subject = list.length === 1 ? list[0].at(-1)!.compound[0] : null;
    const names = subject?.type === "name" ? this.#namesOf(subject) : [];
    const nameId = names.length === 1 ? names[0].id : 0;
    this.sieve = { accepts: this.#ofElements(this.#list(list)), nameId };
  }

  /** The descendants of a row that match, in document order, up to `most` of them. */
  below(root: number, most: number): number[] {
    const view = this.#view;
    const link = this.#onlyChildren ? toNext : nextInDocument;
    const chain = this.#downwards ??= new Chain(view, link, this.sieve);
    const stop = this.#onlyChildren ? NO_NODE : rowAfter(this.#tree, root);
    const rows: number[] = [];
    let row = this.#tree.firstChild(root);
    while (rows.length < most && row !== NO_NODE && (row = chain.seek(row, stop)) !== NO_NODE) {
      rows.push(row);
      row = link(view, row);
    }
    return rows;
  }

  /** The row itself or its nearest ancestor that matches, or `NO_NODE`. */
  closest(row: number): number {
    return (this.#upwards ??= new Chain(this.#view, toParent, this.sieve)).seek(row);
  }

  #ofElements(test: Test): Test {
    const tree = this.#tree;
    return (row) => tree.kinds[row] === ELEMENT && test(row);
  }

  /** Finds the nearest element that passes a test, along links from a row and not counting it. */
  #nearest(link: Link, test: Test): (row: number) => number {
    const chain = new Chain(this.#view, link, { accepts: this.#ofElements(test) });
    return (row) => chain.seek(link(this.#view, row));
  }

  #list(list: SelectorList): Test {
    return any(list.map((steps) =>
      steps.reduce<Test | null>((before, { combinator, compound }) => {
        const own = compound.map((simple) => this.#simple(simple));
        return all(before === null ? own : [...own, this.#backwards(combinator, before)]);
      }, null)!
    ));
  }

  /** An argument of ":has", which is read from the element forwards. */
  #relative(steps: readonly Step[]): Test {
    return steps.reduceRight<Test | null>((after, { combinator, compound }) => {
      const own = compound.map((simple) => this.#simple(simple));
      return this.#forwards(combinator, all(after === null ? own : [...own, after]));
    }, null)!;
  }

  #sibling(link: Link, combinator: "+" | "~", test: Test): Test {
    const find = this.#nearest(link, combinator === "+" ? () => true : test);
    return (row) => (row = find(row)) !== NO_NODE && (combinator === "~" || test(row));
  }

  #backwards(combinator: Combinator, test: Test): Test {
    if (combinator === "+" || combinator === "~") {
      return this.#sibling(toPrevious, combinator, test);
    }
    if (combinator === " ") {
      const ancestor = this.#nearest(toParent, test);
      return (row) => ancestor(row) !== NO_NODE;
    }
    // Siblings ask in turn, so the last answer is often the next.
    const accepts = this.#ofElements(test);
    let last = NO_NODE;
    let answer = false;
    return (row) => {
      const parent = this.#view.parent(row);
      return parent === last ? answer : answer = accepts(last = parent);
    };
  }

  #forwards(combinator: Combinator, test: Test): Test {
    if (combinator === "+" || combinator === "~") return this.#sibling(toNext, combinator, test);
    const tree = this.#tree;
    const deep = combinator === " ";
    const accepts = this.#ofElements(test);
    const chain = new Chain(this.#view, deep ? nextInDocument : toNext, { accepts });
    return (row) =>
      tree.firstChild(row) !== NO_NODE &&
      chain.seek(tree.firstChild(row), deep ? rowAfter(tree, row) : NO_NODE) !== NO_NODE;
  }

  #namesOf({ namespace, local }: Simple & { type: "name" }): Name[] {
    const { names, html } = this.#tree.info;
    const lower = html && local !== null ? asciiLower(local) : local;
    return names.all.filter((name) =>
      (local === null || name.local === (name.namespace === HTML_NAMESPACE ? lower : local)) &&
      (namespace === undefined || name.namespace === namespace)
    );
  }

  #simple(simple: Simple): Test {
    const tree = this.#tree;
    switch (simple.type) {
      case "name": {
        if (simple.local === null && simple.namespace === undefined) return () => true;
        const ids = new Set(this.#namesOf(simple).map(({ id }) => id));
        const [only] = ids;
        return ids.size > 1
          ? (row) => ids.has(tree.nameIds[row])
          : (row) => tree.nameIds[row] === only;
      }
      case "attribute":
        return attributeTest(tree, simple);
      case "nth":
        return this.#nth(simple);
      case "is":
        return this.#list(simple.list);
      case "not": {
        const test = this.#list(simple.list);
        return (row) => !test(row);
      }
      case "has":
        return any(simple.list.map((steps) => this.#relative(steps)));
      case "lang":
        return this.#language(simple.ranges);
      case "state":
        return stateTest(tree, simple.name);
      case "scope":
        this.usesScope = true;
        if (tree.kind(this.#scope) === DOCUMENT) return stateTest(tree, "root");
        return (row) => row === this.#scope;
    }
  }

  #language(ranges: readonly string[]): Test {
    const tree = this.#tree;
    const declaring = this.#nearest(toParent, (row) => ownLanguage(tree, row) !== null);
    return (row) => {
      const language = ownLanguage(tree, row) ?? ownLanguage(tree, declaring(row)) ?? "";
      return ranges.some((range) => isInRange(language, range));
    };
  }

  #nth({ step, offset, fromEnd, among }: NthSelector): Test {
    const link = fromEnd ? toNext : toPrevious;
    const counts: Test = typeof among === "string" ? () => true : this.#list(among);
    const before = this.#nearest(link, counts);
    if (among === "all" && step === 0 && offset === 1) return (row) => before(row) === NO_NODE;
    const tree = this.#tree;
    const groupOf = (row: number): string =>
      among === "type" ? `${tree.name(row).local} ${tree.name(row).namespace}` : "";
    const places = new Map<number, number>();
    /** For each parent, the farthest child that has a place, and the size of each group so far. */
    const progress = new Map<number, { last: number; sizes: Map<string, number> }>();
    const placeOf = (element: number): number => {
      const parent = this.#view.parent(element);
      if (parent === NO_NODE) return 1;
      let known = progress.get(parent);
      if (known === undefined) progress.set(parent, known = { last: NO_NODE, sizes: new Map() });
      const pending = [];
      for (let row = element; row !== known.last; row = before(row)) pending.push(row);
      for (const row of pending.reverse()) {
        const group = groupOf(row);
        const place = (known.sizes.get(group) ?? 0) + 1;
        known.sizes.set(group, place);
        places.set(known.last = row, place);
      }
      return places.get(element)!;
    };
    const countUpTo = (element: number): number => {
      const { local, namespace } = tree.name(element);
      const last = step > 0 ? Infinity : offset;
      const move = fromEnd ? nextSibling : previousSibling;
      let place = 1;
      for (let row = element; place <= last && (row = move(tree, row)) !== NO_NODE;) {
        if (tree.kinds[row] !== ELEMENT) continue;
        if (among === "all") place++;
        else if (among !== "type") place += Number(counts(row));
        else if (tree.name(row).local === local && tree.name(row).namespace === namespace) place++;
      }
      return place;
    };
    let asked = 0;
    return (row) => {
      if (!counts(row)) return false;
      const place = asked++ < FEW_QUESTIONS ? countUpTo(row) : places.get(row) ?? placeOf(row);
      const distance = place - offset;
      return step === 0 ? distance === 0 : distance % step === 0 && distance / step >= 0;
    };
  }
}
