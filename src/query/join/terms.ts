import { quote, SplayedError } from "../../errors.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { isSameType } from "../../schema/evolution.js";
import { suggest } from "../../schema/suggest.js";
import { readDuration } from "../../time/duration-text.js";
import { asDecimal, asFloat, asInstant, asLong, asText, isExact } from "../expression/casts.js";
import type { Expr } from "../expression/expr.js";
import { familyOf, isNumeric } from "../families.js";
import { namesOf, type Shape, TIME } from "../step.js";

const { date, int64 } = COLUMN_TYPES;

/** What one side of a join is matched by. The two sides' stored values compare. */
export interface SideTerms {
  readonly time: Expr;
  readonly keys: readonly Expr[];
}

function refusal(problem: string, column?: string): SplayedError {
  return new SplayedError("BAD_ARGUMENT", problem, column === undefined ? {} : { column });
}

/** Checks that two tables can be joined by these columns, and gives the terms of each. */
export function termsOf(left: Shape, right: Shape, by: readonly string[]): [SideTerms, SideTerms] {
  const times = [left, right].map(timeOf);
  // Between two dates every day has 24 hours. Beside an instant, a date starts at its table's midnight.
  const zoneOf = (shape: Shape): string => (times.every(({ type }) => type === date) ? "UTC" : shape.zone);
  const keys = by.map((name) => alikeKeys(name, keyOf(left, name), keyOf(right, name)));
  return [
    { time: asInstant(times[0], zoneOf(left)), keys: keys.map(([key]) => key) },
    { time: asInstant(times[1], zoneOf(right)), keys: keys.map(([, key]) => key) },
  ];
}

function timeOf({ columns, table }: Shape): Expr {
  const type = columns.get(TIME);
  if (type) return { kind: "column", name: TIME, type };
  throw refusal(
    `${quote(table)} has no time column to join on. It needs an instant or a date, or if aggregated, a bin.`,
  );
}

function keyOf(shape: Shape, name: string): Expr {
  const type = shape.columns.get(name);
  if (type) return { kind: "column", name, type };
  const problem = `${quote(shape.table)} has no column ${quote(name)} to join by.`;
  throw new SplayedError("UNKNOWN_COLUMN", `${problem} ${suggest(name, namesOf(shape), "columns")}`, { column: name });
}

function alikeKeys(name: string, ...pair: [Expr, Expr]): Expr[] {
  const all = (holds: (key: Expr) => boolean): boolean => pair.every(holds);
  if (all(({ type }) => familyOf(type) === "text")) return pair.map(asText);
  if (isSameType(pair[0].type, pair[1].type) && all(({ type }) => type.kind === pair[0].type.kind)) return pair;
  if (all(({ type }) => familyOf(type) === "integer")) return pair.map(asLong);
  if (all(({ type }) => isNumeric(type)) && all(isExact)) return pair.map(asDecimal);
  if (all(({ type }) => isNumeric(type) && type.kind === "fixed" && type !== int64)) return pair.map(asFloat);
  const types = `it is ${pair[0].type.name} on the left and ${pair[1].type.name} on the right`;
  throw refusal(`Cannot join by ${quote(name)}: ${types}. Derive a column of the same type on one side.`, name);
}

/** The nanoseconds in a tolerance. */
export function readTolerance(tolerance: unknown): bigint {
  const nanos = typeof tolerance === "string" ? readDuration(tolerance) : tolerance;
  if (typeof nanos === "bigint" && nanos >= 0n && int64.store(nanos) !== undefined) return nanos;
  throw refusal(`${quote(tolerance)} is not a tolerance. Give a duration such as PT1S, or nanoseconds as a bigint.`);
}

/** The right table's columns other than the keys, by the names that they have in the result. */
export function joinedNames(left: Shape, right: Shape, by: readonly string[]): Map<string, string> {
  const names = new Map<string, string>();
  for (const name of namesOf(right).filter((each) => !by.includes(each))) {
    const joined = left.columns.has(name) ? `${right.table}_${name}` : name;
    if (left.columns.has(joined) || names.has(joined)) {
      throw refusal(`The join would have two columns named ${quote(joined)}. Leave one out with select.`, joined);
    }
    names.set(joined, name);
  }
  return names;
}
