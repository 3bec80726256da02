// What both ends of Event::RPC know.

import { choiceOf } from "../../_options.ts";
import type { FormatName, PerlOptions } from "../_options.ts";
import { PERL_CBOR } from "../formats/_cbor.ts";
import type { Format } from "../formats/_format.ts";
import { PERL_JSON } from "../formats/_json.ts";
import { STORABLE } from "../formats/_storable.ts";

/** Perl's client warns of any version but its own. */
export const VERSION = "1.10";
export const PROTOCOL_VERSION = "1.00";

/** The kinds of method that class info has, beside 1 for one that returns data. */
export const CONSTRUCTOR = "_constructor";
export const RETURNS_OBJECTS = "_object";

/** Event::RPC has only classes, so a service's plain methods are served as those of this one. */
export const SERVICE_CLASS = "Tagwire::Service";
/** Its one object. No other has the id 0. */
export const SERVICE_OID = "Tagwire::Service=HASH(0x0)";

const FORMATS: Readonly<Record<FormatName, Format>> = {
  CBOR: PERL_CBOR,
  JSON: PERL_JSON,
  STOR: STORABLE,
};

/** The formats that the options allow, by name, the best first. */
export function formatsOf({ formats = ["CBOR", "JSON"] }: PerlOptions): Map<string, Format> {
  if (!Array.isArray(formats) || formats.length === 0) {
    throw new TypeError('Option "formats" must be a list of one format or more');
  }
  const known = Object.keys(FORMATS) as FormatName[];
  return new Map(
    formats.map((name) => [name, FORMATS[choiceOf<FormatName>("formats", name, known)]]),
  );
}
