import { type Chunk, nullOf } from "../../rows/chunk.js";
import { rowAt } from "../../rows/row-slice.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { asLong } from "../expression/casts.js";
import type { Expr } from "../expression/expr.js";
import { halvesOf } from "../halves.js";
import type { Cells } from "../step.js";
import { type Accumulator, State } from "./accumulator.js";
import type { Grouped } from "./grouped.js";

const NOBODY = -1;

/** Each group's first or last row by the time column, with ties going by row order. A null time is the earliest. */
export class Winners {
  readonly #time: Expr | undefined;
  /** 1 for the last, -1 for the first. */
  readonly #sign: number;
  readonly #rowKeys = new State(NOBODY);
  readonly #highs = new State();
  readonly #lows = new State();
  /** During `add`, the position of each group's best row among those being added. */
  readonly #leaders = new State<Int32Array>(NOBODY, COLUMN_TYPES.int32);

  constructor(time: Expr | undefined, sign: 1 | -1) {
    this.#time = time && asLong(time);
    this.#sign = sign;
  }

  /** The key of a group's winning row, or -1 if it has none. */
  rowKey(slot: number): number {
    return this.#rowKeys.at(slot);
  }

  /** The time of a group's winning row, as it is stored. */
  time(slot: number): bigint {
    return (BigInt(this.#highs.at(slot)) << 32n) + BigInt(this.#lows.at(slot));
  }

  /** Takes in rows, other than those whose `values` are `none`. Returns the positions of the new winners. */
  add(batch: Grouped, cells: Cells, values?: Chunk, none?: unknown): number[] {
    const { rows, slots, evaluator } = batch;
    const times = this.#time && halvesOf(evaluator.values(this.#time, rows) as BigInt64Array);
    const isOrdered = !this.#time || evaluator.reader(this.#time).figures?.(rows)?.isOrdered;
    const leaders = this.#leaders.for(batch);
    const met = isOrdered
      ? leadInOrder(batch, leaders, this.#sign, values, none)
      : lead(slots, leaders, this.#sign, times as Int32Array, values, none);

    const rowKeys = this.#rowKeys.for(batch);
    const highs = this.#highs.for(batch);
    const lows = this.#lows.for(batch);
    const won: number[] = [];
    for (const slot of met) {
      const row = leaders[slot];
      leaders[slot] = NOBODY;
      const rowKey = rowAt(rows, row);
      const high = times ? times[2 * row + 1] : 0;
      const low = times ? times[2 * row] >>> 0 : 0;
      const held = rowKeys[slot];
      if (
        held !== NOBODY &&
        this.#sign * (high - highs[slot] || low - lows[slot] || cells.compareRows(rowKey, held)) < 0
      )
        continue;
      rowKeys[slot] = rowKey;
      highs[slot] = high;
      lows[slot] = low;
      won.push(row);
    }
    return won;
  }
}

/** Among rows in time order, each group's best is the first that is met. After that, the rest of a run is passed over. */
function leadInOrder(
  { slots, runs }: Grouped,
  leaders: Int32Array,
  sign: number,
  values?: Chunk,
  none?: unknown,
): number[] {
  const met: number[] = [];
  const search = (from: number, to: number): void => {
    const end = sign > 0 ? from - 1 : to;
    for (let row = sign > 0 ? to - 1 : from; row !== end; row -= sign) {
      if (leaders[slots[row]] !== NOBODY || (values && values[row] === none)) continue;
      leaders[slots[row]] = row;
      met.push(slots[row]);
      if (runs) return;
    }
  };
  if (!runs) search(0, slots.length);
  else for (let run = 0; run < runs.length; run++) search(runs[run], runs[run + 1] ?? slots.length);
  return met;
}

/** Finds each group's best row, going from the end that wins ties. Returns the groups that it met. */
function lead(
  slots: Int32Array,
  leaders: Int32Array,
  sign: number,
  times: Int32Array,
  values?: Chunk,
  none?: unknown,
): number[] {
  const met: number[] = [];
  for (let step = 0; step < slots.length; step++) {
    const row = sign > 0 ? slots.length - 1 - step : step;
    const leader = leaders[slots[row]];
    if (leader !== NOBODY) {
      const gain = times[2 * row + 1] - times[2 * leader + 1] || (times[2 * row] >>> 0) - (times[2 * leader] >>> 0);
      if (sign * gain <= 0) continue;
    }
    if (values && values[row] === none) continue;
    if (leader === NOBODY) met.push(slots[row]);
    leaders[slots[row]] = row;
  }
  return met;
}

/** The first or the last value of a column that is not null. */
export class EndValue implements Accumulator {
  readonly #column: Expr;
  readonly #winners: Winners;
  readonly #values: State<Chunk>;

  constructor(column: Expr, time: Expr | undefined, sign: 1 | -1) {
    this.#column = column;
    this.#winners = new Winners(time, sign);
    this.#values = new State(nullOf(column.type), column.type);
  }

  add(batch: Grouped, cells: Cells): void {
    const values = batch.evaluator.values(this.#column, batch.rows);
    const held = this.#values.for(batch);
    for (const row of this.#winners.add(batch, cells, values, nullOf(this.#column.type)))
      held[batch.slots[row]] = values[row];
  }

  result(slot: number): unknown {
    return this.#values.at(slot);
  }
}
