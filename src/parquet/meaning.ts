import { isUtf8 } from "node:buffer";
import type { NumberArray } from "../kernels/lanes.js";
import { type Chunk, newChunk } from "../rows/chunk.js";
import type { AnyType, ColumnType } from "../schema/column-type.js";
import { COLUMN_TYPES } from "../schema/column-types.js";
import { UTC } from "../time/zone.js";
import { decimalText, isDate } from "./foreign-numbers.js";
import { Converted, Physical, type SchemaElement } from "./metadata.js";
import type { ByteRuns, PhysicalValues } from "./physical.js";

/** What a leaf's physical values stand for. */
export interface Meaning {
  /** The column type that is nearest. */
  readonly type: ColumnType;
  /** Gives one value as a number, a bigint, text or bytes. */
  read(values: never, index: number): unknown;
  /** Whether that is just the physical number. */
  readonly isVerbatim?: boolean;
  /** For a timestamp that is a count, the nanoseconds in its unit. */
  readonly unit?: bigint;
  /** Whether it is a timestamp that names no zone. */
  readonly isWallClock?: boolean;
}

/** A value that its column's type cannot hold. */
export class Misfit extends Error {
  readonly value: unknown;

  constructor(value: unknown) {
    super("a value does not fit");
    this.value = value;
  }
}

const { boolean, int8, int16, int32, int64, float32, float64, instant, date, time, decimal, string, json, bytes } =
  COLUMN_TYPES;

const DAY_NANOS = 86_400_000_000_000n;
/** The Julian day of 1970-01-01. */
const JULIAN_EPOCH = 2_440_588;

const verbatim = (type: ColumnType): Meaning => ({
  type,
  read: (values: NumberArray, index) => values[index],
  isVerbatim: true,
});

const ofBytes = (type: ColumnType, read: (value: Buffer) => unknown): Meaning => ({
  type,
  read: (runs: ByteRuns, index) => read(runs.bytes.subarray(runs.starts[index], runs.ends[index])),
});

function readText({ bytes: page, starts, ends }: ByteRuns, index: number): string {
  const text = page.toString("utf8", starts[index], ends[index]);
  if (text.includes("\ufffd") && !isUtf8(page.subarray(starts[index], ends[index]))) throw new Misfit(text);
  return text;
}

function integer(bits: number, isSigned: boolean): Meaning {
  const type = { 8: int8, 16: int16, 32: int32 }[isSigned ? bits : 2 * bits] ?? int64;
  if (isSigned) return verbatim(type);
  const read = (values: NumberArray, index: number): unknown =>
    values instanceof BigInt64Array ? BigInt.asUintN(64, values[index]) : (values[index] as number) >>> 0;
  return { type, read };
}

function float16(value: Buffer): number {
  const bits = value.readUInt16LE(0);
  const [exponent, fraction] = [(bits >> 10) & 31, bits & 1023];
  if (exponent === 31 && fraction > 0) return NaN;
  const size = exponent === 31 ? Infinity : (exponent === 0 ? 2 * fraction : 1024 + fraction) * 2 ** (exponent - 25);
  return bits >> 15 ? -size : size;
}

/** Nanoseconds in the unit of a time or a timestamp. */
function unitOf({ logical, converted }: SchemaElement): bigint {
  const unit = (logical?.time ?? logical?.timestamp)?.unit;
  if (unit) return unit.nanos ? 1n : unit.micros ? 1000n : 1_000_000n;
  return converted === Converted.timeMicros || converted === Converted.timestampMicros ? 1000n : 1_000_000n;
}

function ofIntegers(leaf: SchemaElement): Meaning {
  const { logical = {}, converted = -1, physical } = leaf;
  const unit = unitOf(leaf);
  const nanos = (values: NumberArray, index: number): bigint => BigInt(values[index]) * unit;
  if (logical.decimal || converted === Converted.decimal) {
    const scale = logical.decimal?.scale ?? leaf.scale ?? 0;
    return { type: decimal, read: (values: NumberArray, index) => decimalText(BigInt(values[index]), scale) };
  }
  if (logical.date || converted === Converted.date) return verbatim(date);
  if (logical.timestamp || converted === Converted.timestampMillis || converted === Converted.timestampMicros) {
    const isWallClock = logical.timestamp?.isAdjustedToUtc === false;
    return { type: instant, read: nanos, isVerbatim: unit === 1n, unit, isWallClock };
  }
  if (logical.time || converted === Converted.timeMillis || converted === Converted.timeMicros) {
    const read = (values: NumberArray, index: number): bigint => {
      const value = nanos(values, index);
      if (value < 0n || value >= DAY_NANOS) throw new Misfit(value);
      return value;
    };
    return { type: time, read };
  }
  if (logical.integer) return integer(logical.integer.bits, logical.integer.isSigned);
  const step = converted - Converted.uint8;
  return step >= 0 && step < 8
    ? integer(8 << (step % 4), step >= 4)
    : verbatim(physical === Physical.int32 ? int32 : int64);
}

function ofRuns({ logical = {}, converted, scale = 0 }: SchemaElement): Meaning | undefined {
  if (logical.decimal || converted === Converted.decimal) {
    const units = (value: Buffer): bigint => BigInt.asIntN(8 * value.length, BigInt(`0x0${value.toString("hex")}`));
    return ofBytes(decimal, (value) => decimalText(units(value), logical.decimal?.scale ?? scale));
  }
  if (logical.json || converted === Converted.json) return { type: json, read: readText };
  if (logical.string || logical.enum || converted === Converted.utf8 || converted === Converted.enum) {
    return { type: string, read: readText };
  }
  if (logical.uuid)
    return ofBytes(string, (id) => id.toString("hex").replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-"));
  if (logical.float16) return ofBytes(float32, float16);
  return converted === Converted.interval ? undefined : ofBytes(bytes, (value) => new Uint8Array(value));
}

/** What a leaf of the schema holds, or undefined if no column type does. */
export function meaningOf(leaf: SchemaElement): Meaning | undefined {
  switch (leaf.physical) {
    case Physical.boolean:
      return verbatim(boolean);
    case Physical.float:
      return verbatim(float32);
    case Physical.double:
      return verbatim(float64);
    case Physical.int32:
    case Physical.int64:
      return ofIntegers(leaf);
    case Physical.int96:
      return ofBytes(
        instant,
        (value) => BigInt(value.readInt32LE(8) - JULIAN_EPOCH) * DAY_NANOS + value.readBigInt64LE(0),
      );
    default:
      return leaf.physical === Physical.bytes || leaf.physical === Physical.fixed ? ofRuns(leaf) : undefined;
  }
}

/** How what a {@link Meaning} reads becomes a type's stored form. Undefined from that means that it does not fit. */
function storing(type: ColumnType): (value: unknown) => unknown {
  if (type === json) return (text) => json.parse(text as string, UTC);
  if (type === decimal) return (value) => decimal.store(String(value));
  if (type === time) return (nanos) => nanos;
  if (type === date) return int32.store;
  if (type === float64) {
    return (value) =>
      typeof value !== "bigint" || BigInt(Number(value)) === value ? float64.store(Number(value)) : undefined;
  }
  // A codec's stored form is its bytes, and text that came out of UTF-8 needs no check.
  return type.kind === "fixed" ? (type as AnyType).store : (value) => value;
}

/** Physical values as a chunk of this type, which is the meaning's own or wider. Throws a {@link Misfit}. */
export function toChunk(values: PhysicalValues, meaning: Meaning, type: ColumnType): Chunk {
  if (type === date && values instanceof Int32Array) {
    for (const days of values) if (!isDate(days)) throw new Misfit(days);
  }
  if (meaning.unit !== undefined && meaning.unit > 1n && values instanceof BigInt64Array)
    return inNanos(values, meaning.unit);
  if (meaning.isVerbatim && type.kind === "fixed" && values instanceof type.lane.Array) {
    if ((values as Float64Array).includes(type.lane.null as number)) throw new Misfit(type.lane.null);
    return values;
  }
  const store = storing(type);
  const chunk = newChunk(type, "ends" in values ? values.ends.length : values.length);
  for (let index = 0; index < chunk.length; index++) {
    const value = meaning.read(values as never, index);
    const stored = store(value);
    if (stored === undefined) throw new Misfit(value);
    chunk[index] = stored;
  }
  return chunk;
}

function inNanos(counts: BigInt64Array, unit: bigint): BigInt64Array {
  const highest = (2n ** 63n - 1n) / unit;
  const lowest = -highest;
  const nanos = new BigInt64Array(counts.length);
  for (let index = 0; index < counts.length; index++) {
    const count = counts[index];
    if (count > highest || count < lowest) throw new Misfit(count * unit);
    nanos[index] = BigInt.asIntN(64, count * unit);
  }
  return nanos;
}
