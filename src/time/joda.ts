import { createRequire } from "node:module";
import type * as Joda from "@js-joda/core";

const require = createRequire(import.meta.url);

let core: typeof Joda | undefined;
let regionIds: ReadonlySet<string> | undefined;

/** js-joda without its zone data, loaded on first use. */
export function joda(): typeof Joda {
  core ??= require("@js-joda/core") as typeof Joda;
  return core;
}

/** The rules of an IANA zone, or null if there is none with this id. The first call loads the zone data. */
export function regionRules(id: string): Joda.ZoneRules | null {
  if (regionIds === undefined) {
    require("@js-joda/timezone");
    regionIds = new Set(joda().ZoneId.getAvailableZoneIds());
  }
  return regionIds.has(id) ? joda().ZoneId.of(id).rules() : null;
}

// Values are told apart by their methods: `instanceof` would load js-joda, and would miss a second copy of it.
function hasMethods(value: unknown, first: string, second: string): boolean {
  if (typeof value !== "object" || value === null) return false;
  const members = value as Record<string, unknown>;
  return typeof members[first] === "function" && typeof members[second] === "function";
}

/** Whether `value` is a js-joda `Instant`. */
export function isJodaInstant(value: unknown): value is Joda.Instant {
  return hasMethods(value, "epochSecond", "nano");
}

/** Whether `value` is a js-joda `ZonedDateTime` or `OffsetDateTime`. */
export function hasOffset(value: unknown): value is Joda.ZonedDateTime | Joda.OffsetDateTime {
  return hasMethods(value, "toEpochSecond", "offset");
}

/** Whether `value` is a js-joda `ZonedDateTime`. */
export function isZonedDateTime(value: unknown): value is Joda.ZonedDateTime {
  return hasMethods(value, "toEpochSecond", "withZoneSameInstant");
}

/** Whether `value` is a js-joda `LocalDate`. */
export function isLocalDate(value: unknown): value is Joda.LocalDate {
  return hasMethods(value, "toEpochDay", "atStartOfDay");
}

/** Whether `value` is a js-joda `LocalTime`. */
export function isLocalTime(value: unknown): value is Joda.LocalTime {
  return hasMethods(value, "toNanoOfDay", "atDate");
}

/** Whether `value` is a js-joda `Duration`. */
export function isDuration(value: unknown): value is Joda.Duration {
  return hasMethods(value, "seconds", "toNanos");
}

/** Whether `value` is a js-joda `Period`. */
export function isPeriod(value: unknown): value is Joda.Period {
  return hasMethods(value, "days", "toTotalMonths");
}

/** Whether `value` is a js-joda `ZoneId`. */
export function isZoneId(value: unknown): value is Joda.ZoneId {
  return hasMethods(value, "id", "rules");
}
