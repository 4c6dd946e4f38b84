import type { Status, Vitals } from "./model.js";
import { STATUS_NAMES } from "./wording.js";

/** The total of one field. */
export function sum<Field extends string>(parts: readonly Readonly<Record<Field, number>>[], field: Field): number {
  return parts.reduce((total, part) => total + part[field], 0);
}

/** Several streams, or several tables, taken together. */
export function totalOf(parts: readonly Vitals[]): Vitals {
  const worstFirst = Object.keys(STATUS_NAMES) as Status[];
  const lastRows = parts.flatMap(({ lastRowMillis }) => lastRowMillis ?? []);
  return {
    status: worstFirst.find((status) => parts.some((part) => part.status === status)) ?? "idle",
    rows: sum(parts, "rows"),
    bytes: sum(parts, "bytes"),
    locations: sum(parts, "locations"),
    rate: sum(parts, "rate"),
    lastRowMillis: lastRows.length > 0 ? Math.max(...lastRows) : null,
  };
}
