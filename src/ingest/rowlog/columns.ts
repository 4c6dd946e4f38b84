import { isAscii, isUtf8 } from "node:buffer";
import { quote } from "../../errors.js";
import type { NumberArray, Scalar } from "../../kernels/lanes.js";
import { isDate } from "../../parquet/foreign-numbers.js";
import { type ColumnData, endOf } from "../../rows/row-batch.js";
import type { AnyType, ColumnType, FixedType, VariableType } from "../../schema/column-type.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import type { ColumnDefinition } from "../../schema/definition.js";
import { UTC } from "../../time/zone.js";
import { fieldWidth } from "./records.js";
import type { Fault, LogWindow } from "./window.js";

const { boolean, char, date, time, string, compressedString, bytes: BYTES } = COLUMN_TYPES;

/** Beside booleans, the fixed types that do not use every value of their lane. Each says whether it has this one. */
const DOMAINS = new Map<ColumnType, (value: Scalar) => boolean>([
  [char, (code) => code < 0xd800 || code > 0xdfff],
  [date, (days) => isDate(days as number)],
  [time, (nanos) => nanos >= 0n && nanos < 86_400_000_000_000n],
]);

/**
 * Turns the window's batch of rows into columns, which are valid until it next changes. A checksum shows only that
 * a row is as it was written, perhaps by another program, so each value is checked too.
 */
export function readColumns(
  window: LogWindow,
  count: number,
  columns: readonly ColumnDefinition[],
  symbols: readonly string[],
): Map<string, ColumnData> | Fault {
  const { kernel, rows, used } = window;
  const { exports, bytes } = kernel;
  const faultAt = (row: number, problem: string): Fault => ({ at: window.offsetOf(row), problem });
  const fixedSize = columns.reduce((size, { type }) => size + fieldWidth(type), 0);
  const short = exports.startRows(rows, count, used, fixedSize);
  if (short < count) return faultAt(short, "is too short for a row");

  const batch = new Map<string, ColumnData>();
  let out = window.out;
  let field = 0;
  for (const { name, type } of columns) {
    const width = fieldWidth(type);
    const fields = Math.ceil(out / 8) * 8;
    exports.gather(rows, count, field, width, fields);
    field += width;
    out = fields + width * count;
    let bad: number;
    if (type.kind === "fixed") {
      const values = new type.lane.Array(bytes.buffer, fields, count);
      bad = firstStrayNumber(type, values);
      batch.set(name, values);
    } else if (type.kind === "symbol") {
      const ids = new Int32Array(bytes.buffer, fields, count);
      bad = firstStrayId(ids, symbols.length);
      batch.set(name, { ids, dictionary: symbols });
    } else {
      const cut = exports.gatherBytes(rows, count, used, fields, out);
      if (cut < count) return faultAt(cut, "is too short for its values");
      const ends = new Int32Array(bytes.buffer, fields, count);
      const values = { ends, bytes: bytes.subarray(out, out + endOf(ends, count - 1)) };
      out += values.bytes.length;
      bad = firstStrayValue(type, values);
      batch.set(name, values);
    }
    if (bad >= 0) return faultAt(bad, `has no ${type.name} for the column ${quote(name)}`);
  }
  const long = exports.finishRows(rows, count, used);
  return long < count ? faultAt(long, "is longer than its values") : batch;
}

function firstStrayNumber(type: FixedType, values: NumberArray): number {
  if (type === boolean) return firstStrayBoolean(values as Int8Array);
  const isInDomain = DOMAINS.get(type);
  const sentinel = type.lane.null;
  for (let row = 0; isInDomain && row < values.length; row++) {
    if (!isInDomain(values[row]) && values[row] !== sentinel) return row;
  }
  return -1;
}

function firstStrayBoolean(values: Int8Array): number {
  for (let row = 0; row < values.length; row++) if (values[row] >> 1 !== 0 && values[row] !== -128) return row;
  return -1;
}

function firstStrayId(ids: Int32Array, symbolCount: number): number {
  for (let row = 0; row < ids.length; row++) if (ids[row] >= symbolCount || ids[row] < -1) return row;
  return -1;
}

function firstStrayValue(type: VariableType, { ends, bytes }: { ends: Int32Array; bytes: Buffer }): number {
  if (type === BYTES || (type === string && isAscii(bytes))) return -1;
  return ends.findIndex((end, row) => end >= 0 && !isEncoding(type, bytes.subarray(endOf(ends, row - 1), end)));
}

/** Whether these are the bytes of some value of the type. */
function isEncoding(type: VariableType, bytes: Buffer): boolean {
  if (type === string) return isUtf8(bytes);
  try {
    const stored = type.decode(bytes, 0, bytes.length);
    // Deflate may give other bytes for the same text.
    if (type === compressedString) return bytes[0] === 1 || (bytes[0] === 0 && isUtf8(bytes));
    const again = (type as AnyType).parse(type.print(stored, UTC), UTC);
    if (again === undefined) return false;
    const encoded = Buffer.from(type.encode(again));
    // NaN has many spellings, and prints as one.
    return encoded.equals(bytes) || (type.name.startsWith("float") && encoded.length === bytes.length);
  } catch {
    return false;
  }
}
