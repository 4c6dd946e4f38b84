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
function knownBy<Value>(first: keyof Value, second: keyof Value): (value: unknown) => value is Value {
  return (value): value is Value =>
    typeof value === "object" &&
    value !== null &&
    typeof (value as Value)[first] === "function" &&
    typeof (value as Value)[second] === "function";
}

/** Whether a value is a js-joda `ZonedDateTime` or `OffsetDateTime`. */
export const hasOffset = knownBy<Joda.ZonedDateTime | Joda.OffsetDateTime>("toEpochSecond", "offset");
/** Whether a value is a js-joda `Instant`. */
export const isJodaInstant = knownBy<Joda.Instant>("epochSecond", "nano");
/** Whether a value is a js-joda `ZonedDateTime`. */
export const isZonedDateTime = knownBy<Joda.ZonedDateTime>("toEpochSecond", "withZoneSameInstant");
/** Whether a value is a js-joda `LocalDate`. */
export const isLocalDate = knownBy<Joda.LocalDate>("toEpochDay", "atStartOfDay");
/** Whether a value is a js-joda `LocalTime`. */
export const isLocalTime = knownBy<Joda.LocalTime>("toNanoOfDay", "atDate");
/** Whether a value is a js-joda `Duration`. */
export const isDuration = knownBy<Joda.Duration>("seconds", "toNanos");
/** Whether a value is a js-joda `Period`. */
export const isPeriod = knownBy<Joda.Period>("days", "toTotalMonths");
/** Whether a value is a js-joda `ZoneId`. */
export const isZoneId = knownBy<Joda.ZoneId>("id", "rules");
