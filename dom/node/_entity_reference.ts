import { dtdOf } from "../_ids.ts";
import { copyChildren } from "../_move.ts";
import { ENTITY_REFERENCE, FROM_ENTITY, NO_NODE, TEXT, WAS_READ } from "../_rows.ts";
import { predefinedEntity } from "../_source.ts";
import type { Tree } from "../_tree.ts";
import { decodeReferences } from "./_instruction.ts";
import { createLeaf } from "./_mutation.ts";
import { ParentNode } from "./_parent.ts";

/** A reference such as `&name;`. Its children are what it stands for, and cannot be changed. */
export class EntityReference extends ParentNode {
  /** Always `Node.ENTITY_REFERENCE_NODE`. */
  override get nodeType(): number {
    return ENTITY_REFERENCE;
  }
}

/**
 * Gives a new reference its children: the entity's text if that has no markup, or else a copy of
 * those of another reference to it. Failing both it stays empty, like one that was not read.
 */
export function fillReference(tree: Tree, reference: number): void {
  const name = tree.name(reference).qualified;
  const value = predefinedEntity(name) ? `&${name};` : dtdOf(tree)?.entity(name)?.value;
  if (value === "") return;
  if (value && !/<|&(?!#|(lt|gt|amp|quot|apos);)/.test(value)) {
    const text = createLeaf(tree, TEXT, decodeReferences(value));
    tree.flags[text] |= FROM_ENTITY;
    return tree.insert(reference, text);
  }
  for (let row = 1; value !== undefined && row < tree.size; row++) {
    const same = tree.kind(row) === ENTITY_REFERENCE && tree.name(row).qualified === name;
    if (!same || (tree.firstChild(row) === NO_NODE && !tree.has(row, WAS_READ))) continue;
    tree.flags[reference] |= WAS_READ;
    return copyChildren(tree, row, tree, reference);
  }
}
