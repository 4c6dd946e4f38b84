import { SECONDS_PER_DAY } from "./civil.js";
import { printClock, printDate, printFraction, scanDate, scanTimeOfDay } from "./date-text.js";
import { joinInstant, NANOS_PER_SECOND, splitInstant } from "./instant.js";
import { printOffset, scanOffset } from "./offset-text.js";
import { Char, Scanner } from "./scanner.js";
import { findZone, UTC, type Zone } from "./zone.js";

const OPEN_BRACKET = 0x5b;
const FARTHEST_DAY = 107_000;

/**
 * Reads `y-M-d[(T|space)H:m[:s[.f]]]` and then `Z`, an offset, `[Region/City]`, an offset with `[Region/City]`, or
 * a space and a zone's name. Text with no zone is read in `zone`. Null for bad text, for a time with no zone at
 * all, and outside 64 bits.
 */
export function readInstant(text: string, zone?: Zone): bigint | null {
  const scanner = new Scanner(text);
  const epochDays = scanDate(scanner);
  // A day far outside 64 bits stops here, before a zone works out and keeps offsets for it.
  if (epochDays === null || Math.abs(epochDays) > FARTHEST_DAY) return null;
  let nanosOfDay: number | null = 0;
  if (scanner.seesDigit(1) && (scanner.take(Char.T) || scanner.take(Char.space))) nanosOfDay = scanTimeOfDay(scanner);
  if (nanosOfDay === null) return null;
  const secondOfDay = Math.floor(nanosOfDay / NANOS_PER_SECOND);
  const localSeconds = epochDays * SECONDS_PER_DAY + secondOfDay;
  const epochSeconds = scanner.done ? zone?.toEpochSeconds(localSeconds) : applyWrittenZone(scanner, localSeconds);
  return epochSeconds === undefined ? null : joinInstant(epochSeconds, nanosOfDay - secondOfDay * NANOS_PER_SECOND);
}

function applyWrittenZone(scanner: Scanner, localSeconds: number): number | undefined {
  if (scanner.take(Char.space)) return findZone(scanner.text.slice(scanner.position))?.toEpochSeconds(localSeconds);
  if (scanner.peek() === OPEN_BRACKET) return bracketedZone(scanner)?.toEpochSeconds(localSeconds);
  const offset = scanOffset(scanner);
  // Given both, the offset decides: it is what tells the two readings of an overlap apart.
  return offset !== null && (scanner.done || bracketedZone(scanner) !== null) ? localSeconds - offset : undefined;
}

function bracketedZone(scanner: Scanner): Zone | null {
  const { text } = scanner;
  return scanner.take(OPEN_BRACKET) && text.endsWith("]") ? findZone(text.slice(scanner.position, -1)) : null;
}

// Exported values mostly ascend, so each part of the last text is likely to serve for the next.
const last = { epochDays: NaN, date: "", localSeconds: NaN, upToFraction: "", offset: 0, offsetText: printOffset(0) };

/** Prints a wall clock's reading as `2024-03-04T14:30:00.000000000`. */
export function printLocal(localSeconds: number, nanos: number): string {
  if (localSeconds !== last.localSeconds) {
    const epochDays = Math.floor(localSeconds / SECONDS_PER_DAY);
    if (epochDays !== last.epochDays) {
      last.epochDays = epochDays;
      last.date = printDate(epochDays);
    }
    last.localSeconds = localSeconds;
    // Unlike `+`, a join gives a flat string, which is cheaper to copy for every value of this second.
    last.upToFraction = [last.date, "T", printClock(localSeconds - epochDays * SECONDS_PER_DAY), "."].join("");
  }
  return last.upToFraction + printFraction(nanos);
}

/** Prints `2024-03-04T14:30:00.000000000Z`, with the offset in place of `Z` in any zone but UTC. */
export function printInstant(epochNanos: bigint, zone: Zone): string {
  const { epochSeconds, nanos } = splitInstant(epochNanos);
  if (zone === UTC) return `${printLocal(epochSeconds, nanos)}Z`;
  const offset = zone.offsetAt(epochSeconds);
  if (offset !== last.offset) {
    last.offset = offset;
    last.offsetText = printOffset(offset);
  }
  return printLocal(epochSeconds + offset, nanos) + last.offsetText;
}
