// How many elements a particle matches, XML Schema part 1 §3.8.6.

import { isGroup, type Particle } from "./_components.ts";

export interface Range {
  readonly min: number;
  readonly max: number;
}

/** Like `*`, but no times unbounded is none. */
export function times(a: number, b: number): number {
  return a === 0 || b === 0 ? 0 : a * b;
}

/** The effective total range. */
export function totalRange(particle: Particle): Range {
  const { term, min, max } = particle;
  if (!isGroup(term)) return particle;
  const ranges = term.particles.map(totalRange);
  const join = (a: Range, b: Range): Range =>
    term.kind === "choice"
      ? { min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) }
      : { min: a.min + b.min, max: a.max + b.max };
  const once = ranges.length === 0 ? { min: 0, max: 0 } : ranges.reduce(join);
  return { min: times(min, once.min), max: times(max, once.max) };
}

export function isEmptiable(particle: Particle): boolean {
  return particle.min === 0 || totalRange(particle).min === 0;
}
