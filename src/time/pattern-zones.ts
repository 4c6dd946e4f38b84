import type { OffsetRange } from "./offset-ranges.js";
import { printOffset, scanOffset } from "./offset-text.js";
import type { Reading } from "./pattern-reading.js";
import type { Step } from "./pattern-steps.js";
import { Char, type Scanner } from "./scanner.js";
import { findZone, UTC, type Zone } from "./zone.js";

interface OffsetName {
  readonly short: string;
  readonly long: string;
  readonly offset: number;
}

// The names of RFC 2822 and no others: elsewhere an abbreviation such as IST or BST has several meanings.
const UTC_NAME: OffsetName = { short: "UTC", long: "Coordinated Universal Time", offset: 0 };
const OFFSET_NAMES: readonly OffsetName[] = [
  UTC_NAME,
  ...["Eastern", "Central", "Mountain", "Pacific"].flatMap((region, index) => [
    { short: `${region[0]}ST`, long: `${region} Standard Time`, offset: (-5 - index) * 3600 },
    { short: `${region[0]}DT`, long: `${region} Daylight Time`, offset: (-4 - index) * 3600 },
  ]),
];
const OFFSETS_BY_NAME = new Map<string, number>([
  ["Z", 0],
  ...OFFSET_NAMES.flatMap(({ short, long, offset }) => [[short, offset] as const, [long, offset] as const]),
]);
const ZONE_NAME = new RegExp(
  [...OFFSET_NAMES.map(({ long }) => long), "(?:GMT|UTC)[+-][\\d:]+", "[A-Za-z]\\w*(?:/[\\w+-]+)*"].join("|"),
  "y",
);

const namesByRange = new WeakMap<OffsetRange, OffsetName>();

/** A zone: `z` prints its name, `Z` prints `-0500`, and `X` to `XXX` print ISO 8601. Each reads all of these. */
export function zoneStep(letter: string, count: number): Step {
  return {
    read: readZone,
    print(_slots, zone, epochSeconds) {
      if (letter === "z") return nameAt(zone, epochSeconds)[count >= 4 ? "long" : "short"];
      const offset = zone.offsetAt(epochSeconds);
      if (letter === "X" && offset === 0) return "Z";
      const text = printOffset(offset);
      if (letter === "X" && count === 3) return text;
      return letter === "X" && count === 1 && offset % 3600 === 0 ? text.slice(0, 3) : text.replaceAll(":", "");
    },
  };
}

function readZone(scanner: Scanner, reading: Reading): boolean {
  const isOffset = scanner.peek() === Char.plus || scanner.peek() === Char.minus;
  const zone = isOffset ? scanOffset(scanner) : scanName(scanner);
  // Of an offset and a region, the offset decides, as it does in ISO text.
  if (typeof reading.writtenZone !== "number") reading.writtenZone = zone;
  return zone !== null;
}

function scanName(scanner: Scanner): number | Zone | null {
  ZONE_NAME.lastIndex = scanner.position;
  if (!ZONE_NAME.test(scanner.text)) return null;
  const name = scanner.text.slice(scanner.position, ZONE_NAME.lastIndex);
  scanner.position += name.length;
  return OFFSETS_BY_NAME.get(name) ?? findZone(name);
}

function nameAt(zone: Zone, epochSeconds: number): OffsetName {
  if (zone === UTC) return UTC_NAME;
  const range = zone.rangeAt(epochSeconds);
  let name = namesByRange.get(range);
  if (name === undefined) {
    const { offset } = range;
    const abbreviation = abbreviationAt(zone, epochSeconds);
    const numeric = `GMT${printOffset(offset)}`;
    name = OFFSET_NAMES.find((known) => known.short === abbreviation && known.offset === offset);
    name ??= { short: numeric, long: numeric, offset };
    namesByRange.set(range, name);
  }
  return name;
}

// js-joda has no names for offsets, and only a name can tell Eastern Standard from Central Daylight Time.
function abbreviationAt(zone: Zone, epochSeconds: number): string | undefined {
  try {
    const format = new Intl.DateTimeFormat("en-US", { timeZone: zone.id, timeZoneName: "short" });
    return format.formatToParts(epochSeconds * 1000).find((part) => part.type === "timeZoneName")?.value;
  } catch {
    // Intl refuses fixed offsets, and regions that are newer than its data.
    return undefined;
  }
}
