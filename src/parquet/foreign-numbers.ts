import type { ColumnType } from "../schema/column-type.js";
import { COLUMN_TYPES } from "../schema/column-types.js";

const { int8, int16, int32, int64, float32, float64, decimal, date } = COLUMN_TYPES;

/** Parquet's and Arrow's numbers include the one that stands for null here. A column that has it takes the next type up. */
export const NEXT_TYPE_UP: ReadonlyMap<ColumnType | undefined, ColumnType> = new Map<ColumnType, ColumnType>([
  [int8, int16],
  [int16, int32],
  [int32, int64],
  [int64, decimal],
  [float32, float64],
]);

const [FIRST_DAY, LAST_DAY] = ["-999999-01-01", "+999999-12-31"].map((text) => date.store(text) as number);

/** Whether a date can be this many days from 1970. Other programs write days beyond, such as DuckDB's infinity. */
export function isDate(epochDays: number): boolean {
  return epochDays >= FIRST_DAY && epochDays <= LAST_DAY;
}

/** The text of a decimal that is stored as a count of units, each ten to the power of minus `scale`. */
export function decimalText(units: bigint, scale: number): string {
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, "0");
  const size = scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits + "0".repeat(-scale);
  return units < 0n ? `-${size}` : size;
}
