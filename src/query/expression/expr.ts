import { SplayedError } from "../../errors.js";
import { type Chunk, newChunk, nullOf } from "../../rows/chunk.js";
import type { ColumnReader } from "../../rows/column-source.js";
import type { RowSlice } from "../../rows/row-slice.js";
import type { ColumnType } from "../../schema/column-type.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import type { ColumnKey } from "../step.js";
import { type Constant, constant } from "./constants.js";
import { IS_TRUE, type ValueTest } from "./value-tests.js";

/** Works out `count` values from as many of each argument. */
export type Compute = (into: Chunk, args: readonly Chunk[], count: number) => void;

/** A checked expression: a column of values with a type. */
export type Expr =
  | Constant
  | ({ readonly type: ColumnType; readonly zone?: string } & (
      | { readonly kind: "column"; readonly name: ColumnKey; readonly isCalendar?: boolean }
      | { readonly kind: "call"; readonly args: readonly Expr[]; readonly compute: Compute; readonly depth: number }
      | { readonly kind: "condition"; readonly filter: Filter; readonly depth: number }
    ));

/** A test of one value of each row. */
export interface Leaf {
  readonly kind: "test";
  readonly operand: Expr;
  readonly test: ValueTest;
  /** The same test on dictionary ids, for the rows in hand. */
  readonly ids?: { readonly reader: ColumnReader; readonly test: ValueTest };
}

/** A checked condition. Every row passes or fails it: there is no third answer for null. */
export type Filter =
  | Leaf
  | { readonly kind: "all" | "any"; readonly terms: readonly Filter[] }
  | { readonly kind: "not"; readonly term: Filter }
  /** What pushdown leaves of a test that it has answered for the rows in hand. */
  | { readonly kind: "rows"; readonly rows: RowSlice };

/** Passes every row. */
export const ALWAYS: Filter = { kind: "all", terms: [] };
/** Passes no row. */
export const NEVER: Filter = { kind: "any", terms: [] };

/** Keeps evaluation, which recurses, well within the stack. */
const MAX_DEPTH = 500;

/** The error for an expression that makes no sense. The checker adds the place. */
export function mistake(problem: string): SplayedError {
  return new SplayedError("BAD_EXPRESSION", problem);
}

function depthOver(operands: readonly Expr[]): number {
  const depth = 1 + operands.reduce((most, operand) => Math.max(most, "depth" in operand ? operand.depth : 0), 0);
  if (depth > MAX_DEPTH) throw mistake(`A value may be built from ${MAX_DEPTH} operations in a row. Simplify it.`);
  return depth;
}

/** A computed column. With constant arguments it is worked out at once. */
export function call(type: ColumnType, args: readonly Expr[], compute: Compute): Expr {
  const expr = { kind: "call", type, args, compute, depth: depthOver(args) } as const;
  if (!args.every((arg) => arg.kind === "constant")) return expr;
  const values = args.map(({ stored }) => stored);
  return constant(type, computeOne(expr, values));
}

/** A call's stored value, or null, for one stored value of each argument. */
export function computeOne({ type, args, compute }: Extract<Expr, { kind: "call" }>, values: unknown[]): unknown {
  const chunks = args.map((arg, index) => {
    const chunk = newChunk(arg.type, 1);
    chunk[0] = values[index] ?? nullOf(arg.type);
    return chunk;
  });
  const result = newChunk(type, 1);
  compute(result, chunks, 1);
  return result[0] === nullOf(type) ? null : result[0];
}

/** A column computed a row at a time from stored values, for work that has no faster form. Null in gives null out. */
export function perRow(type: ColumnType, args: readonly Expr[], work: (...stored: never[]) => unknown): Expr {
  const nulls = args.map((arg) => nullOf(arg.type));
  const none = nullOf(type);
  return call(type, args, (into, chunks, count) => {
    const values = new Array<unknown>(chunks.length);
    for (let row = 0; row < count; row++) {
      let hasNull = false;
      for (let arg = 0; arg < chunks.length; arg++) {
        values[arg] = chunks[arg][row];
        hasNull ||= values[arg] === nulls[arg];
      }
      into[row] = hasNull ? none : (work(...(values as never[])) ?? none);
    }
  });
}

/** The rows whose `operand` passes a test. */
export function testOf(operand: Expr, test: ValueTest): Filter {
  if (operand.kind === "constant") return test.accepts(operand.stored) ? ALWAYS : NEVER;
  return { kind: "test", operand, test };
}

/** The exact complement of a filter. */
export function not(term: Filter): Filter {
  if (term === ALWAYS || term === NEVER) return term === ALWAYS ? NEVER : ALWAYS;
  return term.kind === "not" ? term.term : { kind: "not", term };
}

/** The rows that pass all, or any, of these filters. */
export function join(kind: "all" | "any", filters: readonly Filter[]): Filter {
  const neutral = kind === "all" ? ALWAYS : NEVER;
  if (filters.includes(not(neutral))) return not(neutral);
  if (filters.length === 2 && filters.includes(neutral)) return filters[filters[0] === neutral ? 1 : 0];
  const terms = [...new Set(filters.flatMap((filter) => (filter.kind === kind ? filter.terms : [filter])))];
  return terms.length > 1 ? { kind, terms } : (terms[0] ?? neutral);
}

/** A filter as a boolean column, which is never null. */
export function conditionOf(filter: Filter): Expr {
  const type = COLUMN_TYPES.boolean;
  if (filter === ALWAYS || filter === NEVER) return constant(type, Number(filter === ALWAYS));
  return { kind: "condition", type, filter, depth: depthOver(operandsOf(filter)) };
}

/** The rows in which a boolean column is true. */
export function filterOf(expr: Expr): Filter {
  if (expr.type !== COLUMN_TYPES.boolean) {
    throw mistake(`Expected a condition, but this is ${expr.type.name}. Compare it with something.`);
  }
  return expr.kind === "condition" ? expr.filter : testOf(expr, IS_TRUE);
}

function operandsOf(filter: Filter): Expr[] {
  if (filter.kind === "test") return [filter.operand];
  if (filter.kind === "rows") return [];
  return filter.kind === "not" ? operandsOf(filter.term) : filter.terms.flatMap(operandsOf);
}

/** The columns that these expressions read. */
export function columnsOf(exprs: Iterable<Expr>): Set<ColumnKey> {
  const columns = new Set<ColumnKey>();
  const seen = new Set(exprs);
  for (const expr of seen) {
    if (expr.kind === "column") columns.add(expr.name);
    if (expr.kind === "call") for (const arg of expr.args) seen.add(arg);
    if (expr.kind === "condition") for (const operand of operandsOf(expr.filter)) seen.add(operand);
  }
  return columns;
}
