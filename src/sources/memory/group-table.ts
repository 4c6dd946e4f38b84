import { SplayedError } from "../../errors.js";
import { type Chunk, newChunk } from "../../rows/chunk.js";
import { copyRun, gatherValues } from "../../rows/chunk-copy.js";
import type { ColumnSource, RowKeys } from "../../rows/column-source.js";
import { checkRowKeys, rowKeysOf } from "../../rows/row-keys.js";
import { RowSet } from "../../rows/row-set.js";
import type { RowSlice } from "../../rows/row-slice.js";
import type { ColumnType } from "../../schema/column-type.js";
import { AbstractColumnSource } from "../abstract-source.js";
import { ArraySource } from "./array-source.js";
import { HashEntries } from "./hash-entries.js";
import { HashTableColumnSource, splitByPart } from "./hash-table-source.js";
import { type KeyChunk, KeyWords } from "./key-words.js";

/** Keys are taken this many at a time: their words stay in cache, and the table can grow between steps. */
const STEP_ROWS = 2048;
const FIRST_BUCKETS = 1024;
const MOST_LOAD = 0.75;
const MOST_GROUPS = 2 ** 24;

/**
 * Gives each distinct group key, of any number of columns, a slot: 0 for the first that it meets, then 1, and so on. A
 * slot never changes, so it serves as the row key of the group's state. Null is a key, NaN is one key, and -0 is 0.
 */
export class GroupTable {
  readonly #columns: readonly KeyColumn[];
  readonly #encoders: readonly KeyWords[];
  readonly #width: number;
  readonly #words: Int32Array;
  #entries: HashEntries;

  constructor(types: readonly ColumnType[]) {
    this.#encoders = types.map((type) => new KeyWords(type));
    this.#width = this.#encoders.reduce((words, { width }) => words + width, 0);
    this.#words = new Int32Array(STEP_ROWS * this.#width);
    this.#entries = new HashEntries(this.#width, FIRST_BUCKETS);
    this.#columns = types.map((type) => new KeyColumn(type, this.#entries));
  }

  /** The number of groups. */
  get size(): number {
    return this.#entries.size;
  }

  /** Each column of the keys, with the slot as its row key. */
  get keySources(): readonly ColumnSource[] {
    return this.#columns;
  }

  /** Sets each `slots[i]` to the slot of row `i` of `keys`, which has a chunk for each column. New keys are added. */
  assignSlots(keys: readonly KeyChunk[], slots: Int32Array): void {
    if (keys.length !== this.#columns.length) {
      throw new SplayedError("BAD_ARGUMENT", `These keys have ${this.#columns.length} columns, not ${keys.length}.`);
    }
    for (const [index, encoder] of this.#encoders.entries()) encoder.check(keys[index], slots.length);
    for (let from = 0; from < slots.length; from += STEP_ROWS) {
      const to = Math.min(slots.length, from + STEP_ROWS);
      let at = 0;
      for (const [index, encoder] of this.#encoders.entries()) {
        encoder.write(keys[index], from, to, this.#words, at, this.#width);
        at += encoder.width;
      }
      const firstNewSlot = this.size;
      this.#entries.assign(this.#words, slots.subarray(from, to));
      if (this.size > firstNewSlot) this.#keepNewKeys(keys, slots, from, firstNewSlot);
    }
  }

  /** Stores the keys that have just been given slots, each from the first row that has it. */
  #keepNewKeys(keys: readonly KeyChunk[], slots: Int32Array, from: number, firstNewSlot: number): void {
    const rows: number[] = [];
    for (let row = from; firstNewSlot + rows.length < this.size; row++) {
      if (slots[row] === firstNewSlot + rows.length) rows.push(row);
    }
    for (const [index, column] of this.#columns.entries()) {
      column.store(this.#encoders[index].pick(keys[index], rows), firstNewSlot);
    }
    if (this.size > MOST_GROUPS) {
      throw new SplayedError(
        "LIMIT",
        "A result may have 16,777,216 groups. Use fewer keys or wider bins, or filter first.",
      );
    }
    if (this.size <= MOST_LOAD * this.#entries.buckets) return;
    this.#entries = this.#entries.rehashed(2 ** Math.ceil(Math.log2(2 * this.size)));
    for (const column of this.#columns) column.moveTo(this.#entries);
  }
}

/** One column of the keys. Its values lie where their entries do, and a slot is redirected there. */
class KeyColumn extends AbstractColumnSource {
  readonly isImmutable = true;
  readonly #main = new ArraySource(this.type);
  readonly #overflow = new ArraySource(this.type);
  readonly #byEntry = new HashTableColumnSource(this.#main, this.#overflow);
  #entries: HashEntries;

  constructor(type: ColumnType, entries: HashEntries) {
    super(type);
    this.#entries = entries;
  }

  /** Keeps the values of the slots from `firstSlot` on. */
  store(values: Chunk, firstSlot: number): void {
    const entries = this.#entries;
    const entryKeys = new Int32Array(values.length).map((_, index) => entries.rowKeyOf(firstSlot + index));
    this.#main.ensureCapacity(entries.buckets);
    this.#overflow.ensureCapacity(entries.overflowSize);
    for (const [index, { rowKeys, positions }] of splitByPart(entryKeys).entries()) {
      const part = newChunk(this.type, positions.length);
      gatherValues(values, 0, positions, part, 0);
      (index === 0 ? this.#main : this.#overflow).fillFromChunkUnordered(part, rowKeys);
    }
  }

  /** Follows the entries into a larger table. */
  moveTo(entries: HashEntries): void {
    const values = this.getChunk(RowSet.range(0, entries.size));
    this.#entries = entries;
    this.store(values, 0);
  }

  fill(into: Chunk, at: number, rows: RowSlice): void {
    const values = newChunk(this.type, rows.count);
    this.gather(values, rowKeysOf([rows], rows.count));
    copyRun(values, 0, into, at, rows.count);
  }

  protected override gather(into: Chunk, slots: RowKeys): void {
    checkRowKeys(slots, this.#entries.size);
    const entryKeys = new Int32Array(slots.length).map((_, index) => this.#entries.rowKeyOf(slots[index]));
    this.#byEntry.fillChunkUnordered(into, entryKeys);
  }
}
