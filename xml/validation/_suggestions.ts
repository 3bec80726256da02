// Which of many expected names an error shows.

const MOST_NAMES = 10;

/** Cuts a long list of element names short. */
export function shorten(names: readonly string[]): readonly string[] {
  const cut = names.length - MOST_NAMES;
  return cut > 1 ? [...names.slice(0, MOST_NAMES), `${cut} more elements`] : names;
}

/** Whether two names differ only in case, or in one stretch of a character or two. */
export function isAlike(first: string, second: string): boolean {
  const a = first.toLowerCase();
  const b = second.toLowerCase();
  const shorter = Math.min(a.length, b.length);
  let start = 0;
  while (start < shorter && a[start] === b[start]) start++;
  let end = 0;
  while (start + end < shorter && a[a.length - 1 - end] === b[b.length - 1 - end]) end++;
  const differing = Math.max(a.length, b.length) - start - end;
  return differing <= Math.min(2, start + end);
}
