import { civilDateOf, epochDaysOf } from "./civil.js";
import { NANOS_PER_SECOND } from "./instant.js";
import { Char, Scanner } from "./scanner.js";

const TWO_DIGITS = Array.from({ length: 100 }, (_, value) => padded(value, 2));
const THREE_DIGITS = Array.from({ length: 1000 }, (_, value) => padded(value, 3));

/** A whole number that is not negative, with zeros in front to fill `width`. */
export function padded(value: number, width: number): string {
  return String(value).padStart(width, "0");
}

/** Reads `y-M-d` at the cursor as epoch days. A year has four digits, or a sign and up to six. */
export function scanDate(scanner: Scanner): number | null {
  const sign = scanner.sign();
  const year = scanner.digits(4, sign === 0 ? 4 : 6);
  if (year < 0 || !scanner.take(Char.minus)) return null;
  const month = scanner.digits(1, 2);
  if (!scanner.take(Char.minus)) return null;
  return epochDaysOf(sign < 0 ? -year : year, month, scanner.digits(1, 2));
}

/** Reads `H:m[:s[.f]]` at the cursor as nanoseconds of the day. */
export function scanTimeOfDay(scanner: Scanner): number | null {
  const hour = scanner.digits(1, 2);
  if (hour < 0 || hour > 23 || !scanner.take(Char.colon)) return null;
  const minute = scanner.digits(1, 2);
  if (minute < 0 || minute > 59) return null;
  let second = 0;
  let nanos = 0;
  if (scanner.take(Char.colon)) {
    second = scanner.digits(1, 2);
    if (scanner.take(Char.dot)) {
      nanos = scanner.fraction(1, 9);
      scanner.skipZeros();
    }
  }
  if (second < 0 || second > 59 || nanos < 0) return null;
  return (hour * 3600 + minute * 60 + second) * NANOS_PER_SECOND + nanos;
}

/** Reads `y-M-d` as days since 1970-01-01. Null for anything else, February 30 included. */
export function readDate(text: string): number | null {
  const scanner = new Scanner(text);
  const epochDays = scanDate(scanner);
  return scanner.done ? epochDays : null;
}

/** Reads `H:m[:s[.f]]` as nanoseconds of the day. Null for anything else. */
export function readTimeOfDay(text: string): number | null {
  const scanner = new Scanner(text);
  const nanos = scanTimeOfDay(scanner);
  return scanner.done ? nanos : null;
}

/** Prints `2024-03-04`. A year before 0 or after 9999 has a sign. */
export function printDate(epochDays: number): string {
  const { year, month, day } = civilDateOf(epochDays);
  const sign = year < 0 ? "-" : year > 9999 ? "+" : "";
  return `${sign}${padded(Math.abs(year), 4)}-${TWO_DIGITS[month]}-${TWO_DIGITS[day]}`;
}

/** Prints the seconds of a day as `09:30:00`. */
export function printClock(seconds: number): string {
  const minutes = Math.floor(seconds / 60);
  return `${TWO_DIGITS[Math.floor(minutes / 60)]}:${TWO_DIGITS[minutes % 60]}:${TWO_DIGITS[seconds % 60]}`;
}

/** Prints the nanoseconds of a second as nine digits. */
export function printFraction(nanos: number): string {
  const micros = (nanos / 1000) | 0;
  return THREE_DIGITS[(micros / 1000) | 0] + THREE_DIGITS[micros % 1000] + THREE_DIGITS[nanos - micros * 1000];
}

/** Prints nanoseconds of the day as `09:30:00` or `09:30:00.25`. */
export function printTimeOfDay(nanos: number): string {
  const seconds = Math.floor(nanos / NANOS_PER_SECOND);
  const fraction = nanos - seconds * NANOS_PER_SECOND;
  const clock = printClock(seconds);
  return fraction === 0 ? clock : `${clock}.${printFraction(fraction).replace(/0+$/, "")}`;
}
