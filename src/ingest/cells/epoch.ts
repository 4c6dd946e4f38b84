import { readNumber, scaled } from "./number-text.js";

/** The power of ten that turns each unit into nanoseconds. */
export const UNIT_POWERS = { s: 9, ms: 6, us: 3, ns: 0 } as const;

/** A unit in which times are counted. */
export type EpochUnit = keyof typeof UNIT_POWERS;

/** The units in words. */
export const UNIT_NAMES = { s: "seconds", ms: "milliseconds", us: "microseconds", ns: "nanoseconds" } as const;

/** Every unit, coarsest first. */
export const EPOCH_UNITS = Object.keys(UNIT_POWERS) as readonly EpochUnit[];

/** 1980 and 2100. A count's size tells its unit only between them, where no two units overlap. */
const EARLIEST_SECONDS = 315_532_800n;
const LATEST_SECONDS = 4_102_444_800n;

/** Whether a format names a unit. */
export function isEpochUnit(format: string | undefined): format is EpochUnit {
  return EPOCH_UNITS.includes(format as EpochUnit);
}

/** The counts in a unit that look like a time, and the power of ten that makes them nanoseconds. */
export interface EpochRange {
  readonly lowest: bigint;
  readonly highest: bigint;
  readonly power: number;
}

function rangeOf(unit: EpochUnit): EpochRange {
  const perSecond = 10n ** BigInt(9 - UNIT_POWERS[unit]);
  return { lowest: EARLIEST_SECONDS * perSecond, highest: LATEST_SECONDS * perSecond - 1n, power: UNIT_POWERS[unit] };
}

/** The range of each unit. */
export const EPOCH_RANGES = { s: rangeOf("s"), ms: rangeOf("ms"), us: rangeOf("us"), ns: rangeOf("ns") } as const;

/** Digits, perhaps with a fraction, whose size makes them a time of our era in one of the units. */
export function readEpoch(text: string): { plain: string; unit: EpochUnit } | undefined {
  if (!/^[1-9]\d{8,18}(?:[.,]\d+)?$/.test(text)) return undefined;
  const plain = text.replace(",", ".");
  const unit = unitOfSize(Number(plain));
  return unit && { plain, unit };
}

function unitOfSize(size: number): EpochUnit | undefined {
  return EPOCH_UNITS.find((each) => size >= EPOCH_RANGES[each].lowest && size <= EPOCH_RANGES[each].highest);
}

/** A count in any spelling of a number, as JavaScript spells it. */
export function readCount(text: string): string | undefined {
  return (readNumber(text, ".") ?? readNumber(text, ","))?.plain;
}

/** The unit in which a count is a time of our era, if there is one. */
export function likelyUnit(text: string): EpochUnit | undefined {
  return unitOfSize(Number(readCount(text)));
}

/** A plain number of `unit` in nanoseconds. Digits finer than that are dropped. */
export function toNanos(plain: string, unit: EpochUnit): bigint | undefined {
  return scaled(plain, UNIT_POWERS[unit])?.value;
}
