// Unique Particle Attribution and Element Declarations Consistent, XML Schema part 1 §3.8.6.

import type { Name } from "../../dom/_names.ts";
import { type ElementDeclaration, isGroup, type Leaf, showName } from "./_components.ts";
import {
  type ContentModel,
  match,
  membersOf,
  type Position,
  visitFirst,
  visitFollowers,
} from "./_content_model.ts";
import type { SchemaNode } from "./_schema_node.ts";
import { overlap } from "./_wildcards.ts";

/** Names an element that both leaves take, if there is one. */
function commonElement(a: Leaf, b: Leaf): string | null {
  if (a.kind === "wildcard") {
    return b.kind === "element" ? commonElement(b, a) : overlap(a, b) ? "An element" : null;
  }
  const member = membersOf(a).find(({ name }) => match(b, name, name.namespace));
  return member ? `Element ${showName(member.name)}` : null;
}

/** For each leaf, the others that take some of the same elements. Most models have none. */
function findRivals(node: SchemaNode, { leaves }: ContentModel): Map<Position, Position[][]> {
  const byName = new Map<Name, Position>();
  const shared = new Map<Name, Position[]>();
  const wildcards: Position[] = [];
  for (const position of leaves) {
    const { leaf } = position;
    if (leaf.kind === "wildcard") wildcards.push(position);
    else {
      for (const { name, type } of membersOf(leaf)) {
        const first = byName.get(name);
        if (first === undefined) byName.set(name, position);
        else {
          const other = match(first.leaf, name, null) as ElementDeclaration;
          if (other.type !== type) {
            const at = position.particle.node ?? node;
            at.fail(
              "inconsistent-elements",
              `Element ${showName(name)} has another type at ${
                other.node.seenFrom(at)
              } in the same content model`,
            );
          }
          (shared.get(name) ?? shared.set(name, [first]).get(name)!).push(position);
        }
      }
    }
  }
  const rivals = new Map<Position, Position[][]>();
  const enter = (group: Position[]): void => {
    for (const position of group) {
      (rivals.get(position) ?? rivals.set(position, []).get(position)!).push(group);
    }
  };
  shared.forEach(enter);
  for (const wildcard of wildcards) {
    for (const other of leaves) {
      if (other !== wildcard && commonElement(other.leaf, wildcard.leaf)) {
        enter([wildcard, other]);
      }
    }
  }
  return rivals;
}

/** The child that alone can make up a round of a sequence. All others can match nothing. */
function canStandAlone(child: Position): boolean {
  const { particle, children } = child.parent!;
  return particle.term.kind === "choice" ||
    children.every((other) => other === child || other.nullable);
}

/** The greatest ratio between two numbers of rounds that the same elements can make up. */
function stretchOf({ particle: { term }, children }: Position): number {
  if (!isGroup(term)) return 1;
  return children.filter(canStandAlone).reduce((most, child) => {
    const { min, max } = child.particle;
    return Math.max(most, child.nullable ? Infinity : stretchOf(child) * max / min);
  }, 1);
}

/** Whether the elements so far always settle if a repeat must go round again or must end. */
function isRigid(position: Position): boolean {
  const { min, max } = position.particle;
  if (min !== max || position.nullable) return false;
  let rounds = max;
  for (let inner = position; inner.parent !== null && canStandAlone(inner); inner = inner.parent) {
    rounds *= inner.parent.particle.max;
  }
  const stretch = stretchOf(position);
  return stretch === 1 || stretch * (rounds - 1) < rounds;
}

/** Refuses a model in which an element could match two particles. `node` is its type. */
export function checkAttribution(node: SchemaNode, model: ContentModel): void {
  const rivals = findRivals(node, model);
  if (rivals.size === 0) return;
  const firsts = new Map<Position, Position[]>();
  const contestedFirst = (position: Position): Position[] => {
    const leaves: Position[] = [];
    visitFirst(position, (leaf) => rivals.has(leaf) && leaves.push(leaf));
    firsts.set(position, leaves);
    return leaves;
  };
  for (const from of model.isAll ? [model.start] : [model.start, ...model.leaves]) {
    /** The member of each group of rivals that can come next. */
    const claims = new Map<Position[], Position>();
    visitFollowers(from, (next, _, counts) => {
      const leaves = firsts.get(next) ?? contestedFirst(next);
      // What follows a rigid repeat is never open at the same time as its next round.
      const isApart = counts && leaves.length > 0 && isRigid(next);
      for (const leaf of leaves) {
        for (const group of rivals.get(leaf)!) {
          const other = claims.get(group) ?? leaf;
          if (other !== leaf) refuse(node, other, leaf);
          if (!isApart) claims.set(group, leaf);
        }
      }
    });
  }
}

function refuse(type: SchemaNode, first: Position, second: Position): never {
  const node = second.particle.node ?? type;
  const other = first.particle.node
    ? `the one at ${first.particle.node.seenFrom(node)}`
    : 'the wildcard of "xs:anyType"';
  return node.fail(
    "ambiguous-content",
    `${
      commonElement(first.leaf, second.leaf)
    } could match both this particle and ${other}, which Unique Particle Attribution forbids`,
  );
}
