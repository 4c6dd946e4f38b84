import { quote, SplayedError } from "../errors.js";
import { SECONDS_PER_DAY } from "./civil.js";
import { regionRules } from "./joda.js";
import { fixedRanges, type OffsetRange, type RangeFinder, rangesFromRules } from "./offset-ranges.js";
import { printOffset, scanOffset } from "./offset-text.js";
import { Scanner } from "./scanner.js";

/** A time zone as arithmetic on seconds. "Local seconds" count a wall clock's reading from 1970-01-01T00:00. */
export class Zone {
  private latest: OffsetRange = { start: 0, end: 0, offset: 0 };

  /** @param id An IANA id, an offset such as `+05:30`, or `UTC`. Never an alias. */
  constructor(
    readonly id: string,
    private readonly findRange: RangeFinder,
  ) {}

  /** A stretch of time around this second in which the offset does not change. */
  rangeAt(epochSeconds: number): OffsetRange {
    if (epochSeconds < this.latest.start || epochSeconds >= this.latest.end) this.latest = this.findRange(epochSeconds);
    return this.latest;
  }

  /** Seconds east of Greenwich at this second. */
  offsetAt(epochSeconds: number): number {
    return this.rangeAt(epochSeconds).offset;
  }

  /** When the clocks show this time. In a gap it moves forward by the gap; in an overlap it is the earlier reading. */
  toEpochSeconds(localSeconds: number): number {
    // No offset is as large as a day, so every reading lies after this point.
    let range = this.rangeAt(localSeconds - SECONDS_PER_DAY);
    while (localSeconds - range.offset >= range.end) {
      const next = this.rangeAt(range.end);
      if (localSeconds - next.offset < next.start) break;
      range = next;
    }
    return localSeconds - range.offset;
  }

  /** Every epoch second at which the clocks show this time, ascending: none in a gap, two in an overlap. */
  readingsOf(localSeconds: number): number[] {
    const readings: number[] = [];
    for (let from = localSeconds - SECONDS_PER_DAY; from < localSeconds + SECONDS_PER_DAY; ) {
      const { start, end, offset } = this.rangeAt(from);
      const reading = localSeconds - offset;
      if (reading >= start && reading < end) readings.push(reading);
      from = end;
    }
    return readings;
  }
}

/** Coordinated Universal Time. Every name for it, and every zero offset, gives this same object. */
export const UTC: Zone = new Zone("UTC", fixedRanges(0));

const zonesByName = new Map<string, Zone>(["UTC", "Z", "GMT", "Etc/UTC", "Etc/GMT"].map((name) => [name, UTC]));

const idsByAlias = new Map<string, string>([
  ["ET", "America/New_York"],
  ["CT", "America/Chicago"],
  ["MT", "America/Denver"],
  ["PT", "America/Los_Angeles"],
  ["LON", "Europe/London"],
  ["HK", "Asia/Hong_Kong"],
  ["JP", "Asia/Tokyo"],
]);

/** The zone with this IANA id, alias or offset, or null if there is none. */
export function findZone(name: string): Zone | null {
  const id = idsByAlias.get(name) ?? name;
  const known = zonesByName.get(id);
  if (known !== undefined) return known;
  const zone = buildZone(id);
  if (zone !== null) zonesByName.set(id, zone);
  return zone;
}

function buildZone(name: string): Zone | null {
  const scanner = new Scanner(name.replace(/^(?:UTC|GMT)(?=[+-])/, ""));
  if (/^[+-]/.test(scanner.text)) {
    const offset = scanOffset(scanner);
    if (offset === null || !scanner.done) return null;
    return offset === 0 ? UTC : new Zone(printOffset(offset), fixedRanges(offset));
  }
  // Text that cannot be an id is turned away before it costs the loading of the zone data.
  const rules = /^[A-Z][\w+/-]+$/.test(name) ? regionRules(name) : null;
  return rules === null ? null : new Zone(name, rangesFromRules(rules));
}

/** The zone with this IANA id, alias or offset. Throws `BAD_TIME` if there is none. */
export function zoneOf(name: string): Zone {
  const zone = findZone(name);
  if (zone !== null) return zone;
  throw new SplayedError(
    "BAD_TIME",
    `${quote(name)} is not a time zone. Use an IANA id such as "America/New_York", "UTC", ` +
      `an offset such as "+05:30", or an alias (${[...idsByAlias.keys()].join(", ")}).`,
    { value: name },
  );
}

/** Makes `alias` a name for a zone. Throws `BAD_ARGUMENT` if it is not a word, or already names a zone. */
export function addAlias(alias: string, zone: Zone): void {
  const refuse = (reason: string): SplayedError =>
    new SplayedError("BAD_ARGUMENT", `${quote(alias)} cannot be a zone's alias: ${reason}.`, { value: alias });
  if (!/^[A-Za-z]\w*$/.test(alias)) throw refuse("use a letter, then letters, digits or underscores");
  const taken = findZone(alias);
  if (taken !== null) throw refuse(`it already names ${taken.id}. Choose another name`);
  idsByAlias.set(alias, zone.id);
}

/** Forgets an alias, and says whether there was one. */
export function removeAlias(alias: string): boolean {
  return idsByAlias.delete(alias);
}

/** The oldest alias of a zone, or else its id. */
export function shortNameOf(zone: Zone): string {
  for (const [alias, id] of idsByAlias) if (id === zone.id) return alias;
  return zone.id;
}
