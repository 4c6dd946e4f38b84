import { binary, outOfRange, wrongArgument } from "../arguments.js";
import { SECONDS_PER_DAY } from "../civil.js";
import { joinInstant } from "../instant.js";
import type { ZoneLike } from "../types.js";
import { wallClockAt } from "../wall-clock.js";
import { atZone, inZone, zoneFrom } from "../zoned.js";

const EXCEL_DAYS_AT_EPOCH = 25_569;
const MILLIS_PER_DAY = SECONDS_PER_DAY * 1000;
// Far outside 64 bits, yet small enough for the zone's arithmetic to stay exact.
const LARGEST_EXCEL_DAYS = 1e6;

/** A spreadsheet's serial time: days on the wall clock since 1899-12-30, to the millisecond. */
export const toExcelTime = inZone((instant, zone) => {
  const { epochDays, secondOfDay, nanos } = wallClockAt(instant, zone);
  const millisOfDay = secondOfDay * 1000 + Math.floor(nanos / 1e6);
  return ((epochDays + EXCEL_DAYS_AT_EPOCH) * MILLIS_PER_DAY + millisOfDay) / MILLIS_PER_DAY;
});

/** The instant of a spreadsheet's serial time on the clocks of a zone, to the nearest millisecond. */
export const excelToInstant = binary((days: number, zone: ZoneLike) => {
  if (!Number.isFinite(days)) throw wrongArgument(days, "a finite number of days");
  const localMillis = Math.round(days * MILLIS_PER_DAY) - EXCEL_DAYS_AT_EPOCH * MILLIS_PER_DAY;
  const localSeconds = Math.floor(localMillis / 1000);
  const nanos = (localMillis - localSeconds * 1000) * 1e6;
  const instant =
    Math.abs(days) < LARGEST_EXCEL_DAYS ? joinInstant(zoneFrom(zone).toEpochSeconds(localSeconds), nanos) : null;
  if (instant === null) throw outOfRange(`The Excel time ${days}`);
  return instant;
});

/** A spreadsheet's serial time on the clocks of a zone, to the nearest millisecond. */
export const excelToZonedDateTime = binary((days: number, zone: ZoneLike) => atZone(excelToInstant(days, zone), zone));
