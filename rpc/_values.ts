// What the codecs agree on about values.

/** How deep arrays and structs may nest unless an option says otherwise. */
export const USUAL_DEPTH = 100;

/** Whether a value is an object of no class. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** Sets a member whose name a peer chose. It is data even if the prototype has that name. */
export function setMember(record: Record<string, unknown>, name: string, value: unknown): void {
  if (name in Object.prototype) {
    const descriptor = { value, writable: true, enumerable: true, configurable: true };
    Object.defineProperty(record, name, descriptor);
  } else record[name] = value;
}

/** The integer that some digits spell: a number if that is exact, else a bigint. */
export function exactInteger(digits: string): number | bigint {
  const number = Number(digits);
  return Number.isSafeInteger(number) ? number + 0 : BigInt(digits);
}

/** Writes bytes as base64, on one line. */
export function toBase64(bytes: Uint8Array): string {
  if (typeof bytes.toBase64 === "function") return bytes.toBase64();
  const PIECE = 1 << 13;
  let binary = "";
  for (let at = 0; at < bytes.length; at += PIECE) {
    binary += String.fromCharCode(...bytes.subarray(at, at + PIECE));
  }
  return btoa(binary);
}

/** Reads base64, which may have white space. It gives undefined for anything else. */
export function fromBase64(text: string): Uint8Array | undefined {
  try {
    if (typeof Uint8Array.fromBase64 === "function") return Uint8Array.fromBase64(text);
    const binary = atob(text);
    return new Uint8Array(binary.length).map((_, at) => binary.charCodeAt(at));
  } catch {
    return undefined;
  }
}
