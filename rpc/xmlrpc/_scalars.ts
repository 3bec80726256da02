// The scalar types of XML-RPC and of Apache's extensions, as they are read.

import { isBlank } from "../../dom/_chars.ts";
import { Typed } from "../_typed.ts";
import { exactInteger, fromBase64 } from "../_values.ts";
import { parseDate, type Zone } from "./_dates.ts";

/** Reads the text of a scalar. It gives undefined for text that is not of its type. */
export type ScalarReader = (text: string, zone: Zone) => unknown;

function readInteger(text: string): number | bigint | undefined {
  // The time to make a bigint grows faster than its length.
  return /^\s*[+-]?\d{1,4300}\s*$/.test(text) ? exactInteger(text) : undefined;
}

function readDouble(text: string): number | undefined {
  if (/^\s*[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?\s*$/i.test(text)) return Number(text);
  if (/^\s*[+-]?nan\s*$/i.test(text)) return NaN;
  if (/^\s*[+-]?inf(inity)?\s*$/i.test(text)) return text.includes("-") ? -Infinity : Infinity;
}

function readBoolean(text: string): boolean | undefined {
  if (text === "1" || /^\s*(1|true)\s*$/i.test(text)) return true;
  if (text === "0" || /^\s*(0|false)\s*$/i.test(text)) return false;
}

function readDate(text: string, zone: Zone): Date | Typed | undefined {
  // Services on MySQL send zeros for "no date". No Date stands for that, and it is no error.
  return parseDate(text, zone) ??
    (/^0000-?00-?00T00:?00:?00Z?$/.test(text) ? new Typed("dateTime.iso8601", text) : undefined);
}

/** The reader of a tag, named without its prefix. */
export function scalarReader(name: string): ScalarReader | undefined {
  switch (name) {
    case "string":
      return (text) => text;
    case "int":
    case "i1":
    case "i2":
    case "i4":
    case "i8":
    case "biginteger":
      return readInteger;
    case "double":
    case "float":
      return readDouble;
    case "bigdecimal":
      return (text) => readDouble(text) === undefined ? undefined : text.trim();
    case "boolean":
      return readBoolean;
    case "dateTime.iso8601":
    case "dateTime":
      return readDate;
    case "base64":
      return fromBase64;
    case "nil":
      return (text) => isBlank(text) ? null : undefined;
  }
}
