import type { AnyType, ColumnType } from "../../schema/column-type.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { printDate, printTimeOfDay } from "../../time/date-text.js";
import * as api from "../../time/index.js";
import { floorDivide } from "../../time/instant.js";
import { wallClockAt } from "../../time/wall-clock.js";
import { zoneOf } from "../../time/zone.js";
import { familyOf, isInteger, isNumeric } from "../families.js";
import { arithmetic, onIntegers } from "./arithmetic.js";
import * as cast from "./casts.js";
import { constant, textConstant } from "./constants.js";
import { type Expr, mistake, perRow } from "./expr.js";
import type { Definition } from "./functions.js";
import { stepwise } from "./stepwise.js";

// The functions of `splayed/time` over columns. A zoned time is an instant that remembers its zone, a duration is
// nanoseconds, and a period or a zone is its text. Wherever a zone is left out, it is the table's.

const { int32, int64, float64, string, instant, date, time } = COLUMN_TYPES;

type Parameter = (arg: Expr, zone: string) => Expr;
type Implementation = (...stored: never[]) => unknown;
type ApiName = keyof typeof api;

function numberParameter(wanted: string, fits: (type: ColumnType) => boolean, convert: (arg: Expr) => Expr): Parameter {
  return (arg) => {
    if (fits(arg.type) || cast.isNullConstant(arg)) return convert(arg);
    throw mistake(`Expected ${wanted}, but this is ${cast.describe(arg)}.`);
  };
}

const whole = numberParameter("a whole number", isInteger, cast.asLong);
const fraction = numberParameter("a number", isNumeric, cast.asFloat);
const local =
  (type: ColumnType): Parameter =>
  (arg) => {
    if (arg.type === type) return arg;
    return perRow(type, [cast.asText(arg)], (text: string) => cast.readAs(type, text).stored);
  };

/** The zone that a call names at `index`, or else that of its first argument, or else the table's. */
function zoneAt(args: readonly Expr[], index: number, fallback: string): Expr {
  const zone = args[index] ? cast.asText(args[index]) : textConstant(args[0]?.zone ?? fallback);
  const id = cast.quotedText(zone);
  return id === undefined ? zone : textConstant(zoneOf(id).id);
}

function plain(type: ColumnType, parameters: readonly Parameter[], work: Implementation): Definition {
  return {
    arity: [parameters.length, parameters.length],
    check(args, { zone }) {
      const operands = parameters.map((convert, index) => convert(args[index], zone));
      return perRow(type, operands, work);
    },
  };
}

/** Takes a zone last. With a `grain`, the result is the same throughout each such length of time. */
function inZone(type: ColumnType, parameters: readonly Parameter[], work: Implementation, grain?: bigint): Definition {
  return {
    arity: [parameters.length, parameters.length + 1],
    check(args, setting) {
      const operands = parameters.map((convert, index) => convert(args[index], setting.zone));
      const zone = zoneAt(args, parameters.length, setting.zone);
      const id = cast.quotedText(zone);
      if (grain === undefined || id === undefined) return perRow(type, [...operands, zone], work);
      return stepwise(type, operands[0], (nanos) => {
        const start = floorDivide(nanos, grain) * grain;
        return { start, end: start + grain, value: work(nanos as never, id as never) };
      });
    },
  };
}

/** The same function, whose result remembers the zone that follows its other arguments. */
function zoned({ arity: [count], check }: Definition): Definition {
  return {
    arity: [count, count + 1],
    check(args, setting) {
      const zone = cast.quotedText(zoneAt(args, count, setting.zone));
      if (zone === undefined) throw mistake("The zone of a zoned time must be quoted or bound text.");
      return { ...check(args.slice(0, count), { ...setting, zone }), zone };
    },
  };
}

function binner(operator: "+" | "-"): Definition {
  return {
    arity: [2, 3],
    check([moment, interval, offset], { zone }) {
      const width = perRow(int64, [cast.asLength(interval)], (nanos: bigint) => {
        if (nanos > 0n) return nanos;
        throw mistake("A bin's interval must be more than 0.");
      });
      // Rounding up is rounding down on an axis that runs backward.
      const origin = offset ? cast.asLength(offset) : constant(int64, 0n);
      const at = cast.asInstant(moment, zone);
      if (!offset && operator === "+") return { ...onIntegers("floor", at, width, instant), zone: at.zone };
      const distance = operator === "+" ? onIntegers("-", at, origin, int64) : onIntegers("-", origin, at, int64);
      return { ...onIntegers(operator, origin, onIntegers("floor", distance, width, int64), instant), zone: at.zone };
    },
  };
}

function fromApi(names: readonly ApiName[], define: (work: Implementation) => Definition): Record<string, Definition> {
  return Object.fromEntries(names.map((name) => [name, define({ ...api }[name] as Implementation)]));
}

function converter(convert: Parameter): Definition {
  return { arity: [1, 1], check: ([arg], { zone }) => convert(arg, zone) };
}

/** A date or a time of day: read from text, or taken from an instant in a zone. */
function localPart(type: ColumnType, ofInstant: Definition): Definition {
  const isRead = ([arg, zone]: readonly Expr[]): boolean =>
    !zone && (arg.type === type || familyOf(arg.type) === "text");
  return {
    arity: [1, 2],
    check: (args, setting) => (isRead(args) ? converter(local(type)) : ofInstant).check(args, setting),
  };
}

const moment = cast.asInstant;
const text = cast.asText;
const fromText = converter((arg, zone) => {
  const isCount = familyOf(arg.type) === "text" && /^-?\d+$/.test(cast.quotedText(arg) ?? "");
  return { ...(isCount ? perRow(instant, [arg], api.parseInstant) : moment(arg, zone)), zone: undefined };
});
const fromParts = inZone(instant, [local(date), local(time)], (days: number, nanos: bigint, zone: string) =>
  instant.parse(`${printDate(days)}T${printTimeOfDay(Number(nanos))}`, zoneOf(zone)),
);
const shifter = (operator: string): Definition => ({
  arity: [2, 2],
  check: ([a, b], { zone }) => arithmetic(operator, moment(a, zone), b, zone),
});
const zoneName = converter((arg) => perRow(string, [text(arg)], (name: string) => zoneOf(name).id));
const period = plain(string, [text], (source: string) => String(api.parsePeriod(source)));
const EPOCH_UNITS = ["Nanos", "Micros", "Millis", "Seconds", "Auto"] as const;
const fromEpoch = (work: Implementation): Definition => plain(instant, [whole], work);

/** The time functions, by name. */
export const TIME_FUNCTIONS: Readonly<Record<string, Definition>> = {
  now: { arity: [0, 0], check: (_, setting) => constant(instant, setting.now()) },
  today: {
    arity: [0, 1],
    check: (args, { zone, now }) => perRow(string, [constant(instant, now()), zoneAt(args, 0, zone)], api.formatDate),
  },
  ...fromApi(
    ["year", "yearOfCentury", "monthOfYear", "dayOfMonth", "dayOfWeek", "dayOfYear", "hourOfDay", "minuteOfHour"],
    (work) => inZone(int32, [moment], work, api.SECOND),
  ),
  ...fromApi(["secondOfMinute", "minuteOfDay", "secondOfDay"], (work) => inZone(int32, [moment], work, api.SECOND)),
  ...fromApi(["millisOfDay", "millisOfSecond", "microsOfSecond", "nanosOfSecond"], (work) =>
    inZone(int32, [moment], work),
  ),
  ...fromApi(["nanosOfDay", "toExcelTime"], (work) => inZone(float64, [moment], work)),
  ...fromApi(["microsOfMilli", "nanosOfMilli"], (work) => plain(int32, [moment], work)),
  ...fromApi(["epochNanos", "epochMicros", "epochMillis", "epochSeconds"], (work) => plain(int64, [moment], work)),
  ...fromApi(["diffNanos", "diffMicros", "diffMillis"], (work) => plain(int64, [moment, moment], work)),
  ...fromApi(["diffSeconds", "diffMinutes", "diffDays", "diffYears365", "diffYearsAvg"], (work) =>
    plain(float64, [moment, moment], work),
  ),
  ...fromApi(
    (Object.keys(api) as ApiName[]).filter((name) => /^(nanos|micros|millis|seconds)To|ToEpochNanos$/.test(name)),
    (work) => plain(int64, [whole], work),
  ),
  ...fromApi(
    EPOCH_UNITS.map((unit) => `epoch${unit}ToInstant` as const),
    fromEpoch,
  ),
  ...Object.fromEntries(
    EPOCH_UNITS.map((unit) => [`epoch${unit}ToZonedDateTime`, zoned(fromEpoch({ ...api }[`epoch${unit}ToInstant`]))]),
  ),
  atMidnight: inZone(instant, [moment], api.atMidnight, api.SECOND),
  lowerBin: binner("+"),
  upperBin: binner("-"),
  plus: shifter("+"),
  minus: shifter("-"),
  formatDate: inZone(string, [moment], api.formatDate, api.SECOND),
  formatDateTime: inZone(string, [moment], api.formatDateTime),
  formatDurationNanos: plain(string, [whole], api.formatDurationNanos),
  excelToInstant: inZone(instant, [fraction], api.excelToInstant),
  excelToZonedDateTime: zoned({ ...inZone(instant, [fraction], api.excelToInstant), arity: [1, 1] }),
  parseInstant: fromText,
  parseEpochNanos: converter((arg, zone) => perRow(int64, [fromText.check([arg], { zone, now: api.now })], BigInt)),
  parseZonedDateTime: converter((arg, zone) => {
    const source = cast.quotedText(arg);
    return {
      ...moment(arg, zone),
      zone:
        api
          .parseZonedDateTime(source ?? null, { quiet: true })
          ?.zone()
          .id() ?? zone,
    };
  }),
  toInstant: {
    arity: [1, 3],
    check: (args, setting) => (args.length === 1 ? fromText : fromParts).check(args, setting),
  },
  toZonedDateTime: {
    arity: [1, 3],
    check: (args, setting) =>
      zoned((args[0].type === date && args[1]?.type === time) || args[2] ? fromParts : fromText).check(args, setting),
  },
  toLocalDate: localPart(
    date,
    inZone(date, [moment], (nanos: bigint, zone: string) => wallClockAt(nanos, zoneOf(zone)).epochDays, api.SECOND),
  ),
  toLocalTime: localPart(
    time,
    inZone(time, [moment], (epochNanos: bigint, zone: string) => {
      const { secondOfDay, nanos } = wallClockAt(epochNanos, zoneOf(zone));
      return BigInt(secondOfDay * 1e9 + nanos);
    }),
  ),
  parseLocalDate: converter(local(date)),
  parseLocalTime: converter(local(time)),
  nanosOfDayToLocalTime: plain(time, [fraction], (nanos: number) =>
    (time as AnyType).store(api.nanosOfDayToLocalTime(nanos)),
  ),
  parseTimePrecision: plain(string, [text], api.parseTimePrecision),
  ...fromApi(["parseDuration", "parseDurationNanos", "toDuration", "toNanos"], () => converter(cast.asLength)),
  ...fromApi(["parsePeriod", "toPeriod"], () => period),
  ...fromApi(["parseTimeZone", "toTimeZone"], () => zoneName),
  timeZone: { arity: [0, 1], check: (args, { zone }) => zoneAt(args, 0, zone) },
};
