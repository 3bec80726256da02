import type { Dtd } from "../../dom/_declarations.ts";
import { ELEMENT, ENTITY_REFERENCE, NO_NODE } from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";
import { type ElementRule, grammarOf } from "./_grammar.ts";
import type { State } from "./_model.ts";

/**
 * The elements that may go into `parent` before its child `before`, or with `NO_NODE` at its end.
 * Valid content must stay valid. Other content must be such that more insertions can make it so.
 */
export function insertableAt(dtd: Dtd, tree: Tree, parent: number, before: number): string[] {
  const grammar = grammarOf(dtd);
  const { start, declaration } = grammar.rule(tree.name(parent).qualified);
  if (start === null) return declaration === null ? [] : grammar.elementNames();
  const head: ElementRule[] = [];
  const tail: ElementRule[] = [];
  for (let row = tree.firstChild(parent), side = head; row !== NO_NODE;) {
    if (row === before) side = tail;
    if (tree.kind(row) === ELEMENT) side.push(grammar.rule(tree.name(row).qualified));
    const inside = tree.kind(row) === ENTITY_REFERENCE;
    row = inside ? tree.following(row, parent) : tree.after(row, parent);
  }
  const valid = pass(start, [...head, ...tail], false)?.complete === true;
  const here = pass(start, head, !valid);
  return (here?.expected() ?? []).filter((name) => {
    const rule = grammar.rule(name);
    return rule.declaration !== null && pass(here!.after(rule), tail, !valid)?.complete;
  });
}

/** The state after some elements, which with `gaps` may have others missing around them. */
function pass(state: State | null, elements: readonly ElementRule[], gaps: boolean): State | null {
  for (const element of elements) state = state && (gaps ? state.ahead() : state).after(element);
  return gaps && state !== null ? state.ahead() : state;
}
