import type { NumberArray } from "../kernels/lanes.js";
import type { AnyType, ColumnType } from "../schema/column-type.js";
import { COLUMN_TYPES, misfit } from "../schema/column-types.js";
import type { ColumnDefinition } from "../schema/definition.js";
import { gatherValues } from "./chunk-copy.js";
import { columnBuilder } from "./column-builder.js";
import { type ColumnData, type EncodedValues, endOf, type SymbolValues } from "./row-batch.js";

/** A user's value in its stored form. Throws if the column cannot hold it. */
export function storedValue(column: ColumnDefinition, value: unknown): unknown {
  if (value === null || value === undefined) return null;
  let stored: unknown;
  try {
    stored = (column.type as AnyType).store(value);
  } catch (cause) {
    throw misfit(column, value, cause);
  }
  if (stored === undefined) throw misfit(column, value);
  return stored;
}

/** Checks and converts a user's array. Throws at the first value that the column cannot hold. */
export function toColumnData(column: ColumnDefinition, values: ArrayLike<unknown>): ColumnData {
  const { type } = column;
  if (type.kind === "fixed" && hasTypedArray(type) && values instanceof type.lane.Array) {
    checkNumbers(column, values);
    return values;
  }
  const builder = columnBuilder(type);
  for (let row = 0; row < values.length; row++) builder.push(storedValue(column, values[row]));
  return builder.data;
}

/** Whether users exchange whole columns of this type as a typed array. Those that read as text are plain arrays. */
export function hasTypedArray(type: ColumnType): boolean {
  return type.kind === "fixed" && ![COLUMN_TYPES.char, COLUMN_TYPES.date, COLUMN_TYPES.time].includes(type);
}

/** In a typed array the sentinel is null, as it is when read, so that only a boolean has values to refuse. */
function checkNumbers(column: ColumnDefinition, values: NumberArray): void {
  if (column.type !== COLUMN_TYPES.boolean) return;
  for (const value of values) {
    if (value !== 0 && value !== 1 && value !== COLUMN_TYPES.boolean.lane.null) throw misfit(column, value);
  }
}

/** The stored form of one value, or null. */
export function storedAt(type: ColumnType, data: ColumnData, row: number): unknown {
  if (type.kind === "fixed") {
    const value = (data as NumberArray)[row];
    return value === type.lane.null ? null : value;
  }
  if (type.kind === "symbol") {
    const { ids, dictionary } = data as SymbolValues;
    return ids[row] < 0 ? null : dictionary[ids[row]];
  }
  const { ends, bytes } = data as EncodedValues;
  if (ends[row] < 0) return null;
  return type.decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), endOf(ends, row - 1), ends[row]);
}

/** The values at `rows`, in that order. */
export function pickRows(type: ColumnType, data: ColumnData, rows: Int32Array): ColumnData {
  if ("ids" in data) return { ids: pickNumbers(data.ids, rows), dictionary: data.dictionary };
  if (!("ends" in data)) return pickNumbers(data, rows);
  const builder = columnBuilder(type);
  for (const row of rows) builder.append(data, row, row + 1);
  return builder.data;
}

function pickNumbers<T extends NumberArray>(values: T, rows: Int32Array): T {
  const picked = new (values.constructor as new (length: number) => T)(rows.length);
  gatherValues(values, 0, rows, picked, 0);
  return picked;
}
