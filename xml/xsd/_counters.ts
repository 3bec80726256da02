// The counters of a content model. In `(a{1,2}){2}` a second `a` may or may not start a new round,
// so a run keeps every possibility, packed into as few boxes of intervals as it can.

import type { Move } from "./_content_model.ts";
import type { Range } from "./_occurrence.ts";

/** For each counter, the least and then the greatest round that it may be in. */
export type Box = number[];

/** Whether the counters from `first` on may have had enough rounds. */
export function isDone(box: Box, counters: readonly Range[], first = 0): boolean {
  for (let index = first; index < counters.length; index++) {
    if (box[2 * index + 1] < counters[index].min) return false;
  }
  return true;
}

export function permits(box: Box, counters: readonly Range[], { kept, counts }: Move): boolean {
  return isDone(box, counters, kept) && (!counts || box[2 * kept - 2] < counters[kept - 1].max);
}

/** Changes a box by a move that it permits. */
export function advance(box: Box, { to: { counters }, kept, counts }: Move): Box {
  if (counts) {
    const { min, max } = counters[kept - 1];
    const least = box[2 * kept - 2] + 1;
    // Past the minimum, an earlier round can do all that a later one can.
    const greatest = Math.min(box[2 * kept - 1] + 1, Math.max(least, min));
    // With no maximum, the latest round can, and all past the minimum are alike.
    box[2 * kept - 2] = max === Infinity ? Math.min(greatest, min) : least;
    box[2 * kept - 1] = max === Infinity ? Math.min(greatest, min) : greatest;
  }
  for (let index = 2 * kept; index < 2 * counters.length; index++) box[index] = 1;
  return box;
}

/** Whether one box can do with a counter all that another can. */
function covers(a: Box, b: Box, index: number, { min, max }: Range): boolean {
  return (max === Infinity || a[2 * index] <= b[2 * index]) &&
    a[2 * index + 1] >= Math.min(b[2 * index + 1], min);
}

/** One box that does the work of two, if there is one. */
function merge(a: Box, b: Box, counters: readonly Range[]): Box | null {
  if (counters.every((counter, index) => covers(a, b, index, counter))) return a;
  if (counters.every((counter, index) => covers(b, a, index, counter))) return b;
  const differs = (_: Range, index: number): boolean =>
    a[2 * index] !== b[2 * index] || a[2 * index + 1] !== b[2 * index + 1];
  const index = counters.findIndex(differs);
  const [least, greatest] = [2 * index, 2 * index + 1];
  if (
    index !== counters.findLastIndex(differs) || a[least] > b[greatest] + 1 ||
    b[least] > a[greatest] + 1
  ) return null;
  return a.with(least, Math.min(a[least], b[least])).with(
    greatest,
    Math.max(a[greatest], b[greatest]),
  );
}

/** Adds a box to a set of them. */
export function addBox(boxes: Box[], box: Box, counters: readonly Range[]): void {
  for (let index = 0; index < boxes.length; index++) {
    const merged = merge(boxes[index], box, counters);
    if (merged === null) continue;
    if (merged === boxes[index]) return;
    box = merged;
    boxes.splice(index, 1);
    index = -1;
  }
  boxes.push(box);
}
