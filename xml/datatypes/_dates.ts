// The date and time types, XML Schema part 2 §3.2.7 to §3.2.14.

import { withoutTrailingZeros } from "./_decimal.ts";

/** A point on the time line. */
export interface Moment {
  /** Whole seconds from the start of the year 1 BCE. It is a bigint only for far years. */
  readonly seconds: number | bigint;
  /** The digits after the point, without trailing zeros. */
  readonly fraction: string;
  /** Whether it has a time zone, in which case `seconds` is in UTC. */
  readonly zoned: boolean;
}

/** The fields that a type has. */
export const YEAR = 1;
export const MONTH = 2;
export const DAY = 4;
export const TIME = 8;

export const SECONDS_A_DAY = 86_400;
const DAYS_IN_400_YEARS = 146_097;
const WIDEST_ZONE = 14 * 3600;
const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
/** A leap year, for the types that have none. */
const ANY_YEAR = 1972;
/** With a year of more digits, the seconds are past what a double counts exactly. */
const NEAR_YEAR_DIGITS = 8;
const ZERO = 0x30;

/** The days from the start of the year 0 to that of a month, which counts from 1 and may be 13. */
function daysBefore(year: number, month: number): number {
  const counted = month > 2 ? year + 1 : year;
  const leapDays = Math.ceil(counted / 4) - Math.ceil(counted / 100) + Math.ceil(counted / 400);
  return year * 365 + leapDays + DAYS_BEFORE_MONTH[month - 1];
}

/** The days from the start of the year 0 to that of a month which is so many months later. */
export function daysInMonths(months: bigint): bigint {
  const rest = Number((months % 4800n + 4800n) % 4800n);
  const cycles = (months - BigInt(rest)) / 4800n;
  return cycles * BigInt(DAYS_IN_400_YEARS) +
    BigInt(daysBefore(Math.floor(rest / 12), rest % 12 + 1));
}

function isDigit(text: string, at: number): boolean {
  return at < text.length && (text.charCodeAt(at) - ZERO) >>> 0 <= 9;
}

/** The two digits at an offset, which must follow `lead` if there is one. Otherwise -1. */
function pair(text: string, at: number, lead: string): number {
  if (!isDigit(text, at + 1) || !isDigit(text, at) || (lead !== "" && text[at - 1] !== lead)) {
    return -1;
  }
  return (text.charCodeAt(at) - ZERO) * 10 + text.charCodeAt(at + 1) - ZERO;
}

/** The seconds by which the zone that ends the text is ahead of UTC, or NaN. */
function readZone(text: string, at: number): number {
  if (at === text.length || (text[at] === "Z" && at + 1 === text.length)) return 0;
  const sign = text[at] === "-" ? "-" : "+";
  const hours = pair(text, at + 1, sign);
  const minutes = pair(text, at + 4, ":");
  const seconds = hours * 3600 + minutes * 60;
  if (at + 6 !== text.length || hours < 0 || minutes < 0 || minutes > 59) return NaN;
  return seconds > WIDEST_ZONE ? NaN : sign === "-" ? -seconds : seconds;
}

/** Reads a value of the type that has the given fields. */
export function readMoment(text: string, fields: number): Moment | undefined {
  let at = 0;
  let year = ANY_YEAR;
  /** The cycles of 400 years that were taken out of a far year. */
  let cycles: bigint | null = null;
  if (fields & YEAR) {
    const start = at = text[0] === "-" ? 1 : 0;
    for (year = 0; isDigit(text, at); at++) year = year * 10 + text.charCodeAt(at) - ZERO;
    if (year === 0 || at - start < 4 || (at - start > 4 && text[start] === "0")) return undefined;
    if (at - start > NEAR_YEAR_DIGITS) {
      const far = BigInt(text.slice(start, at));
      cycles = start === 0 ? far / 400n : -far / 400n;
      year = Number(far % 400n);
    }
    // There is no year 0000: -0001 is the year before 0001.
    if (start > 0) year = 1 - year;
  } else if (fields !== TIME) {
    if (!text.startsWith("--")) return undefined;
    at = fields & MONTH ? 1 : 2;
  }
  const month = fields & MONTH ? pair(text, (at += 3) - 2, "-") : 1;
  const day = fields & DAY ? pair(text, (at += 3) - 2, "-") : 1;
  if (month < 1 || month > 12 || day < 1) return undefined;
  const days = daysBefore(year, month) + day - 1;
  if (day > 28 && days >= daysBefore(year, month + 1)) return undefined;

  let time = 0;
  let fraction = "";
  if (fields & TIME) {
    const hour = fields === TIME ? pair(text, at, "") : pair(text, ++at, "T");
    const minute = pair(text, at + 3, ":");
    const second = pair(text, at + 6, ":");
    if (hour < 0 || minute < 0 || minute > 59 || second < 0 || second > 59) return undefined;
    at += "hh:mm:ss".length;
    if (at < text.length && text[at] === ".") {
      const start = ++at;
      while (isDigit(text, at)) at++;
      if (at === start) return undefined;
      fraction = withoutTrailingZeros(text.slice(start, at));
    }
    time = hour * 3600 + minute * 60 + second;
    if (time > SECONDS_A_DAY || (time === SECONDS_A_DAY && fraction !== "")) return undefined;
    if (fields === TIME) time %= SECONDS_A_DAY;
  }
  const near = days * SECONDS_A_DAY + time - readZone(text, at);
  if (Number.isNaN(near)) return undefined;
  const seconds = cycles === null
    ? near
    : cycles * BigInt(DAYS_IN_400_YEARS * SECONDS_A_DAY) + BigInt(near);
  return { seconds, fraction, zoned: at < text.length };
}

function compareShifted(a: Moment, b: Moment, shift: number): number {
  const seconds = typeof a.seconds === "number" ? a.seconds + shift : a.seconds + BigInt(shift);
  if (seconds < b.seconds) return -1;
  if (seconds > b.seconds) return 1;
  return a.fraction === b.fraction ? 0 : a.fraction < b.fraction ? -1 : 1;
}

/** §3.2.7.4. It is NaN if the order depends on the zone that one of them lacks. */
export function compareMoments(a: Moment, b: Moment): number {
  if (a.zoned === b.zoned) return compareShifted(a, b, 0);
  const order = compareShifted(a, b, WIDEST_ZONE);
  return order === compareShifted(a, b, -WIDEST_ZONE) ? order : NaN;
}

export function keyOfMoment({ seconds, fraction, zoned }: Moment): string {
  return `${seconds}.${fraction}${zoned ? "Z" : ""}`;
}
