// Knows most valid values by their UTF-8 bytes, so that a validator need make no string for them.
// It never decides that a value is wrong: what it passes over goes to `SimpleType.check`.

import { Pattern } from "../regex/_pattern.ts";
import type { SpanTest } from "../validation/_checker.ts";
import { spellsOneOf } from "../validation/_spans.ts";
import { EXACT_DIGITS } from "./_decimal.ts";
import type { Facet, Facets, SimpleType } from "./_simple_type.ts";

const SPACE = 0x20;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;

/** A longer enumeration is quicker to look up than to go through. */
const MOST_VALUES = 24;

/** The usual values of the built-in types that are neither plain strings nor decimals. */
const FORMS = /* @__PURE__ */ usualForms();

function usualForms(): Readonly<Record<string, string>> {
  const date = "[12][0-9]{3}-((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|" +
    "(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)";
  const time = "([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\\.[0-9]+)?";
  const zone = "(Z|[+\\-](0[0-9]|1[0-3]):[0-5][0-9])?";
  const float = "-?[0-9]+(\\.[0-9]+)?([eE][+\\-]?[0-9]+)?";

  return {
    "xs:boolean": "true|false|0|1",
    "xs:float": float,
    "xs:double": float,
    "xs:dateTime": `${date}T${time}${zone}`,
    "xs:date": date + zone,
    "xs:time": time + zone,
    "xs:anyURI": "(https?://)?[a-zA-Z0-9./?=_\\-]+",
    "xs:language": "[a-z]{2,3}(-[A-Z]{2})?",
    "xs:NMTOKEN": "[a-zA-Z0-9_.:\\-]+",
    "xs:Name": "[a-zA-Z_][a-zA-Z0-9_.:\\-]*",
    "xs:NCName": "[a-zA-Z_][a-zA-Z0-9_.\\-]*",
  };
}

let forms: Map<string, Pattern> | undefined;

function formOf(builtin: string): Pattern {
  forms ??= new Map();
  return forms.get(builtin) ?? forms.set(builtin, new Pattern(FORMS[builtin])).get(builtin)!;
}

/** A bound as a number. Rounding keeps the order, so only a tie with it says nothing. */
function boundOf(facet: Facet<unknown> | null, absent: number): number {
  return facet === null ? absent : Number(facet.value);
}

function isReached(facet: Facet<unknown> | null): boolean {
  return typeof facet?.value === "number" && facet.facet.endsWith("Inclusive");
}

/** One class for all types keeps the calls to it monomorphic. */
export class Shortcut implements SpanTest {
  #values: readonly string[] | null = null;
  /** All of these must match. */
  #patterns: readonly Pattern[] = [];
  #isDecimal = false;
  #allowsPoint = false;
  #lower = -Infinity;
  #upper = Infinity;
  #reachesLower = false;
  #reachesUpper = false;
  #totalDigits = EXACT_DIGITS;
  #fractionDigits = EXACT_DIGITS;
  /** Whether the characters must be counted, or their white space looked at. */
  #isScanned = false;
  #keepsSpaces = false;
  #minLength = 0;
  #maxLength = 2 ** 30 - 1;

  /** The shortcut that takes some texts, letter for letter. */
  static ofValues(values: readonly string[]): Shortcut | null {
    if (values.length > MOST_VALUES) return null;
    const shortcut = new Shortcut();
    shortcut.#values = values;
    return shortcut;
  }

  /** The shortcut of a type, if it has one. */
  static ofType(type: SimpleType): Shortcut | null {
    const { primitive, facets } = type;
    if (primitive === null || type.hasIds) return null;
    let origin = type;
    while (!origin.name?.startsWith("xs:")) origin = origin.base!;
    const builtin = origin.name;
    const isDecimal = primitive.name === "decimal";
    const hasForm = builtin in FORMS;
    if (!(isDecimal || origin.acceptsAll || hasForm)) return null;
    if (facets.enumeration !== null) {
      const isValid = (key: string): boolean => !type.check(key, { namespaceOf: () => null });
      return Shortcut.ofValues([...facets.enumeration.value].filter(isValid));
    }
    if (!isDecimal && (facets.lower !== null || facets.upper !== null)) return null;
    if (facets.patterns.some(({ value }) => value.length > 1)) return null;

    const shortcut = new Shortcut();
    const patterns = facets.patterns.map(({ value }) => value[0]);
    shortcut.#patterns = hasForm ? [formOf(builtin), ...patterns] : patterns;
    if (isDecimal) shortcut.#limitNumbers(facets, builtin === "xs:decimal");
    else shortcut.#limitText(facets, hasForm || type.whiteSpace === "preserve");
    return shortcut;
  }

  #limitNumbers({ lower, upper, totalDigits, fractionDigits }: Facets, allowsPoint: boolean): void {
    this.#isDecimal = true;
    this.#allowsPoint = allowsPoint;
    this.#lower = boundOf(lower, -Infinity);
    this.#upper = boundOf(upper, Infinity);
    this.#reachesLower = isReached(lower);
    this.#reachesUpper = isReached(upper);
    this.#totalDigits = Math.min(totalDigits?.value ?? Infinity, EXACT_DIGITS);
    this.#fractionDigits = Math.min(fractionDigits?.value ?? Infinity, EXACT_DIGITS);
  }

  #limitText({ length, minLength, maxLength }: Facets, keepsSpaces: boolean): void {
    this.#isScanned = !keepsSpaces || (length ?? minLength ?? maxLength) !== null;
    this.#keepsSpaces = keepsSpaces;
    this.#minLength = (length ?? minLength)?.value ?? 0;
    this.#maxLength = Math.min((length ?? maxLength)?.value ?? Infinity, this.#maxLength);
  }

  accepts(bytes: Uint8Array, start: number, end: number): boolean {
    if (start === end || bytes[start] <= SPACE) return false;
    if (this.#values !== null) return spellsOneOf(bytes, start, end, this.#values);
    if (this.#isDecimal && !this.#isNumber(bytes, start, end)) return false;
    if (this.#isScanned && !this.#isText(bytes, start, end)) return false;
    const patterns = this.#patterns;
    for (let index = 0; index < patterns.length; index++) {
      if (!patterns[index].testAscii(bytes, start, end)) return false;
    }
    return true;
  }

  #isNumber(bytes: Uint8Array, start: number, end: number): boolean {
    const first = bytes[start] === MINUS ? start + 1 : start;
    let point = end;
    let units = 0;
    let scale = 1;
    for (let at = first; at < end; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) {
        units = units * 10 + digit;
        if (at > point) scale *= 10;
      } else if (digit === POINT - ZERO && point === end && this.#allowsPoint) point = at;
      else return false;
    }
    const fraction = point === end ? 0 : end - point - 1;
    const digits = point - first + fraction;
    if (digits === 0 || digits > this.#totalDigits || fraction > this.#fractionDigits) return false;
    const value = (first === start ? units : 0 - units) / scale;
    return (value > this.#lower || (value === this.#lower && this.#reachesLower)) &&
      (value < this.#upper || (value === this.#upper && this.#reachesUpper));
  }

  #isText(bytes: Uint8Array, start: number, end: number): boolean {
    let length = end - start;
    for (let at = start; at < end; at++) {
      const byte = bytes[at];
      if (byte >= 0x80) length -= byte < 0xc0 ? 1 : 0;
      else if (byte <= SPACE && !this.#keepsSpaces) {
        if (byte < SPACE || at + 1 === end || bytes[at + 1] === SPACE) return false;
      }
    }
    return length >= this.#minLength && length <= this.#maxLength;
  }
}
