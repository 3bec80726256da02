import type { EncodeOptions } from "./_options.ts";

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const DAY = 24 * 60 * MINUTE;
/** The calendar repeats after 400 years. `Date.UTC` would take the years 0 to 99 for the 1900s. */
const CYCLE = 146_097 * DAY;

const DATE =
  /^\s*(\d{4})-?(\d\d)-?(\d\d)(?:[T ](\d\d):?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?\s?(Z|[+-][\d:]+)?)?\s*$/i;

/** How far a zone's clocks are ahead of UTC at an instant, in milliseconds. */
export type Zone = (time: number) => number;

function parseOffset(text: string): number | undefined {
  if (text === "Z" || text === "z") return 0;
  const match = /^([+-])([01]\d|2[0-3])(?::?([0-5]\d)(?::([0-5]\d))?)?$/.exec(text);
  if (match === null) return undefined;
  const [, sign, hours, minutes = 0, seconds = 0] = match;
  return (sign === "-" ? -1 : 1) * ((+hours * 60 + +minutes) * MINUTE + +seconds * SECOND);
}

function namedZone(timeZone: string): Zone {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
  } catch (cause) {
    const choices = '"UTC", "local", an offset or the name of a zone';
    throw new RangeError(`Option "timeZone" must be ${choices}, not "${timeZone}"`, { cause });
  }
  return (time) => parseOffset(format.format(time).split("GMT")[1] || "Z")!;
}

const utc: Zone = () => 0;
const local: Zone = (time) => Math.round(-new Date(time).getTimezoneOffset() * 60) * SECOND;
let latest: { name: string; zone: Zone } | undefined;

/** The zone that the option `timeZone` names. */
export function zoneOf(name: string = "UTC"): Zone {
  if (name === "UTC") return utc;
  if (name === "local") return local;
  if (latest?.name !== name) {
    const offset = parseOffset(name);
    latest = { name, zone: offset === undefined ? namedZone(name) : () => offset };
  }
  return latest.zone;
}

/** When a zone's clocks show a time. Where they show it twice or skip it, the older offset holds. */
function instantOf(clock: number, zone: Zone): number {
  const before = zone(clock - DAY);
  const after = zone(clock + DAY);
  const changed = zone(clock - before) !== before && zone(clock - after) === after;
  return clock - (changed ? after : before);
}

function daysIn(year: number, month: number): number {
  if (month !== 2) return 30 + ((month + (month >> 3)) & 1);
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

/** Reads any of the ISO 8601 spellings that peers use. It gives undefined for anything else. */
export function parseDate(text: string, zone: Zone = utc): Date | undefined {
  const match = DATE.exec(text);
  if (match === null) return undefined;
  const year = +match[1], month = +match[2], day = +match[3];
  const hour = +(match[4] ?? 0), minute = +(match[5] ?? 0), second = +(match[6] ?? 0);
  if (month < 1 || month > 12 || day < 1 || day > daysIn(year, month)) return undefined;
  if (minute > 59 || second > 60 || hour > (minute + second === 0 ? 24 : 23)) return undefined;
  const millisecond = match[7] === undefined ? 0 : +match[7].slice(0, 3).padEnd(3, "0");
  const clock = Date.UTC(year + 400, month - 1, day, hour, minute, second, millisecond) - CYCLE;
  if (match[8] === undefined) return new Date(instantOf(clock, zone));
  const offset = parseOffset(match[8]);
  return offset === undefined ? undefined : new Date(clock - offset);
}

function two(number: number): string {
  return number < 10 ? `0${number}` : `${number}`;
}

/** Writes a date. It gives undefined for one that is invalid or has no four-digit year. */
export function formatDate(date: Date, zone: Zone, options: EncodeOptions): string | undefined {
  const time = date.getTime();
  if (Number.isNaN(time)) return undefined;
  // An offset is written in whole minutes, which the oldest rules of some zones are not.
  const offset = options.dateOffset ? Math.round(zone(time) / MINUTE) * MINUTE : zone(time);
  const clock = offset === 0 ? date : new Date(time + offset);
  const year = clock.getUTCFullYear();
  if (!(year >= 0 && year <= 9999)) return undefined;
  const dash = options.dateFormat === "extended" ? "-" : "";
  const colon = options.dateFormat === "basic" ? "" : ":";
  let text = `${year}`.padStart(4, "0") + dash + two(clock.getUTCMonth() + 1) + dash +
    two(clock.getUTCDate()) + "T" + two(clock.getUTCHours()) + colon +
    two(clock.getUTCMinutes()) + colon + two(clock.getUTCSeconds());
  if (dash !== "" && clock.getUTCMilliseconds() > 0) {
    text += `.${`${clock.getUTCMilliseconds()}`.padStart(3, "0")}`;
  }
  if (!options.dateOffset) return text;
  if (offset === 0) return `${text}Z`;
  const minutes = Math.abs(offset) / MINUTE;
  return text + (offset < 0 ? "-" : "+") + two(Math.floor(minutes / 60)) + colon +
    two(minutes % 60);
}
