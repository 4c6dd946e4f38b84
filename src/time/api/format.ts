import { quote } from "../../errors.js";
import { badText, instantOf, longOf, textOf, unary } from "../arguments.js";
import { printDate } from "../date-text.js";
import { defaults } from "../default-zone.js";
import { printDuration } from "../duration-text.js";
import { splitInstant } from "../instant.js";
import { printLocal } from "../instant-text.js";
import { compilePattern } from "../pattern.js";
import type { DateTime, Long, NullIf, ParseOptions, ZoneLike } from "../types.js";
import { wallClockAt } from "../wall-clock.js";
import { shortNameOf } from "../zone.js";
import { inZone, zoneFor, zoneFrom } from "../zoned.js";

/** The date as `yyyy-MM-dd`. */
export const formatDate = inZone((instant, zone) => printDate(wallClockAt(instant, zone).epochDays));

/** The time with nine digits of fraction, then the zone's alias or id: `2024-03-04T09:30:00.000000000 ET`. */
export const formatDateTime = inZone((instant, zone) => {
  const { epochSeconds, nanos } = splitInstant(instant);
  return `${printLocal(epochSeconds + zone.offsetAt(epochSeconds), nanos)} ${shortNameOf(zone)}`;
});

/** Nanoseconds as `[-]PTh:mm:ss`, with nine digits of fraction unless they are all zero. */
export const formatDurationNanos = unary((nanos: Long) => printDuration(longOf(nanos)));

/** A compiled date pattern. */
export interface DateFormat {
  /** Prints a time in `zone`, or else in a `ZonedDateTime`'s own zone, or else in the default zone. */
  format<T extends DateTime | null>(time: T, zone?: ZoneLike): string | NullIf<T>;
  /** Reads an instant. Text with no zone of its own is read in `zone`, or else in the default zone. */
  parse<T extends string | null>(text: T, zone?: ZoneLike, options?: { readonly quiet?: false }): bigint | NullIf<T>;
  /** Reads an instant, and gives null for bad text if told to be quiet. */
  parse(text: string | null, zone: ZoneLike | undefined, options: ParseOptions): bigint | null;
}

// 2024-03-24T14:30:45.123456789Z, whose fields all differ, so that an example shows which is which.
const EXAMPLE = 1_711_290_645_123_456_789n;

/** Compiles a pattern in the letters of Java's `SimpleDateFormat`, such as `dd.MM.yyyy HH:mm`. */
export function simpleDateFormat(pattern: string): DateFormat {
  const compiled = compilePattern(textOf(pattern));
  const format = (time: DateTime | null, zone?: ZoneLike): string | null => {
    if (time === null) return null;
    return compiled.print(
      instantOf(time),
      zoneFor(time, zone ?? (typeof time === "bigint" ? defaults.zone : undefined)),
    );
  };
  const parse = (text: string | null, zone?: ZoneLike, options?: ParseOptions): bigint | null => {
    if (text === null) return null;
    const clocks = zoneFrom(zone ?? defaults.zone);
    const instant = compiled.read(textOf(text), clocks);
    if (instant !== null || options?.quiet) return instant;
    throw badText(text, `a time in the pattern ${quote(pattern)}, such as ${quote(compiled.print(EXAMPLE, clocks))}`);
  };
  return { format, parse } as DateFormat;
}
