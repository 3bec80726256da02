// Durations, XML Schema part 2 §3.2.6.

import { daysInMonths, SECONDS_A_DAY } from "./_dates.ts";
import { withoutTrailingZeros } from "./_decimal.ts";

export interface Duration {
  readonly months: bigint;
  /** The seconds, times 10 to the power of `scale`. */
  readonly units: bigint;
  readonly scale: number;
}

const SYNTAX =
  /^(-)?P(?!$)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?!$)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)(?:\.(\d+))?S)?)?$/;

/** §3.2.6.2: the months from which durations differ most, as year and month. */
const STARTS = [[1696, 9], [1697, 2], [1903, 3], [1903, 7]];

export function readDuration(text: string): Duration | undefined {
  const match = SYNTAX.exec(text);
  if (match === null) return undefined;
  const [years, months, days, hours, minutes, seconds] = match.slice(2, 8).map((n) =>
    BigInt(n ?? 0)
  );
  const fraction = withoutTrailingZeros(match[8] ?? "");
  const sign = match[1] ? -1n : 1n;
  const whole = ((days * 24n + hours) * 60n + minutes) * 60n + seconds;
  return {
    months: sign * (years * 12n + months),
    units: sign * (whole * 10n ** BigInt(fraction.length) + BigInt(fraction)),
    scale: fraction.length,
  };
}

/** It is NaN if the order depends on the date that they start from. */
export function compareDurations(a: Duration, b: Duration): number {
  const [unitA, unitB] = [10n ** BigInt(a.scale), 10n ** BigInt(b.scale)];
  const orders = STARTS.map(([year, month]) => {
    const start = BigInt(year * 12 + month - 1);
    const days = daysInMonths(start + a.months) - daysInMonths(start + b.months);
    const gap = days * BigInt(SECONDS_A_DAY) * unitA * unitB + a.units * unitB - b.units * unitA;
    return Math.sign(Number(gap));
  });
  return orders.every((order) => order === orders[0]) ? orders[0] : NaN;
}

export function keyOfDuration({ months, units, scale }: Duration): string {
  return `${months}M${units}e-${scale}`;
}
