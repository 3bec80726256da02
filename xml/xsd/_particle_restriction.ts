// Particle Valid (Restriction), XML Schema part 1 §3.9.6.

import { quote } from "../validation/_checker.ts";
import {
  type ElementDeclaration,
  isGroup,
  type ModelGroup,
  type Particle,
  showName,
  showType,
} from "./_components.ts";
import { isDerived } from "./_derivation.ts";
import { isEmptiable, type Range, times, totalRange } from "./_occurrence.ts";
import type { SchemaNode } from "./_schema_node.ts";
import { keepsFixedValue } from "./_values.ts";
import { allows, ANYTHING, isSubset, isWeaker } from "./_wildcards.ts";

/** Why a particle does not restrict another. */
interface Objection {
  readonly particle: Particle;
  /** Most objections are dropped in the search for a mapping, so they are worded late. */
  readonly reason: () => string;
  /** Whether the two have nothing to do with each other, so that any other objection says more. */
  readonly unrelated?: boolean;
}

function show({ term }: Particle): string {
  return term.kind === "element" ? `element ${showName(term.name)}` : `the ${term.kind}`;
}

function showRange({ min, max }: Range): string {
  return min === max ? `${min}` : max === Infinity ? `${min} or more` : `${min} to ${max}`;
}

/** Clause 2: heads become choices, and pointless groups go. `parent` is the kind of group around. */
function simplify(particle: Particle, parent: ModelGroup["kind"] | null): Particle[] {
  const { term, min, max, node } = particle;
  let group: ModelGroup;
  if (isGroup(term)) {
    group = {
      kind: term.kind,
      particles: term.particles.flatMap((child) => simplify(child, term.kind)),
    };
  } else if (term.kind === "element" && term.substitutes !== null) {
    const members = [term, ...term.substitutes.values()].sort(inDocumentOrder);
    group = { kind: "choice", particles: members.map((term) => ({ min: 1, max: 1, term, node })) };
  } else return [particle];
  const { kind, particles } = group;
  if (particles.length === 0 && (kind !== "choice" || min === 0)) return [];
  const isPointless = min === 1 && max === 1 && (particles.length === 1 || kind === parent);
  return isPointless ? [...particles] : [{ min, max, term: group, node }];
}

function inDocumentOrder(a: ElementDeclaration, b: ElementDeclaration): number {
  return a.node.document.tree.serial - b.node.document.tree.serial || a.node.row - b.node.row;
}

function checkRange(particle: Particle, range: Range, base: Range): Objection | null {
  if (range.min >= base.min && range.max <= base.max) return null;
  return {
    particle,
    reason: () =>
      `${show(particle)} occurs ${showRange(range)} times, where the base has ${showRange(base)}`,
  };
}

function unrelated(particle: Particle): Objection {
  return {
    particle,
    reason: () => `${show(particle)} matches nothing in that place in the base`,
    unrelated: true,
  };
}

/** NameAndTypeOK, but for the name and the range. */
function checkDeclaration(
  particle: Particle,
  element: ElementDeclaration,
  base: ElementDeclaration,
): Objection | null {
  const object = (reason: string): Objection => ({
    particle,
    reason: () => `${show(particle)} ${reason}`,
  });
  if (element === base) return null;
  if (element.nillable && !base.nillable) return object("is not nillable in the base");
  if (!keepsFixedValue(element.value, base.value, element.type)) {
    return object(`must keep the fixed value ${quote(base.value!.text)}`);
  }
  if (element.constraints.some((constraint) => !base.constraints.includes(constraint))) {
    return object("cannot add identity constraints");
  }
  const unblocked = base.block.find((method) =>
    method !== "list" && method !== "union" && !element.block.includes(method)
  );
  if (unblocked) return object(`must block ${unblocked}, as it does in the base`);
  return isDerived(element.type, base.type, ["extension"])
    ? null
    : object(`must have ${showType(base.type)} as in the base, or a restriction of it`);
}

function check(particle: Particle, base: Particle): Objection | null {
  const { term } = particle;
  const baseTerm = base.term;
  if (baseTerm.kind === "element") {
    if (term.kind !== "element" || term.name !== baseTerm.name) return unrelated(particle);
    return checkRange(particle, particle, base) ?? checkDeclaration(particle, term, baseTerm);
  }
  if (baseTerm.kind === "wildcard") {
    if (isGroup(term)) {
      const anyNumber = { ...base, min: 0, max: Infinity };
      return firstOf(term.particles, (child) => check(child, anyNumber)) ??
        checkRange(particle, totalRange(particle), base);
    }
    if (
      term.kind === "element" ? !allows(baseTerm, term.name.namespace) : !isSubset(term, baseTerm)
    ) return unrelated(particle);
    if (term.kind === "wildcard" && baseTerm !== ANYTHING && isWeaker(term, baseTerm)) {
      return {
        particle,
        reason: () =>
          `the wildcard cannot be ${term.process}, since that of the base is ${baseTerm.process}`,
      };
    }
    return checkRange(particle, particle, base);
  }
  if (term.kind === "wildcard") return unrelated(particle);
  const options = baseTerm.particles;
  if (term.kind === "element") {
    // RecurseAsIfGroup.
    return checkInOrder(particle, [particle], baseTerm) ??
      checkRange(particle, { min: 1, max: 1 }, base);
  }
  const { kind, particles } = term;
  if (kind === baseTerm.kind) {
    return checkInOrder(particle, particles, baseTerm) ?? checkRange(particle, particle, base);
  }
  if (kind !== "sequence") {
    return {
      ...unrelated(particle),
      reason: () => `"${kind}" cannot restrict "${baseTerm.kind}"`,
    };
  }
  if (baseTerm.kind === "all") {
    return checkUnordered(particle, particles, options) ?? checkRange(particle, particle, base);
  }
  // MapAndSum.
  const sum = {
    min: times(particle.min, particles.length),
    max: times(particle.max, particles.length),
  };
  return firstOf(particles, (child) => objectionIn(findMatch(child, options, 0, () => true))) ??
    checkRange(particle, sum, base);
}

function firstOf(
  particles: readonly Particle[],
  test: (particle: Particle) => Objection | null,
): Objection | null {
  for (const particle of particles) {
    const objection = test(particle);
    if (objection !== null) return objection;
  }
  return null;
}

function objectionIn(match: number | Objection): Objection | null {
  return typeof match === "number" ? null : match;
}

/** The index of the first option that a particle restricts. */
function findMatch(
  particle: Particle,
  options: readonly Particle[],
  from: number,
  maySkip: (option: Particle) => boolean,
): number | Objection {
  let best: Objection | null = null;
  for (let index = from; index < options.length; index++) {
    const objection = check(particle, options[index]);
    if (objection === null) return index;
    if (best === null || best.unrelated) best = objection;
    if (!maySkip(options[index])) break;
  }
  return best ?? unrelated(particle);
}

function checkLeftOut(particle: Particle, rest: readonly Particle[]): Objection | null {
  const needed = rest.find((option) => !isEmptiable(option));
  return needed
    ? { particle, reason: () => `${show(needed)} of the base cannot be left out` }
    : null;
}

/** Recurse, and for choices RecurseLax. */
function checkInOrder(
  particle: Particle,
  children: readonly Particle[],
  base: ModelGroup,
): Objection | null {
  const isLax = base.kind === "choice";
  let next = 0;
  for (const child of children) {
    const match = findMatch(child, base.particles, next, (option) => isLax || isEmptiable(option));
    if (typeof match !== "number") return match;
    // The choice that stands for a substitution group may serve several of its members.
    const { term, node } = base.particles[match];
    next = isLax && isGroup(term) && node?.tag === "element" ? match : match + 1;
  }
  return isLax ? null : checkLeftOut(particle, base.particles.slice(next));
}

/** RecurseUnordered. */
function checkUnordered(
  particle: Particle,
  children: readonly Particle[],
  options: readonly Particle[],
): Objection | null {
  const rest = [...options];
  for (const child of children) {
    const match = findMatch(child, rest, 0, () => true);
    if (typeof match !== "number") return match;
    rest.splice(match, 1);
  }
  return checkLeftOut(particle, rest);
}

/** Refuses content that allows more than its base. `node` is the restriction or redefinition. */
export function checkParticleRestriction(
  node: SchemaNode,
  derived: Particle,
  base: Particle | null,
): void {
  const [particle] = simplify(derived, null);
  const original = base === null ? [] : simplify(base, null);
  const objection = particle === undefined
    ? checkLeftOut(derived, original)
    : original.length === 0
    ? unrelated(particle)
    : check(particle, original[0]);
  if (objection === null) return;
  (objection.particle.node ?? node).fail(
    "invalid-restriction",
    `The content does not restrict that of its base: ${objection.reason()}`,
  );
}
