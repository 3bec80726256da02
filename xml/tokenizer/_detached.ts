/** Engines copy a substring that is shorter than this, and make a longer one a view of the whole. */
const SHORTEST_VIEW = 13;

/** An equal string that keeps no longer one alive. Slicing a concatenation makes it a fresh copy. */
export function detached(text: string): string {
  return text.length < SHORTEST_VIEW ? text : (" " + text).slice(1);
}
