import { type CellLoop, type CsvExports, ORDER_CODES } from "../../kernels/csv.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { SECONDS_PER_DAY } from "../../time/civil.js";
import { NANOS_PER_SECOND } from "../../time/instant.js";
import { compilePattern } from "../../time/pattern.js";
import { UTC, zoneOf } from "../../time/zone.js";
import {
  EPOCH_RANGES,
  type EpochRange,
  type EpochUnit,
  isEpochUnit,
  likelyUnit,
  readCount,
  readEpoch,
  toNanos,
  UNIT_POWERS,
} from "./epoch.js";
import { type Reading, type Style, trimming } from "./reading.js";
import { type DateOrder, readClock, readWrittenTime, type WrittenTime } from "./time-text.js";
import { dayAndTime, type WallClock } from "./wall-clock.js";

const { instant, date } = COLUMN_TYPES;
const NANOS_PER_DAY = SECONDS_PER_DAY * NANOS_PER_SECOND;
const ANOTHER_ZONE = zoneOf("+01:23");

function timeIn(text: string, order: DateOrder | undefined): WrittenTime | undefined {
  const time = readWrittenTime(text, order ?? "dmy");
  if (order !== undefined || !time?.usesOrder) return time;
  return readWrittenTime(text, "mdy")?.epochDays === time.epochDays ? time : undefined;
}

function countIn(text: string, unit: EpochUnit): bigint | undefined {
  const plain = readCount(text);
  return plain === undefined ? undefined : toNanos(plain, unit);
}

/** The unit that a cell seems to count in, if that is not the one remembered from an earlier file. */
export function changedUnit(text: string, { format, isFormatOptional }: Style): EpochUnit | undefined {
  const likely = isFormatOptional && isEpochUnit(format) ? likelyUnit(text) : undefined;
  return likely === format ? undefined : likely;
}

/** Reads text in a given format as the nanoseconds that it stands for in UTC. */
function formatReader(format: string): (text: string) => bigint | undefined {
  if (isEpochUnit(format)) return (text) => instant.store(countIn(text, format)) as bigint | undefined;
  const pattern = compilePattern(format);
  return (text) => pattern.read(text, UTC) ?? undefined;
}

/** The reading for instants. A time that names no zone goes to `clock`. */
export function instantReading(style: Style, kernel: CsvExports, clock: WallClock): Reading {
  const { format, order, isFormatOptional } = style;
  const { span } = clock;
  const orderCode = ORDER_CODES[order ?? "ymd"];
  /** The loop follows the last cell that it left: a count in this range, or else text. */
  let counts: EpochRange | undefined;
  const loop: CellLoop = (...run) => {
    if (counts) return kernel.readCounts(...run, counts.lowest, counts.highest, counts.power);
    if (format !== undefined && !(isEpochUnit(format) && isFormatOptional)) return run[2];
    return kernel.readInstants(...run, orderCode, span.from, span.to, span.offset);
  };

  const readUnformatted = (text: string, row: number): unknown => {
    const time = timeIn(text, order);
    const epoch = time || format !== undefined ? undefined : readEpoch(text);
    counts = epoch && EPOCH_RANGES[epoch.unit];
    if (epoch) return toNanos(epoch.plain, epoch.unit);
    return time && clock.toInstant(time.epochDays, time.nanosOfDay ?? 0, row, time.zone);
  };
  if (format === undefined) return trimming(readUnformatted, loop);

  const readFormatted = formatReader(format);
  const pattern = isEpochUnit(format) ? undefined : compilePattern(format);
  return trimming((text, row) => {
    if (changedUnit(text, style)) return undefined;
    const nanos = readFormatted(text);
    if (nanos === undefined) return isFormatOptional ? readUnformatted(text, row) : undefined;
    if (isEpochUnit(format)) counts = EPOCH_RANGES[format];
    // Text that names its own zone reads the same whichever zone it is offered.
    if (!pattern || pattern.read(text, ANOTHER_ZONE) === nanos) return nanos;
    const { epochDays, nanosOfDay } = dayAndTime(nanos);
    return clock.toInstant(epochDays, nanosOfDay, row);
  }, loop);
}

/** The reading for dates. Unless a format says otherwise, a time after the date must be midnight. */
export function dateReading(style: Style, kernel: CsvExports): Reading {
  const { format, order, isFormatOptional } = style;
  const readUnformatted = (text: string): unknown => {
    const time = timeIn(text, order);
    if (!time) return date.parse(text, UTC);
    return !time.nanosOfDay && (time.zone ?? UTC) === UTC ? time.epochDays : undefined;
  };
  if (format === undefined) {
    return trimming(readUnformatted, (...run) => kernel.readDates(...run, ORDER_CODES[order ?? "ymd"]));
  }
  const readFormatted = formatReader(format);
  return trimming((text) => {
    if (changedUnit(text, style)) return undefined;
    const nanos = readFormatted(text);
    if (nanos !== undefined) return dayAndTime(nanos).epochDays;
    return isFormatOptional ? readUnformatted(text) : undefined;
  });
}

/** The reading for times of day. 24:00 is one only if it `mayEndDay`, as it may when it goes with a date. */
export function clockReading({ format, isFormatOptional }: Style, kernel: CsvExports, mayEndDay: boolean): Reading {
  const readFormatted = format === undefined ? undefined : clockReader(format);
  const mayBePlain = format === undefined || isFormatOptional;
  return trimming(
    (text) => {
      const nanos = readFormatted?.(text) ?? (mayBePlain ? readClock(text) : undefined);
      const fits = nanos !== undefined && nanos >= 0 && nanos < NANOS_PER_DAY + Number(mayEndDay);
      return fits ? BigInt(nanos) : undefined;
    },
    clockLoop(format, kernel),
  );
}

/** Reads a time of day in a format. Digits may have lost their leading zeros, and `HHmmss` may have a fraction. */
function clockReader(format: string): (text: string) => bigint | undefined {
  const read = formatReader(format);
  const width = /^HHmm[sS]*(?=$|[.,])/.exec(format)?.[0].length;
  if (width === undefined) return read;
  return (text) => {
    const [, whole, fraction = ""] = /^(\d+)([.,]\d+)?$/.exec(text) ?? [];
    if (whole === undefined) return undefined;
    const padded = whole.padStart(width, "0");
    if (format !== "HHmmss" || fraction === "") return read(padded + fraction);
    const nanos = read(padded);
    return nanos === undefined ? undefined : nanos + BigInt(fraction.slice(1, 10).padEnd(9, "0"));
  };
}

function clockLoop(format: string | undefined, kernel: CsvExports): CellLoop | undefined {
  if (!isEpochUnit(format)) return format === undefined ? kernel.readTimes : undefined;
  const power = UNIT_POWERS[format];
  const highest = BigInt(NANOS_PER_DAY / 10 ** power - 1);
  return (...run) => kernel.readCounts(...run, 0n, highest, power);
}
