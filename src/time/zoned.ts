import type { ZonedDateTime, ZoneId } from "@js-joda/core";
import { checked, instantOf, wrongArgument } from "./arguments.js";
import { splitInstant } from "./instant.js";
import { isZonedDateTime, isZoneId, joda } from "./joda.js";
import { rangesFromRules } from "./offset-ranges.js";
import type { DateTime, InZone, ZoneLike } from "./types.js";
import { findZone, UTC, Zone, zoneOf } from "./zone.js";

const zonesByZoneId = new WeakMap<ZoneId, Zone>();

/** A `ZoneLike` argument as a `Zone`. */
export function zoneFrom(zone: ZoneLike | undefined): Zone {
  if (typeof zone === "string") return zoneOf(zone);
  if (!isZoneId(zone)) throw wrongArgument(zone, 'a time zone such as "UTC", "ET" or a ZoneId');
  let known = zonesByZoneId.get(zone);
  if (known === undefined) {
    // js-joda has ids of its own, such as SYSTEM, which only their rules explain.
    known = findZone(zone.id()) ?? new Zone(zone.id(), rangesFromRules(zone.rules()));
    zonesByZoneId.set(zone, known);
  }
  return known;
}

/** A `ZoneLike` argument as a js-joda `ZoneId`. */
export function zoneIdFrom(zone: ZoneLike): ZoneId {
  if (isZoneId(zone)) return zone;
  const found = zoneFrom(zone);
  // js-joda tells the offset zero from the region UTC, and prints them differently.
  return found === UTC && /^(?:Z$|[+-])/.test(zone) ? joda().ZoneOffset.UTC : joda().ZoneId.of(found.id);
}

/** The zone in which to look at a time: the one given, or else a `ZonedDateTime`'s own. */
export function zoneFor(time: DateTime, zone: ZoneLike | undefined): Zone {
  return zoneFrom(zone === undefined && isZonedDateTime(time) ? time.zone() : zone);
}

/** An instant as a `ZonedDateTime`. */
export function atZone(epochNanos: bigint, zone: ZoneLike): ZonedDateTime {
  const { epochSeconds, nanos } = splitInstant(epochNanos);
  return joda().ZonedDateTime.ofInstant(joda().Instant.ofEpochSecond(epochSeconds, nanos), zoneIdFrom(zone));
}

/** A computed instant as the same kind of time as `original`, and in its zone unless another is given. */
export function sameKind(original: DateTime, epochNanos: bigint, zone?: ZoneLike): DateTime {
  checked(epochNanos);
  return typeof original === "bigint" ? epochNanos : atZone(epochNanos, zone ?? original.zone());
}

/** Makes a function of an instant and a `Zone` take the public forms of both, and give null for null. */
export function inZone<Result>(compute: (epochNanos: bigint, zone: Zone) => Result): InZone<Result> {
  const lifted = (time: DateTime | null, zone?: ZoneLike | null): Result | null =>
    time === null || zone === null ? null : compute(instantOf(time), zoneFor(time, zone));
  return lifted as InZone<Result>;
}
