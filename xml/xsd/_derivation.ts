// When one type may stand for another, XML Schema part 1 §3.4.6 and §3.14.6.

import { type ElementDeclaration, isComplex, type Method, type Type } from "./_components.ts";

function isAnyType(type: Type): boolean {
  return type.base === null && isComplex(type);
}

function methodOf(type: Type): Method {
  return isComplex(type) ? type.method : "restriction";
}

/** Whether a type is another, or is derived from it by none of the blocked methods. */
export function isDerived(type: Type, ancestor: Type, blocked: readonly Method[] = []): boolean {
  for (let step: Type | null = type; step !== ancestor; step = step.base) {
    // The chain of a simple type ends at `anySimpleType`, whose base is every schema's `anyType`.
    if (step === null) {
      if (isAnyType(ancestor)) return true;
      return !isComplex(ancestor) &&
        (ancestor.memberTypes ?? []).some((member) => isDerived(type, member, blocked));
    }
    if (blocked.includes(methodOf(step))) return false;
  }
  return true;
}

/** §3.3.6, Substitution Group OK (Transitive), for a member of the head's group. */
export function maySubstitute(member: ElementDeclaration, head: ElementDeclaration): boolean {
  if (head.block.includes("substitution")) return false;
  const blocked = [...head.block];
  for (let step: Type | null = member.type; step !== null && step !== head.type;) {
    step = step.base;
    if (step !== null && isComplex(step)) blocked.push(...step.block);
  }
  return isDerived(member.type, head.type, blocked);
}
