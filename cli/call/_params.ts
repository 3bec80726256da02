import { DecodeError } from "../../rpc/_errors.ts";
import { exactNumber, type NumberReader, parseJson } from "../../rpc/_json.ts";
import { quote } from "../../rpc/_text.ts";
import { typed } from "../../rpc/_typed.ts";
import { fromBase64, isRecord, setMember } from "../../rpc/_values.ts";
import { parseDate, zoneOf } from "../../rpc/xmlrpc/_dates.ts";

/** The types that JSON lacks, as objects with one member. */
const SPECIAL: Readonly<Record<string, (text: string, timeZone?: string) => unknown>> = {
  $base64: fromBase64,
  $date: (text, timeZone) => parseDate(text, zoneOf(timeZone)),
};

/** A number that is typed with a point is a double, even if it is whole. */
const readNumber: NumberReader = (value, source) =>
  source.includes(".") ? typed("double", value) : exactNumber(value, source);

function special(value: unknown, timeZone: string | undefined): unknown {
  const [name, ...others] = isRecord(value) ? Object.keys(value) : [];
  if (name === undefined || others.length > 0 || !Object.hasOwn(SPECIAL, name)) return value;
  const text = String((value as Record<string, unknown>)[name]);
  const converted = SPECIAL[name](text, timeZone);
  if (converted === undefined) throw new TypeError(`${quote(text)} is not a valid "${name}"`);
  return converted;
}

/** The values of arguments: JSON where they are that, else strings. */
export function readParams(args: readonly string[], timeZone: string | undefined): unknown[] {
  const params = args.map((arg) => {
    try {
      return parseJson(arg, Infinity, readNumber);
    } catch (error) {
      if (error instanceof DecodeError) return arg;
      throw error;
    }
  });
  const holders: object[] = [params];
  for (const holder of holders) {
    for (const [key, child] of Object.entries(holder)) {
      const value = special(child, timeZone);
      setMember(holder as Record<string, unknown>, key, value);
      if (Array.isArray(value) || isRecord(value)) holders.push(value);
    }
  }
  return params;
}
