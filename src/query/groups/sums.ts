import { blockKernels } from "../../kernels/blocks.js";
import { type FewGroups, groupKernels } from "../../kernels/groups.js";
import { LANES, type Scalar } from "../../kernels/lanes.js";
import { nullOf } from "../../rows/chunk.js";
import type { FixedType } from "../../schema/column-type.js";
import { DECIMAL_OPERATIONS } from "../decimal.js";
import { asFloat } from "../expression/casts.js";
import type { Expr } from "../expression/expr.js";
import { halvesOf, NULL_HIGH_HALF } from "../halves.js";
import { staged } from "../staging.js";
import { type Accumulator, State } from "./accumulator.js";
import { type Grouped, isOperand } from "./grouped.js";

const NULL_FLOAT = LANES.f64.null as number;
/** Sums of 32-bit parts are exact in a float64 well past this. One that passes it is moved into a bigint. */
const SPILL_AT = 2 ** 52;
/** So many 32-bit values add up to no more than that. */
const ROWS_BETWEEN_SPILLS = SPILL_AT / 2 ** 31;

/** Counts rows, or the values of a column that are not null. */
export class Count implements Accumulator {
  readonly #counts = new State();
  readonly #column: Expr | undefined;

  constructor(column?: Expr) {
    this.#column = column;
  }

  add(batch: Grouped): void {
    const { rows, only, evaluator } = batch;
    const counts = this.#counts.for(batch);
    const column = this.#column;
    const figures = column && evaluator.reader(column).figures?.(rows);
    if (only !== undefined && figures?.rows === rows.count) {
      counts[only] += rows.count - figures.nulls;
    } else if (only !== undefined && column?.type.kind === "fixed") {
      const { lane } = column.type;
      counts[only] += blockKernels().sum(lane, staged(evaluator.reader(column), lane, rows), rows.count).count;
    } else if (column && figures?.nulls !== 0) {
      const [values, none, { slots }] = [evaluator.values(column, rows), nullOf(column.type), batch];
      for (let row = 0; row < slots.length; row++) if (values[row] !== none) counts[slots[row]]++;
    } else if (only !== undefined) {
      counts[only] += rows.count;
    } else if (batch.few) {
      groupKernels().count(batch.few, counts);
    } else {
      countRows(batch.slots, counts);
    }
  }

  result(slot: number): number {
    return this.#counts.at(slot);
  }
}

function countRows(slots: Int32Array, counts: Float64Array): void {
  for (let row = 0; row < slots.length; row++) counts[slots[row]]++;
}

/** Sums a column, exactly unless it holds floats, and counts its values. */
export class Sum {
  readonly #column: Expr;
  /** The whole sum or, for 64-bit integers, that of the low halves. Then the count. */
  readonly #tallies = State.ofPairs();
  readonly #highs = new State();
  /** What a float64 cannot hold exactly, as a bigint or a decimal. */
  readonly #exact = new Map<number, bigint | string>();
  #rowsSinceSpill = 0;

  constructor(column: Expr) {
    this.#column = column;
  }

  add(batch: Grouped): void {
    const { rows, only, slots, evaluator } = batch;
    const column = this.#column;
    const tallies = this.#tallies.for(batch);
    if (column.type.kind !== "fixed") {
      this.#addDecimals(evaluator.values(column, rows) as (string | null)[], slots, tallies);
      return;
    }
    const { lane } = column.type;
    if (only !== undefined) {
      const { sum, count } = blockKernels().sum(lane, staged(evaluator.reader(column), lane, rows), rows.count);
      tallies[2 * only + 1] += count;
      if (typeof sum === "number") tallies[2 * only] += sum;
      else this.#spill(only, sum);
      return;
    }
    if (lane === LANES.i64) {
      this.#addLongs(halvesOf(evaluator.values(column, rows) as BigInt64Array), slots, tallies, this.#highs.for(batch));
      return;
    }
    if (!lane.isFloat) this.#makeRoom(batch, tallies);
    const operands = batch.operands(column);
    if (operands) groupKernels().sum(batch.few as FewGroups, tallies, operands[0]);
    else addNumbers(evaluator.values(column, rows) as Float64Array, lane.null as number, slots, tallies);
  }

  /** How many values a group has had. */
  count(slot: number): number {
    return this.#tallies.at(slot, 1);
  }

  /** A number for floats, a bigint for integers, and digits for decimals. */
  total(slot: number): Scalar | string {
    const { type } = this.#column;
    const exact = this.#exact.get(slot) ?? 0n;
    if (type.kind !== "fixed") return String(exact);
    if ((type as FixedType).lane.isFloat) return this.#tallies.at(slot);
    const [high, low] = [this.#highs.at(slot), BigInt(this.#tallies.at(slot))];
    return high === 0 && exact === 0n ? low : (exact as bigint) + (BigInt(high) << 32n) + low;
  }

  #spill(slot: number, amount: bigint): void {
    this.#exact.set(slot, amount + ((this.#exact.get(slot) as bigint | undefined) ?? 0n));
  }

  #keepExact(slot: number, tallies: Float64Array): void {
    if (Math.abs(tallies[2 * slot]) < SPILL_AT) return;
    this.#spill(slot, BigInt(tallies[2 * slot]));
    tallies[2 * slot] = 0;
  }

  /** Sees that every sum can take these rows of 32-bit integers and stay exact. */
  #makeRoom({ rows, groups }: Grouped, tallies: Float64Array): void {
    this.#rowsSinceSpill += rows.count;
    if (this.#rowsSinceSpill <= ROWS_BETWEEN_SPILLS) return;
    for (let slot = 0; slot < groups; slot++) this.#keepExact(slot, tallies);
    this.#rowsSinceSpill = rows.count;
  }

  #addLongs(halves: Int32Array, slots: Int32Array, tallies: Float64Array, highs: Float64Array): void {
    for (let row = 0; row < slots.length; row++) {
      const low = halves[2 * row];
      const high = halves[2 * row + 1];
      if (high === NULL_HIGH_HALF && low === 0) continue;
      const slot = slots[row];
      tallies[2 * slot] += low >>> 0;
      tallies[2 * slot + 1]++;
      this.#keepExact(slot, tallies);
      highs[slot] += high;
      if (Math.abs(highs[slot]) < SPILL_AT) continue;
      this.#spill(slot, BigInt(highs[slot]) << 32n);
      highs[slot] = 0;
    }
  }

  #addDecimals(values: (string | null)[], slots: Int32Array, tallies: Float64Array): void {
    for (const [row, value] of values.entries()) {
      if (value === null) continue;
      const slot = slots[row];
      tallies[2 * slot + 1]++;
      this.#exact.set(slot, DECIMAL_OPERATIONS["+"](String(this.#exact.get(slot) ?? 0), value) as string);
    }
  }
}

function addNumbers(values: Float64Array, none: number, slots: Int32Array, tallies: Float64Array): void {
  for (let row = 0; row < slots.length; row++) {
    const value = values[row];
    if (value === none) continue;
    tallies[2 * slots[row]] += value;
    tallies[2 * slots[row] + 1]++;
  }
}

/** The mean of a column weighted by another, over the rows that have both. */
export class WeightedMean implements Accumulator {
  readonly #floats: readonly Expr[];
  /** The columns themselves, where the kernels take them. */
  readonly #operands: [Expr, Expr];
  /**
   * The sum of the products, and that of the weights. It starts as -0, which adding any weight but -0 changes, so that
   * a group with no rows needs no count to tell.
   */
  readonly #sums = State.ofPairs(-0);

  constructor(values: Expr, weights: Expr) {
    const operandOf = (column: Expr): Expr => (isOperand(column) ? column : asFloat(column));
    this.#floats = [asFloat(values), asFloat(weights)];
    this.#operands = [operandOf(values), operandOf(weights)];
  }

  add(batch: Grouped): void {
    const sums = this.#sums.for(batch);
    const operands = batch.operands(...this.#operands);
    if (operands) {
      groupKernels().weigh(batch.few as FewGroups, sums, operands[0], operands[1]);
      return;
    }
    const [values, weights] = this.#floats.map((column) => batch.evaluator.values(column, batch.rows) as Float64Array);
    addProducts(values, weights, batch.slots, sums);
  }

  result(slot: number): number | null {
    const weight = this.#sums.at(slot, 1);
    return Object.is(weight, -0) ? null : (this.#sums.at(slot) + 0) / weight;
  }
}

function addProducts(values: Float64Array, weights: Float64Array, slots: Int32Array, sums: Float64Array): void {
  for (let row = 0; row < slots.length; row++) {
    const value = values[row];
    const weight = weights[row];
    if (value === NULL_FLOAT || weight === NULL_FLOAT) continue;
    sums[2 * slots[row]] += value * weight;
    sums[2 * slots[row] + 1] += weight + 0;
  }
}

/** The sample standard deviation of a float64 column, by Welford's method, which large means do not upset. */
export class Deviation implements Accumulator {
  readonly #column: Expr;
  readonly #counts = new State();
  readonly #means = new State();
  readonly #squares = new State();

  constructor(column: Expr) {
    this.#column = column;
  }

  add(batch: Grouped): void {
    const { slots } = batch;
    const values = batch.evaluator.values(this.#column, batch.rows) as Float64Array;
    const [counts, means, squares] = [this.#counts.for(batch), this.#means.for(batch), this.#squares.for(batch)];
    for (let row = 0; row < slots.length; row++) {
      const value = values[row];
      if (value === NULL_FLOAT) continue;
      const slot = slots[row];
      const distance = value - means[slot];
      means[slot] += distance / ++counts[slot];
      squares[slot] += distance * (value - means[slot]);
    }
  }

  result(slot: number): number | null {
    const [count, squares] = [this.#counts.at(slot), this.#squares.at(slot)];
    return count > 1 || Number.isNaN(squares) ? Math.sqrt(squares / (count - 1)) : null;
  }
}
