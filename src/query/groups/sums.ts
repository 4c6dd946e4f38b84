import { blockKernels } from "../../kernels/blocks.js";
import { groupKernels, type Operand } from "../../kernels/groups.js";
import { LANES, type Scalar } from "../../kernels/lanes.js";
import { nullOf } from "../../rows/chunk.js";
import type { FixedType } from "../../schema/column-type.js";
import { DECIMAL_OPERATIONS } from "../decimal.js";
import { asFloat } from "../expression/casts.js";
import type { Expr } from "../expression/expr.js";
import { halvesOf, NULL_HIGH_HALF } from "../halves.js";
import { type Accumulator, State } from "./accumulator.js";
import type { FewGroups, Grouped } from "./grouped.js";

const NULL_FLOAT = LANES.f64.null as number;
/** Sums of 32-bit parts are exact in a float64 well past this. One that passes it is moved into a bigint. */
const SPILL_AT = 2 ** 52;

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
      evaluator.reader(column).fill(blockKernels().values(lane, rows.count), 0, rows);
      counts[only] += blockKernels().sum(lane, rows.count).count;
    } else if (column && figures?.nulls !== 0) {
      const [values, none, { slots }] = [evaluator.values(column, rows), nullOf(column.type), batch];
      for (let row = 0; row < slots.length; row++) if (values[row] !== none) counts[slots[row]]++;
    } else if (only !== undefined) {
      counts[only] += rows.count;
    } else if (batch.few) {
      const { local, present, slots } = batch.few;
      const kernels = groupKernels();
      kernels.count(local);
      for (let at = 0; at < slots.length; at++) counts[slots[at]] += kernels.rows(present[at]);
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
  readonly #counts = new State();
  /** The whole sum or, for 64-bit integers, that of the low halves. */
  readonly #lows = new State();
  readonly #highs = new State();
  /** What a float64 cannot hold exactly, as a bigint or a decimal. */
  readonly #exact = new Map<number, bigint | string>();

  constructor(column: Expr) {
    this.#column = column;
  }

  add(batch: Grouped): void {
    const { rows, only, evaluator } = batch;
    const column = this.#column;
    const [counts, lows] = [this.#counts.for(batch), this.#lows.for(batch)];
    if (column.type.kind !== "fixed") {
      this.#addDecimals(evaluator.values(column, rows) as (string | null)[], batch.slots, counts);
      return;
    }
    const { lane } = column.type;
    if (only !== undefined) {
      const kernels = blockKernels();
      evaluator.reader(column).fill(kernels.values(lane, rows.count), 0, rows);
      const { sum, count } = kernels.sum(lane, rows.count);
      counts[only] += count;
      if (typeof sum === "number") lows[only] += sum;
      else this.#spill(only, sum);
      return;
    }
    const operand = batch.operand(column);
    if (operand) {
      this.#addReduced(batch.few as FewGroups, operand, counts, lows);
      return;
    }
    const [values, { slots }] = [evaluator.values(column, rows), batch];
    if (values instanceof BigInt64Array) this.#addLongs(halvesOf(values), slots, counts, lows, this.#highs.for(batch));
    else if (lane.isFloat) addFloats(values as Float64Array, lane.null as number, slots, counts, lows);
    else this.#addInts(values as Int32Array, lane.null as number, slots, counts, lows);
  }

  /** How many values a group has had. */
  count(slot: number): number {
    return this.#counts.at(slot);
  }

  /** A number for floats, a bigint for integers, and digits for decimals. */
  total(slot: number): Scalar | string {
    const { type } = this.#column;
    const exact = this.#exact.get(slot) ?? 0n;
    if (type.kind !== "fixed") return String(exact);
    if ((type as FixedType).lane.isFloat) return this.#lows.at(slot);
    const [high, low] = [this.#highs.at(slot), BigInt(this.#lows.at(slot))];
    return high === 0 && exact === 0n ? low : (exact as bigint) + (BigInt(high) << 32n) + low;
  }

  #spill(slot: number, amount: bigint): void {
    this.#exact.set(slot, amount + ((this.#exact.get(slot) as bigint | undefined) ?? 0n));
  }

  #addReduced({ local, present, slots }: FewGroups, operand: Operand, counts: Float64Array, sums: Float64Array): void {
    const kernels = groupKernels();
    kernels.sum(local, operand);
    for (let at = 0; at < slots.length; at++) {
      const slot = slots[at];
      counts[slot] += kernels.counted(present[at]);
      sums[slot] += kernels.results[present[at]];
      if (operand.lane.isFloat || Math.abs(sums[slot]) < SPILL_AT) continue;
      this.#spill(slot, BigInt(sums[slot]));
      sums[slot] = 0;
    }
  }

  #addInts(values: Int32Array, none: number, slots: Int32Array, counts: Float64Array, sums: Float64Array): void {
    for (let row = 0; row < slots.length; row++) {
      const value = values[row];
      if (value === none) continue;
      const slot = slots[row];
      counts[slot]++;
      sums[slot] += value;
      if (Math.abs(sums[slot]) < SPILL_AT) continue;
      this.#spill(slot, BigInt(sums[slot]));
      sums[slot] = 0;
    }
  }

  #addLongs(
    halves: Int32Array,
    slots: Int32Array,
    counts: Float64Array,
    lows: Float64Array,
    highs: Float64Array,
  ): void {
    for (let row = 0; row < slots.length; row++) {
      const low = halves[2 * row];
      const high = halves[2 * row + 1];
      if (high === NULL_HIGH_HALF && low === 0) continue;
      const slot = slots[row];
      counts[slot]++;
      lows[slot] += low >>> 0;
      highs[slot] += high;
      if (lows[slot] < SPILL_AT && Math.abs(highs[slot]) < SPILL_AT) continue;
      this.#spill(slot, (BigInt(highs[slot]) << 32n) + BigInt(lows[slot]));
      lows[slot] = 0;
      highs[slot] = 0;
    }
  }

  #addDecimals(values: (string | null)[], slots: Int32Array, counts: Float64Array): void {
    for (const [row, value] of values.entries()) {
      if (value === null) continue;
      const slot = slots[row];
      counts[slot]++;
      this.#exact.set(slot, DECIMAL_OPERATIONS["+"](String(this.#exact.get(slot) ?? 0), value) as string);
    }
  }
}

function addFloats(
  values: Float64Array,
  none: number,
  slots: Int32Array,
  counts: Float64Array,
  sums: Float64Array,
): void {
  for (let row = 0; row < slots.length; row++) {
    const value = values[row];
    if (value === none) continue;
    counts[slots[row]]++;
    sums[slots[row]] += value;
  }
}

/** The mean of a column weighted by another, over the rows that have both. */
export class WeightedMean implements Accumulator {
  readonly #columns: readonly Expr[];
  readonly #floats: readonly Expr[];
  /** Starts as -0, which adding any weight but -0 changes, so that a group with no rows needs no count to tell. */
  readonly #weights = new State(-0);
  readonly #products = new State();

  constructor(values: Expr, weights: Expr) {
    this.#columns = [values, weights];
    this.#floats = this.#columns.map(asFloat);
  }

  add(batch: Grouped): void {
    const [products, totals] = [this.#products.for(batch), this.#weights.for(batch)];
    const operands = this.#columns.map((column, at) => batch.operand(column) ?? batch.operand(this.#floats[at]));
    if (!operands[0] || !operands[1]) {
      const [values, weights] = this.#floats.map(
        (column) => batch.evaluator.values(column, batch.rows) as Float64Array,
      );
      addProducts(values, weights, batch.slots, products, totals);
      return;
    }
    const { local, present, slots } = batch.few as FewGroups;
    const kernels = groupKernels();
    kernels.weigh(local, operands[0], operands[1]);
    for (let at = 0; at < slots.length; at++) {
      if (kernels.counted(present[at]) === 0) continue;
      products[slots[at]] += kernels.results[present[at]];
      totals[slots[at]] += kernels.weights[present[at]];
    }
  }

  result(slot: number): number | null {
    const weight = this.#weights.at(slot);
    return Object.is(weight, -0) ? null : this.#products.at(slot) / weight;
  }
}

function addProducts(
  values: Float64Array,
  weights: Float64Array,
  slots: Int32Array,
  products: Float64Array,
  totals: Float64Array,
): void {
  for (let row = 0; row < slots.length; row++) {
    const value = values[row];
    const weight = weights[row];
    if (value === NULL_FLOAT || weight === NULL_FLOAT) continue;
    products[slots[row]] += value * weight;
    totals[slots[row]] += weight + 0;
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
