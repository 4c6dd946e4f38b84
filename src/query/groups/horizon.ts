import { hasRange } from "../../kernels/figures.js";
import type { Scalar } from "../../kernels/lanes.js";
import { nullOf } from "../../rows/chunk.js";
import type { Dictionary } from "../../rows/column-source.js";
import { RowSet } from "../../rows/row-set.js";
import type { RowSlice } from "../../rows/row-slice.js";
import type { GroupTable } from "../../sources/memory/group-table.js";
import { type Cells, TIME } from "../step.js";
import type { GroupKey } from "./grouper.js";
import type { Winners } from "./winners.js";

/** Past this many groups, keeping track costs more than it is likely to save. */
const MOST_GROUPS = 2 ** 16;
/** Fewer rows than this are read sooner than they are ruled out. */
const FEWEST_ROWS = 256;
/** An integer key is looked at value by value if a block's figures leave no more than this many. */
const MOST_INTEGERS = 1024;

/**
 * Tells `lastBy`, as it walks backward, which blocks it need not read: those in which every key that could occur has a
 * later row already. What could occur is known from partition values, dictionaries and block figures.
 */
export class Horizon {
  readonly #keys: readonly GroupKey[];
  readonly #table: GroupTable;
  readonly #winners: Winners;
  readonly #cells: Cells;
  readonly #hasTime: boolean;
  /** For each key, its values among the groups so far. */
  readonly #met: Set<unknown>[];
  /** For each key and dictionary, the first id that has not been met and is not filtered out. */
  readonly #cursors: WeakMap<Dictionary, number>[];
  #groups = 0;
  /** No group's last row is earlier than this. Last rows only get later, so it need not be fresh. */
  #earliest: { time: bigint; rowKey: number } | undefined;

  constructor(keys: readonly GroupKey[], table: GroupTable, winners: Winners, cells: Cells, hasTime: boolean) {
    this.#keys = keys;
    this.#table = table;
    this.#winners = winners;
    this.#cells = cells;
    this.#hasTime = hasTime;
    this.#met = keys.map(() => new Set());
    this.#cursors = keys.map(() => new WeakMap());
  }

  /** Whether no row of these can be the last of its group. */
  isBeyond(rows: RowSlice): boolean {
    const { size } = this.#table;
    if (size === 0 || size > MOST_GROUPS || rows.count < FEWEST_ROWS) return false;
    this.#catchUp();
    const hasEveryCombination = this.#met.reduce((product, values) => product * values.size, 1) === size;
    if (!hasEveryCombination || !this.#keys.every((_, index) => this.#hasOnlyKnown(index, rows))) return false;
    if (this.#isEarlier(rows)) return true;
    this.#earliest = this.#findEarliest();
    return this.#isEarlier(rows);
  }

  #catchUp(): void {
    const { size, keySources } = this.#table;
    if (size === this.#groups) return;
    for (const [index, source] of keySources.entries()) {
      const none = nullOf(source.type);
      for (const value of source.getChunk(RowSet.range(this.#groups, size)))
        this.#met[index].add(value === none ? null : value);
    }
    this.#groups = size;
    this.#earliest = undefined;
  }

  #hasOnlyKnown(index: number, rows: RowSlice): boolean {
    const { name, expr } = this.#keys[index];
    const isKnown = (stored: unknown): boolean =>
      this.#met[index].has(stored) || this.#cells.admits?.(name, stored) === false;
    const reader = this.#cells.reader(name);
    const constant = reader.constant?.(rows);
    if (constant) return isKnown(constant.stored);
    const symbols = reader.symbols?.(rows);
    const figures = (symbols?.ids ?? reader).figures?.(rows);
    if (!figures || (figures.nulls > 0 && !isKnown(null))) return false;
    if (symbols) {
      let cursor = this.#cursors[index].get(symbols.dictionary) ?? 0;
      while (cursor < symbols.dictionary.size && isKnown(symbols.dictionary.get(cursor))) cursor++;
      this.#cursors[index].set(symbols.dictionary, cursor);
      return !hasRange(figures) || figures.max < cursor;
    }
    if (expr.type.kind !== "fixed" || expr.type.lane.isFloat) return false;
    if (Number(figures.max) - Number(figures.min) > MOST_INTEGERS) return false;
    for (let value: Scalar = figures.min; hasRange(figures) && value <= figures.max; value++)
      if (!isKnown(value)) return false;
    return true;
  }

  #findEarliest(): { time: bigint; rowKey: number } | undefined {
    let earliest: { time: bigint; rowKey: number } | undefined;
    for (let slot = 0; slot < this.#groups; slot++) {
      const [time, rowKey] = [this.#winners.time(slot), this.#winners.rowKey(slot)];
      if (rowKey < 0) return undefined;
      const isEarlier =
        !earliest ||
        time < earliest.time ||
        (time === earliest.time && this.#cells.compareRows(rowKey, earliest.rowKey) < 0);
      if (isEarlier) earliest = { time, rowKey };
    }
    return earliest;
  }

  #isEarlier(rows: RowSlice): boolean {
    const earliest = this.#earliest;
    if (!earliest) return false;
    if (this.#hasTime) {
      const reader = this.#cells.reader(TIME);
      const figures = reader.figures?.(rows);
      const latest = (figures && hasRange(figures) ? figures.max : reader.constant?.(rows)?.stored) as
        | Scalar
        | null
        | undefined;
      if (latest === undefined || latest === null || latest > earliest.time) return false;
      if (latest < earliest.time) return true;
    }
    return this.#cells.compareRows(rows.first + rows.span - 1, earliest.rowKey) < 0;
  }
}
