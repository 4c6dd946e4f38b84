import { blockKernels } from "../../kernels/blocks.js";
import { hasRange } from "../../kernels/figures.js";
import { type FewGroups, groupKernels } from "../../kernels/groups.js";
import type { NumberArray } from "../../kernels/lanes.js";
import { type Chunk, newChunk, nullOf } from "../../rows/chunk.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { GroupTable } from "../../sources/memory/group-table.js";
import type { KeyChunk } from "../../sources/memory/key-words.js";
import type { Expr } from "../expression/expr.js";
import { orderOf } from "../families.js";
import { type Accumulator, State } from "./accumulator.js";
import type { Grouped } from "./grouped.js";

/** The least or the greatest value of a column. NaN spreads. */
export class Extreme implements Accumulator {
  readonly #column: Expr;
  /** 1 for the greatest, -1 for the least. */
  readonly #sign: number;
  readonly #best: State<Chunk>;

  constructor(column: Expr, sign: 1 | -1) {
    this.#column = column;
    this.#sign = sign;
    this.#best = new State(nullOf(column.type), column.type);
  }

  add(batch: Grouped): void {
    const { rows, only, evaluator } = batch;
    const column = this.#column;
    const { type } = column;
    const best = this.#best.for(batch);
    const operands = batch.operands(column);
    if (operands) {
      groupKernels().extremes(batch.few as FewGroups, best as NumberArray, operands[0], this.#sign);
      return;
    }
    if (only === undefined || type.kind !== "fixed") {
      this.#addValues(evaluator.values(column, rows), batch.slots, best);
      return;
    }
    const recorded = evaluator.reader(column).figures?.(rows);
    const figures =
      recorded?.rows === rows.count
        ? recorded
        : blockKernels().figures(type.lane, evaluator.values(column, rows) as NumberArray);
    if (figures.nans === 0 && !hasRange(figures)) return;
    const value = newChunk(type, 1);
    value[0] = figures.nans > 0 ? NaN : this.#sign > 0 ? figures.max : figures.min;
    this.#addValues(value, Int32Array.of(only), best);
  }

  result(slot: number): unknown {
    return this.#best.at(slot);
  }

  #addValues(values: Chunk, slots: Int32Array, best: Chunk): void {
    const { type } = this.#column;
    const none = nullOf(type);
    if (values instanceof BigInt64Array) {
      bestLongs(values, none as bigint, slots, best as BigInt64Array, this.#sign > 0);
    } else if (!Array.isArray(values)) {
      bestNumbers(values as Float64Array, none as number, slots, best as Float64Array, this.#sign);
    } else {
      const order = orderOf(type);
      for (const [row, value] of values.entries()) {
        const held = best[slots[row]];
        if (value !== null && (held === null || this.#sign * order(value, held) > 0)) best[slots[row]] = value;
      }
    }
  }
}

function bestNumbers(values: Float64Array, none: number, slots: Int32Array, best: Float64Array, sign: number): void {
  for (let row = 0; row < slots.length; row++) {
    const value = values[row];
    const held = best[slots[row]];
    if (value !== none && (sign * value > sign * held || held === none || Number.isNaN(value)))
      best[slots[row]] = value;
  }
}

function bestLongs(values: BigInt64Array, none: bigint, slots: Int32Array, best: BigInt64Array, isMax: boolean): void {
  for (let row = 0; row < slots.length; row++) {
    const value = values[row];
    const held = best[slots[row]];
    if (value !== none && ((isMax ? value > held : value < held) || held === none)) best[slots[row]] = value;
  }
}

/** How many different values a column has, other than null. */
export class DistinctCount implements Accumulator {
  readonly #column: Expr;
  readonly #counts = new State();
  /** Of a group's slot and a value. */
  readonly #pairs: GroupTable;

  constructor(column: Expr) {
    this.#column = column;
    this.#pairs = new GroupTable([COLUMN_TYPES.int32, column.type]);
  }

  add(batch: Grouped): void {
    const { rows, slots, evaluator } = batch;
    const counts = this.#counts.for(batch);
    const symbols = evaluator.reader(this.#column).symbols?.(rows);
    const ids = new Int32Array(symbols ? rows.count : 0);
    symbols?.ids.fill(ids, 0, rows);
    const values = symbols ? ids : evaluator.values(this.#column, rows);
    const none = nullOf(symbols ? COLUMN_TYPES.int32 : this.#column.type);
    const keys: KeyChunk = symbols ? { ids, dictionary: symbols.dictionary } : values;

    const pairs = new Int32Array(rows.count);
    let next = this.#pairs.size;
    this.#pairs.assignSlots([slots, keys], pairs);
    for (let row = 0; next < this.#pairs.size; row++) {
      if (pairs[row] !== next) continue;
      next++;
      if (values[row] !== none) counts[slots[row]]++;
    }
  }

  result(slot: number): number {
    return this.#counts.at(slot);
  }
}
