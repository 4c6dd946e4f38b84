import { LANES, type Lane, type Scalar } from "../kernels/lanes.js";
import { instantFrom } from "../time/coerce.js";
import { printDate, printTimeOfDay, readDate, readTimeOfDay } from "../time/date-text.js";
import { printInstant, readInstant } from "../time/instant-text.js";
import type { FixedType } from "./column-type.js";

type Behaviour = Pick<FixedType, "accepts" | "store" | "parse"> & Partial<Pick<FixedType, "load" | "print" | "json">>;

const INTEGER_TEXT = /^[+-]?\d{1,30}$/;
const FLOAT_TEXT = /^(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)$/;
const FLOAT_WORDS = new Set(["NaN", "Infinity", "-Infinity"]);

function fixed(name: string, lane: Lane, behaviour: Behaviour): FixedType {
  const { accepts, store, parse, load = (stored) => stored, print = (stored) => String(stored) } = behaviour;
  const json = behaviour.json ?? print;
  return { name, spec: name, kind: "fixed", layout: "numbers", lane, accepts, store, load, parse, print, json };
}

function smallInteger(name: string, lane: Lane): FixedType {
  const lowest = lane.lowest as number;
  const highest = lane.highest as number;
  const store = (value: unknown): number | undefined =>
    typeof value === "number" && (value | 0) === value && value >= lowest && value <= highest ? value | 0 : undefined;
  return fixed(name, lane, {
    accepts: `a whole number from ${lowest} to ${highest}`,
    store,
    parse: (text) => (INTEGER_TEXT.test(text) ? store(Number(text)) : undefined),
  });
}

function storeInt64(value: unknown): bigint | undefined {
  if (typeof value === "bigint") {
    return BigInt.asIntN(64, value) === value && value !== LANES.i64.null ? value : undefined;
  }
  return Number.isSafeInteger(value) ? BigInt(value as number) : undefined;
}

function float(
  name: string,
  lane: Lane,
  round: (value: number) => number,
  digits: (value: number) => string,
): FixedType {
  const store = (value: unknown): number | undefined => {
    if (typeof value !== "number") return undefined;
    const rounded = round(value);
    return rounded === lane.null || Number.isFinite(rounded) !== Number.isFinite(value) ? undefined : rounded;
  };
  const print = (stored: Scalar): string => (Object.is(stored, -0) ? "-0" : digits(stored as number));
  return fixed(name, lane, {
    accepts: `a number within its range, other than ${lane.null}, which stands for null`,
    store,
    parse(text) {
      const value = Number(text);
      return FLOAT_WORDS.has(text) || (FLOAT_TEXT.test(text) && Number.isFinite(value)) ? store(value) : undefined;
    },
    print,
    json: (stored) => (Number.isFinite(stored) ? print(stored) : `"${stored}"`),
  });
}

/** The fewest digits that read back as the same float32. */
function float32Digits(value: number): string {
  for (let precision = 6; precision < 9; precision++) {
    const shorter = Number(value.toPrecision(precision));
    if (Math.fround(shorter) === value) return String(shorter);
  }
  return String(Number(value.toPrecision(9)));
}

/** A type that users see as text. js-joda's local dates and times are known by a method, so as not to load it. */
function textual(
  name: string,
  lane: Lane,
  accepts: string,
  text: { read(text: string): Scalar | null; print(stored: Scalar): string; jodaMethod?: string },
): FixedType {
  const parse = (value: string): Scalar | undefined => text.read(value) ?? undefined;
  return fixed(name, lane, {
    accepts,
    store(value) {
      if (typeof value === "string") return parse(value);
      const isJoda = typeof value === "object" && text.jodaMethod !== undefined && text.jodaMethod in Object(value);
      return isJoda ? parse(String(value)) : undefined;
    },
    load: text.print,
    parse,
    print: text.print,
    json: (stored) => JSON.stringify(text.print(stored)),
  });
}

/** The column types whose values are one machine number each. */
export const FIXED_TYPES = {
  boolean: fixed("boolean", LANES.i8, {
    accepts: "true or false",
    store: (value) => (value === true ? 1 : value === false ? 0 : undefined),
    load: (stored) => stored === 1,
    parse: (text) => (text === "true" ? 1 : text === "false" ? 0 : undefined),
    print: (stored) => (stored === 1 ? "true" : "false"),
  }),
  int8: smallInteger("int8", LANES.i8),
  int16: smallInteger("int16", LANES.i16),
  int32: smallInteger("int32", LANES.i32),
  int64: fixed("int64", LANES.i64, {
    accepts: `a safe integer, or a bigint from ${LANES.i64.lowest} to ${LANES.i64.highest}`,
    store: storeInt64,
    parse: (text) => (INTEGER_TEXT.test(text) ? storeInt64(BigInt(text)) : undefined),
  }),
  float32: float("float32", LANES.f32, Math.fround, float32Digits),
  float64: float("float64", LANES.f64, (value) => value, String),
  char: textual("char", LANES.u16, "one character below U+FFFF", {
    read: (text) => (text.length === 1 && text !== "\uffff" && text.isWellFormed() ? text.charCodeAt(0) : null),
    print: (code) => String.fromCharCode(code as number),
  }),
  instant: fixed("instant", LANES.i64, {
    accepts: "a bigint of epoch nanoseconds, a Date, a js-joda instant or text with a zone, from 1677 to 2262",
    store: (value) => storeInt64(typeof value === "bigint" ? value : instantFrom(value)),
    parse: (text, zone) => storeInt64(readInstant(text, zone)),
    print: (stored, zone) => printInstant(stored as bigint, zone),
    json: (stored, zone) => `"${printInstant(stored as bigint, zone)}"`,
  }),
  date: textual("date", LANES.i32, "text like 2024-03-04, or a js-joda LocalDate", {
    read: readDate,
    print: (days) => printDate(days as number),
    jodaMethod: "toEpochDay",
  }),
  time: textual("time", LANES.i64, "text like 09:30:00.25, or a js-joda LocalTime", {
    read(text) {
      const nanos = readTimeOfDay(text);
      return nanos === null ? null : BigInt(nanos);
    },
    print: (nanos) => printTimeOfDay(Number(nanos)),
    jodaMethod: "toNanoOfDay",
  }),
} as const;
