import { SplayedError } from "../../errors.js";
import { type Chunk, newChunk } from "../../rows/chunk.js";
import { copyRun } from "../../rows/chunk-copy.js";
import type { ColumnSource, RowKeys } from "../../rows/column-source.js";
import { checkRowKeys, rowKeysOf } from "../../rows/row-keys.js";
import type { RowSlice } from "../../rows/row-slice.js";
import type { TextTable } from "../../rows/text-table.js";
import type { ColumnType } from "../../schema/column-type.js";
import { AbstractColumnSource } from "../abstract-source.js";
import { CodeSlots } from "./code-slots.js";
import { HashEntries, type Part } from "./hash-entries.js";
import { HashTableColumnSource } from "./hash-table-source.js";
import { type KeyChunk, KeyWords } from "./key-words.js";

/** Keys are taken this many at a time: their words stay in cache, and the table can grow between steps. */
const STEP_ROWS = 2048;

/**
 * Gives each distinct group key, of any number of columns, a slot: 0 for the first that it meets, then 1, and so on. A
 * slot never changes, so it serves as the row key of the group's state. Null is a key, NaN is one key, and -0 is 0.
 */
export class GroupTable {
  /** Each column of the keys, with the slot as its row key. */
  readonly keySources: readonly ColumnSource[];
  readonly #columns: readonly KeyWords[];
  readonly #entries: HashEntries | CodeSlots;
  readonly #words: Int32Array;

  constructor(types: readonly ColumnType[]) {
    let width = 0;
    this.#columns = types.map((type) => {
      const column = new KeyWords(type, width);
      width += column.width;
      return column;
    });
    const entries = width === 1 && this.#columns[0].texts ? new CodeSlots() : new HashEntries(width);
    this.#entries = entries;
    this.#words = new Int32Array(STEP_ROWS * width);
    this.keySources = this.#columns.map((column) =>
      entries instanceof CodeSlots ? textsBySlot(column, entries) : keysBySlot(column, entries),
    );
  }

  /** The number of groups. */
  get size(): number {
    return this.#entries.size;
  }

  /** @internal Where the texts of one key are kept, if it is text. Keys are fastest as ids in that. */
  textsOf(key: number): TextTable | undefined {
    return this.#columns[key].texts;
  }

  /** @internal For each of these slots, the id plus one that a text key has in {@link textsOf}, or 0 for null. */
  textCodes(key: number, slots: RowKeys): Int32Array {
    return this.#entries.keyWords(slots, this.#columns[key].offset);
  }

  /** Sets each `slots[i]` to the slot of row `i` of `keys`, which has a chunk for each column. New keys are added. */
  assignSlots(keys: readonly KeyChunk[], slots: Int32Array): void {
    const columns = this.#columns;
    if (keys.length !== columns.length) {
      throw new SplayedError("BAD_ARGUMENT", `These keys have ${columns.length} columns, not ${keys.length}.`);
    }
    for (const [index, column] of columns.entries()) column.check(keys[index], slots.length);
    for (let from = 0; from < slots.length; from += STEP_ROWS) {
      const to = Math.min(slots.length, from + STEP_ROWS);
      for (const [index, column] of columns.entries())
        column.write(keys[index], from, to, this.#words, this.#entries.width);
      this.#entries.assign(this.#words, slots.subarray(from, to));
    }
  }
}

/** Keys are kept nowhere but in the table's entries, so a slot is redirected to its entry in one part or the other. */
function keysBySlot(column: KeyWords, entries: HashEntries): ColumnSource {
  const partSource = (part: Part): ColumnSource =>
    new GatheredSource(column.type, false, (into, rowKeys) =>
      column.read(entries.words, entries.keyStarts(part, rowKeys), into),
    );
  const byEntry = new HashTableColumnSource(partSource("main"), partSource("overflow"));
  return new GatheredSource(column.type, true, (into, slots) => {
    checkRowKeys(slots, entries.size);
    byEntry.fillChunkUnordered(into, entries.rowKeysOf(slots));
  });
}

function textsBySlot(column: KeyWords, entries: CodeSlots): ColumnSource {
  return new GatheredSource(column.type, true, (into, slots) => {
    checkRowKeys(slots, entries.size);
    const codes = entries.keyWords(slots);
    column.read(
      codes,
      codes.map((_, at) => at),
      into,
    );
  });
}

/** A source that has only an unordered fill of its own. */
class GatheredSource extends AbstractColumnSource {
  readonly isImmutable: boolean;
  readonly #gather: (into: Chunk, rowKeys: RowKeys) => void;

  constructor(type: ColumnType, isImmutable: boolean, gather: (into: Chunk, rowKeys: RowKeys) => void) {
    super(type);
    this.isImmutable = isImmutable;
    this.#gather = gather;
  }

  fill(into: Chunk, at: number, rows: RowSlice): void {
    const values = newChunk(this.type, rows.count);
    this.#gather(values, rowKeysOf([rows], rows.count));
    copyRun(values, 0, into, at, rows.count);
  }

  protected override gather(into: Chunk, rowKeys: RowKeys): void {
    this.#gather(into, rowKeys);
  }
}
