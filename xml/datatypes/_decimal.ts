// Exact decimals, XML Schema part 2 §3.2.3.

/**
 * A number if it has at most 15 digits, since doubles tell all of those apart and keep their
 * order. Otherwise its digits, with no "+", no leading or trailing zeros and no final point.
 */
export type Decimal = number | string;

export const EXACT_DIGITS = 15;
const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;

/** The sign, the digits before the point and those after it, without needless zeros. */
function partsOf(text: string): [negative: boolean, whole: string, fraction: string] {
  const [whole, fraction = ""] = text.replace(/^[+-]?0*/, "").split(".");
  return [text.charCodeAt(0) === MINUS, whole, withoutTrailingZeros(fraction)];
}

export function withoutTrailingZeros(digits: string): string {
  let end = digits.length;
  while (end > 0 && digits.charCodeAt(end - 1) === ZERO) end--;
  return digits.slice(0, end);
}

function readLong(text: string): Decimal {
  const [negative, whole, fraction] = partsOf(text);
  if (whole.length + fraction.length <= EXACT_DIGITS) return Number(text) + 0;
  return `${negative ? "-" : ""}${whole}${fraction === "" ? "" : "."}${fraction}`;
}

function read(text: string, allowsPoint: boolean): Decimal | undefined {
  const sign = text.charCodeAt(0);
  let units = 0;
  let digits = 0;
  /** 10 to the power of the digits after the point, or 0 before the point. */
  let scale = 0;
  for (let at = sign === PLUS || sign === MINUS ? 1 : 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    if (digit >= 0 && digit <= 9) {
      units = units * 10 + digit;
      scale *= 10;
      digits++;
    } else if (digit === POINT - ZERO && allowsPoint && scale === 0) scale = 1;
    else return undefined;
  }
  if (digits === 0) return undefined;
  if (digits > EXACT_DIGITS) return readLong(text);
  if (scale > 1) units /= scale;
  return sign === MINUS ? 0 - units : units;
}

export function readDecimal(text: string): Decimal | undefined {
  return read(text, true);
}

export function readInteger(text: string): Decimal | undefined {
  return read(text, false);
}

/** Below 0, 0 or above 0, as `a` is less than, equal to or greater than `b`. */
export function compareDecimals(a: Decimal, b: Decimal): number {
  // Rounding keeps the order, so only a tie needs the digits.
  const rough = Number(a) - Number(b);
  if (rough > 0 || rough < 0 || a === b) return rough || 0;
  const [[negative, wholeA, fractionA], [otherNegative, wholeB, fractionB]] = [a, b].map((value) =>
    partsOf(typeof value === "string" ? value : plainDigits(value))
  );
  if (negative !== otherNegative) return negative ? -1 : 1;
  const order = wholeA.length - wholeB.length || (wholeA + fractionA < wholeB + fractionB ? -1 : 1);
  return negative ? -order : order;
}

function plainDigits(value: number): string {
  return String(value).includes("e") ? value.toFixed(EXACT_DIGITS) : String(value);
}

/** How many digits a valid decimal needs after the point. */
export function fractionDigitsOf(text: string): number {
  let last = text.length - 1;
  while (text.charCodeAt(last) === ZERO) last--;
  let point = last;
  while (point >= 0 && text.charCodeAt(point) !== POINT) point--;
  return point < 0 ? 0 : last - point;
}

/** How many digits a valid decimal needs in all. */
export function totalDigitsOf(text: string): number {
  let whole = 0;
  for (let at = 0; at < text.length && text.charCodeAt(at) !== POINT; at++) {
    if (whole > 0 || text.charCodeAt(at) > ZERO) whole++;
  }
  return whole + fractionDigitsOf(text);
}
