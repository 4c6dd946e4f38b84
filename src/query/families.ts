import { identityOf } from "../rows/value-identity.js";
import type { ColumnType, VariableType } from "../schema/column-type.js";
import { COLUMN_TYPES, isText } from "../schema/column-types.js";
import { compareValues } from "../schema/compare.js";
import { compareDecimals } from "./decimal.js";

/** An integer of any size, such as the sum of an int64 column. Held as a decimal's digits, and read as a bigint. */
export const WIDE_INTEGER: VariableType<string> = {
  ...COLUMN_TYPES.decimal,
  name: "int64",
  load: BigInt,
  json: (digits) => digits,
};

/** Types that mix in expressions. Values of `other` types can be tested for null and grouped, but have no order. */
export type Family = "integer" | "float" | "decimal" | "text" | "boolean" | "instant" | "date" | "time" | "other";

const FAMILIES = new Map<ColumnType, Family>([
  [COLUMN_TYPES.boolean, "boolean"],
  [COLUMN_TYPES.char, "text"],
  [COLUMN_TYPES.instant, "instant"],
  [COLUMN_TYPES.date, "date"],
  [COLUMN_TYPES.time, "time"],
  [COLUMN_TYPES.decimal, "decimal"],
  [WIDE_INTEGER, "decimal"],
]);

/** The family that a type belongs to. */
export function familyOf(type: ColumnType): Family {
  const listed = FAMILIES.get(type);
  if (listed) return listed;
  if (type.kind === "fixed") return type.lane.isFloat ? "float" : "integer";
  return isText(type) ? "text" : "other";
}

/** Whether values of this type are numbers. */
export function isNumeric(type: ColumnType): boolean {
  const family = familyOf(type);
  return family === "integer" || family === "float" || family === "decimal";
}

/** Whether values of this type are whole numbers, of whatever size. */
export function isInteger(type: ColumnType): boolean {
  return type === WIDE_INTEGER || familyOf(type) === "integer";
}

/** Orders two stored values, with null first and NaN last. */
export type Order = (a: unknown, b: unknown) => number;

/** The order of a type's values. Those that have none of their own go by their text. */
export function orderOf(type: ColumnType): Order {
  const family = familyOf(type);
  if (family !== "decimal" && family !== "other") return compareValues as Order;
  const identity = identityOf(type);
  const compare = (family === "decimal" ? compareDecimals : compareValues) as Order;
  return (a, b) =>
    a === null || b === null ? Number(b === null) - Number(a === null) : compare(identity(a), identity(b));
}
