import type { ZoneId } from "@js-joda/core";
import { textOf } from "../arguments.js";
import { defaults } from "../default-zone.js";
import type { NullIf, ZoneLike } from "../types.js";
import { addAlias, removeAlias } from "../zone.js";
import { zoneFrom, zoneIdFrom } from "../zoned.js";

/** The default zone: New York, until `setDefaultTimeZone` is called. */
export function timeZone(): ZoneId;
/** The zone with this IANA id, alias or offset. */
export function timeZone<T extends string | null>(name: T): ZoneId | NullIf<T>;
export function timeZone(name: ZoneLike | null = defaults.zone): ZoneId | null {
  return name === null ? null : zoneIdFrom(name);
}

/** Sets the default zone of the time functions in this thread. Tables have their own zones, and never use it. */
export function setDefaultTimeZone(zone: ZoneLike): void {
  // An alias is resolved now, because it may be removed later.
  const { id } = zoneFrom(zone);
  defaults.zone = typeof zone === "string" ? id : zone;
}

/** Adds a short name for a zone, in this thread. Throws if the name is taken or the zone is unknown. */
export function timeZoneAliasAdd(alias: string, zoneId: string): void {
  addAlias(textOf(alias), zoneFrom(textOf(zoneId)));
}

/** Removes an alias, and says whether there was one. */
export function timeZoneAliasRm(alias: string): boolean {
  return removeAlias(textOf(alias));
}
