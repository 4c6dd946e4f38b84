import { padded, printFraction } from "./date-text.js";
import { fitsInt64 } from "./instant.js";

/** A length of calendar time. Each part has its own sign. */
export interface PeriodParts {
  readonly years: number;
  readonly months: number;
  readonly days: number;
}

const part = (unit: string): string => `(?:([+-]?\\d{1,20})${unit})?`;
const SECONDS = "(?:([+-]?\\d{1,20}(?:[.,]\\d{0,9})?)S)?";
const ISO_DURATION = new RegExp(`^([+-]?)P(?=.)${part("D")}(?:T(?=.)${part("H")}${part("M")}${SECONDS})?$`, "i");
const ISO_PERIOD = new RegExp(`^([+-]?)P(?=.)${part("Y")}${part("M")}${part("W")}${part("D")}$`, "i");
// The empty group stands for the days, so that both forms of a duration have the same groups.
const CLOCK_DURATION = /^(-?)PT()(\d{1,20}):([0-5]?\d)(?::([0-5]?\d(?:\.\d{1,9})?))?$/;

/** Reads `PnDTnHnMn.nS` or `[-]PTh:mm[:ss[.f]]` as nanoseconds. Null for bad text, and outside 64 bits. */
export function readDuration(text: string): bigint | null {
  const match = ISO_DURATION.exec(text) ?? CLOCK_DURATION.exec(text);
  if (match === null) return null;
  const [, sign, days = "", hours = "", minutes = "", seconds = ""] = match;
  const [whole, fraction = ""] = seconds.split(/[.,]/);
  const wholeMinutes = (BigInt(days) * 24n + BigInt(hours)) * 60n + BigInt(minutes);
  const size = wholeMinutes * 60_000_000_000n + BigInt(whole + fraction.padEnd(9, "0"));
  const nanos = sign === "-" ? -size : size;
  return fitsInt64(nanos) ? nanos : null;
}

/** Reads `PnYnMnWnD`, with weeks turned into days. Null for bad text, and for a part outside 32 bits. */
export function readPeriod(text: string): PeriodParts | null {
  const match = ISO_PERIOD.exec(text);
  if (match === null) return null;
  const [years, months, weeks, days] = match.slice(2).map((digits = "0") => Number(digits));
  const parts = [years, months, weeks * 7 + days].map((value) => (match[1] === "-" ? 0 - value : value + 0));
  return parts.every((value) => (value | 0) === value) ? { years: parts[0], months: parts[1], days: parts[2] } : null;
}

/** Prints nanoseconds as `[-]PTh:mm:ss`, with nine digits of fraction unless they are all zero. */
export function printDuration(nanos: bigint): string {
  const size = nanos < 0n ? -nanos : nanos;
  const seconds = Number(size / 1_000_000_000n);
  const fraction = Number(size % 1_000_000_000n);
  const clock = `${Math.floor(seconds / 3600)}:${padded(Math.floor(seconds / 60) % 60, 2)}:${padded(seconds % 60, 2)}`;
  return `${nanos < 0n ? "-" : ""}PT${clock}${fraction === 0 ? "" : `.${printFraction(fraction)}`}`;
}
