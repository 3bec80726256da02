// The character classes of XML Schema part 2 §F.1.

import { isSpace } from "../../dom/_chars.ts";
import { BLOCKS, NAME_REST, NAME_START } from "./_tables.ts";

/** Whether a code point is in a set. It may be slow, since the automaton remembers the answer. */
export type CharSet = (code: number) => boolean;

const CATEGORY = /^(L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|Z[slp]?|S[mcko]?|C[cfon]?)$/;

export function range(first: number, last: number = first): CharSet {
  return (code) => code >= first && code <= last;
}

export function union(sets: readonly CharSet[]): CharSet {
  return (code) => sets.some((set) => set(code));
}

export function complement(set: CharSet): CharSet {
  return (code) => !set(code);
}

function fromTable(table: string): CharSet {
  const ranges = table.trim().split(/[\s,]+/).map((entry) => entry.split("-"));
  return union(ranges.map(([from, to = from]) => range(parseInt(from, 16), parseInt(to, 16))));
}

function fromCategories(...names: string[]): CharSet {
  const expression = new RegExp(names.map((name) => `\\p{${name}}`).join("|"), "u");
  return (code) => expression.test(String.fromCodePoint(code));
}

/** Whether a name is that of a block of surrogates, which the second edition of the spec dropped. */
export function isSurrogateBlock(name: string): boolean {
  return /^Is(High|HighPrivateUse|Low)Surrogates$/.test(name);
}

/** The set that `\p{name}` stands for, if there is one. */
export function propertySet(name: string): CharSet | undefined {
  if (CATEGORY.test(name)) return fromCategories(name);
  if (isSurrogateBlock(name)) return union([]);
  if (!name.startsWith("Is")) return undefined;
  const label = `${name.slice("Is".length)}:`;
  const block = BLOCKS.split(/\s+/).find((entry) => entry.startsWith(label));
  return block === undefined ? undefined : fromTable(block.slice(label.length));
}

let nameStart: CharSet | undefined;
let nameChar: CharSet | undefined;

/** The set that an escape such as `\d` stands for, if there is one. */
export function escapeSet(letter: string): CharSet | undefined {
  switch (letter) {
    case "s":
      return isSpace;
    case "i":
      return nameStart ??= fromTable(NAME_START);
    case "c":
      return nameChar ??= fromTable(NAME_START + NAME_REST);
    case "d":
      return fromCategories("Nd");
    case "w":
      return complement(fromCategories("P", "Z", "C"));
  }
  return /^[SICDW]$/.test(letter) ? complement(escapeSet(letter.toLowerCase())!) : undefined;
}
