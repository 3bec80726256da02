const QUOTE = 0x22;
const APOSTROPHE = 0x27;
const SLASH = 0x2f;
const LESS_THAN = 0x3c;
const EQUALS = 0x3d;
const GREATER_THAN = 0x3e;

const WINDOW = 64;
const MOST_WINDOWS = 512;
/** `<a/>b` over and over. */
const DENSEST = 0.4;

/**
 * Estimates from a sample how many rows a stretch of XML makes for each of its bytes. Fresh memory
 * is slow to touch, so columns of the right size beat columns that grow.
 */
export function rowsPerByte(bytes: Uint8Array, start: number, end: number): number {
  const step = Math.max(16 * WINDOW, Math.floor((end - start) / MOST_WINDOWS)) | 1;
  let rows = 0;
  let seen = 1;
  for (let from = start + 1; from + WINDOW < end; from += step, seen += WINDOW) {
    for (let at = from; at < from + WINDOW; at++) {
      if (bytes[at] === LESS_THAN) {
        if (bytes[at + 1] !== SLASH) rows++;
        if (bytes[at - 1] !== GREATER_THAN) rows++;
      } else if (
        bytes[at] === EQUALS && (bytes[at + 1] === QUOTE || bytes[at + 1] === APOSTROPHE)
      ) {
        rows++;
      }
    }
  }
  return Math.min(rows / seen, DENSEST);
}
