// The primitive types of XML Schema part 2 §3.2: how each reads, tells apart and orders its values.

import { isQName } from "../../dom/_chars.ts";
import { compareMoments, DAY, keyOfMoment, MONTH, readMoment, TIME, YEAR } from "./_dates.ts";
import { compareDecimals, readDecimal } from "./_decimal.ts";
import { compareDurations, keyOfDuration, readDuration } from "./_duration.ts";

/** What a value may depend on besides its text. A validator's cursor is one. */
export interface ValueContext {
  /** What a prefix, or "" for the default, means where the value stands. */
  namespaceOf(prefix: string): string | null;
  /** The DTD whose unparsed entities an `ENTITY` must name. If it is left out, any name will do. */
  readonly dtd?: { entity(name: string): { notation: string | null } | undefined } | null;
}

/** Gives the value of a text whose white space is normalized, or undefined if it has none. */
export type Reader<Value = unknown> = (text: string, context: ValueContext) => Value | undefined;

export interface Primitive<Value = unknown> {
  readonly name: string;
  /** What a value looks like, for an error. */
  readonly example?: string;
  readonly read: Reader<Value>;
  /** Equal values, and only those, have equal keys. Without this, the key is the value as text. */
  key?(value: Value): string;
  /** The order, if there is one. It is NaN for values that have none between them. */
  compare?(a: Value, b: Value): number;
  /** What the length facets measure, if they apply. NaN meets them all. */
  length?(value: Value): number;
}

const FLOAT = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const BASE64_END = /^(?:[^=]{2}[AEIMQUYcgkosw048]=|[^=][AQgw]==|[^=]*)$/;
/** RFC 2732: brackets stand around an IPv6 host, or in a query, a fragment or an opaque part. */
const BRACKETS_IN_URI =
  /^(?:[^/?#:]+:[^/[\]]|(?:(?:[^/?#:]+:)?\/\/(?:[^/?#[\]@]*@)?\[[\da-f:.]+\](?::\d*)?(?![^/?#]))?[^?#[\]]*(?:[?#]|$))/i;

function readDouble(text: string): number | undefined {
  if (FLOAT.test(text)) return Number(text);
  if (text === "NaN") return NaN;
  return text === "INF" ? Infinity : text === "-INF" ? -Infinity : undefined;
}

function readFloat(text: string): number | undefined {
  const value = readDouble(text);
  return value === undefined ? undefined : Math.fround(value);
}

function compareDoubles(a: number, b: number): number {
  return a === b || Object.is(a, b) ? 0 : a - b;
}

function readBoolean(text: string): boolean | undefined {
  if (text === "true" || text === "1") return true;
  return text === "false" || text === "0" ? false : undefined;
}

function readHex(text: string): string | undefined {
  return text.length % 2 === 0 && !/[^0-9a-fA-F]/.test(text) ? text : undefined;
}

/** The value is the digits without the padding. */
function readBase64(text: string): string | undefined {
  const digits = text.replaceAll(" ", "");
  const padding = digits.indexOf("=");
  const valid = digits.length % 4 === 0 && !/[^A-Za-z0-9+/=]/.test(digits) &&
    (padding < 0 || padding >= digits.length - 2) && BASE64_END.test(digits.slice(-4));
  return !valid ? undefined : padding < 0 ? digits : digits.slice(0, padding);
}

/** RFC 2396, given that XLink §5.4 escapes all the characters that it would refuse. */
function readUri(text: string): string | undefined {
  if (/%(?![0-9a-fA-F]{2})/.test(text) || text.indexOf("#") !== text.lastIndexOf("#")) {
    return undefined;
  }
  if (/[[\]]/.test(text) && !BRACKETS_IN_URI.test(text)) return undefined;
  const hasScheme = /^[^/?#:]*:/.test(text);
  return !hasScheme || /^[a-zA-Z][a-zA-Z0-9+.-]*:[^#]/.test(text) ? text : undefined;
}

/** The value is `{namespace}local`, or in no namespace `local`. */
function readQName(text: string, context: ValueContext): string | undefined {
  if (!isQName(text)) return undefined;
  const colon = text.indexOf(":");
  const namespace = context.namespaceOf(colon < 0 ? "" : text.slice(0, colon));
  if (namespace) return `{${namespace}}${text.slice(colon + 1)}`;
  return colon < 0 ? text : undefined;
}

function countCodePoints(text: string): number {
  let count = text.length;
  for (let at = 0; at < text.length; at++) if ((text.charCodeAt(at) & 0xfc00) === 0xdc00) count--;
  return count;
}

function moment(name: string, fields: number, example: string): Primitive {
  const read: Reader = (text) => readMoment(text, fields);
  return { name, example, read, key: keyOfMoment, compare: compareMoments };
}

/** Makes the table of primitive types. */
export function createPrimitives(): Primitive[] {
  const qualified = {
    example: "a name with a declared prefix or none",
    read: readQName,
    length: () => NaN,
  };
  return [
    { name: "string", read: (text) => text, length: countCodePoints },
    { name: "boolean", example: "true, false, 1 or 0", read: readBoolean },
    { name: "decimal", read: readDecimal, compare: compareDecimals },
    { name: "float", read: readFloat, compare: compareDoubles },
    { name: "double", read: readDouble, compare: compareDoubles },
    {
      name: "duration",
      example: "such as P1Y2M3DT4H5M6S",
      read: readDuration,
      key: keyOfDuration,
      compare: compareDurations,
    },
    moment("dateTime", YEAR | MONTH | DAY | TIME, "such as 2001-12-31T23:59:00Z"),
    moment("time", TIME, "such as 23:59:00"),
    moment("date", YEAR | MONTH | DAY, "such as 2001-12-31"),
    moment("gYearMonth", YEAR | MONTH, "such as 2001-12"),
    moment("gYear", YEAR, "such as 2001"),
    moment("gMonthDay", MONTH | DAY, "such as --12-31"),
    moment("gDay", DAY, "such as ---31"),
    moment("gMonth", MONTH, "such as --12"),
    {
      name: "hexBinary",
      read: readHex,
      key: (digits: string) => digits.toUpperCase(),
      length: (digits: string) => digits.length / 2,
    },
    {
      name: "base64Binary",
      read: readBase64,
      length: (digits: string) => Math.floor(digits.length * 3 / 4),
    },
    { name: "anyURI", read: readUri, length: countCodePoints },
    { name: "QName", ...qualified },
    { name: "NOTATION", ...qualified },
  ];
}
