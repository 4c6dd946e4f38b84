import { quote } from "../../errors.js";
import { LANES } from "../../kernels/lanes.js";
import type { ColumnType } from "../../schema/column-type.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { suggest } from "../../schema/suggest.js";
import { asFloat, describe, overflow } from "../expression/casts.js";
import { checkValue, placing, type Scope } from "../expression/check.js";
import { type Expr, mistake } from "../expression/expr.js";
import { checkArity } from "../expression/functions.js";
import type { Parsed } from "../expression/parser.js";
import { faultAt } from "../expression/tokens.js";
import { familyOf, isNumeric, WIDE_INTEGER } from "../families.js";
import { TIME } from "../step.js";
import type { Accumulator } from "./accumulator.js";
import { DistinctCount, Extreme } from "./extremes.js";
import { Count, Deviation, Sum, WeightedMean } from "./sums.js";
import { EndValue } from "./winners.js";

const { boolean, int64, float64 } = COLUMN_TYPES;

/** One checked aggregate, such as `sum(Size)`. */
export interface Aggregate {
  readonly type: ColumnType;
  /** All that it reads. */
  readonly inputs: readonly Expr[];
  start(): Accumulator;
}

interface Definition {
  readonly arity: readonly [number, number];
  check(args: readonly Expr[], time: Expr | undefined): Omit<Aggregate, "inputs"> & Partial<Aggregate>;
}

/** A boolean counts as 0 or 1, so that `sum(IsBuy)` counts and `avg(IsBuy)` is a share. */
function numeric(arg: Expr): Expr {
  if (isNumeric(arg.type) || arg.type === boolean) return arg;
  throw mistake(`This aggregate takes numbers, not ${describe(arg)}.`);
}

function summing(column: Expr, finish: (total: number | bigint | string, count: number) => unknown): Accumulator {
  const sum = new Sum(column);
  return {
    add: (batch) => sum.add(batch),
    result: (slot) => (sum.count(slot) === 0 ? null : finish(sum.total(slot), sum.count(slot))),
  };
}

function checkSum([arg]: readonly Expr[]): ReturnType<Definition["check"]> {
  const { type } = numeric(arg);
  if (type.kind !== "fixed") return { type, start: () => summing(arg, String) };
  if (type.lane.isFloat) return { type: float64, start: () => summing(arg, Number) };
  if (type.lane === LANES.i64) return { type: WIDE_INTEGER, start: () => summing(arg, String) };
  const fit = (total: unknown): unknown => {
    if (int64.store(total) === undefined) throw overflow(`the sum ${total}`);
    return total;
  };
  return { type: int64, start: () => summing(arg, fit) };
}

function extreme(sign: 1 | -1): Definition {
  return {
    arity: [1, 1],
    check([arg]) {
      if (familyOf(arg.type) === "other") throw mistake(`${describe(arg)} has no order, so no least or greatest.`);
      return { type: arg.type, start: () => new Extreme(arg, sign) };
    },
  };
}

function end(sign: 1 | -1): Definition {
  return {
    arity: [1, 1],
    check: ([arg], time) => ({
      type: arg.type,
      inputs: time ? [arg, time] : [arg],
      start: () => new EndValue(arg, time, sign),
    }),
  };
}

function giving(
  arity: Definition["arity"],
  prepare: (arg: Expr) => Expr,
  start: (...args: Expr[]) => Accumulator,
): Definition {
  return {
    arity,
    check(args) {
      const prepared = args.map(prepare);
      return { type: float64, start: () => start(...prepared) };
    },
  };
}

const itself = (arg: Expr): Expr => arg;
const float = (arg: Expr): Expr => asFloat(numeric(arg));

const AGGREGATES: Readonly<Record<string, Definition>> = {
  count: giving([0, 1], itself, (column) => new Count(column)),
  countDistinct: giving([1, 1], itself, (column) => new DistinctCount(column)),
  sum: { arity: [1, 1], check: checkSum },
  min: extreme(-1),
  max: extreme(1),
  avg: giving([1, 1], numeric, (column) => summing(column, (total, count) => Number(total) / count)),
  std: giving([1, 1], float, (column) => new Deviation(column)),
  wavg: giving([2, 2], numeric, (values, weights) => new WeightedMean(values, weights)),
  first: end(-1),
  last: end(1),
};

/** Checks an aggregate against the columns that it is over. */
export function checkAggregate({ source, syntax }: Parsed, scope: Scope): Aggregate {
  if (syntax.kind !== "call") {
    const advice = "To work with its result, derive a column after aggregating.";
    throw faultAt(source, syntax.at, `An aggregate is one function of a value, such as sum(Price * Size). ${advice}`);
  }
  const { name, at } = syntax;
  if (!Object.hasOwn(AGGREGATES, name)) {
    throw faultAt(
      source,
      at,
      `There is no aggregate ${quote(name)}. ${suggest(name, Object.keys(AGGREGATES), "aggregates")}`,
    );
  }
  const args = syntax.args.map((arg) => checkValue({ source, syntax: arg }, scope));
  return placing(source, at, () => {
    checkArity(name, AGGREGATES[name].arity, args.length);
    return { inputs: args, ...AGGREGATES[name].check(args, scope.columns.get(TIME)) };
  });
}
