import { SplayedError } from "../../errors.js";
import { type Chunk, newChunk } from "../../rows/chunk.js";
import { scatterValues } from "../../rows/chunk-copy.js";
import type { ColumnSource, RowKeys } from "../../rows/column-source.js";
import { checkRowKeys } from "../../rows/row-keys.js";
import type { RowSlice } from "../../rows/row-slice.js";
import type { UpdateCycle } from "../../rows/update-cycle.js";
import { isSameType } from "../../schema/evolution.js";
import { AbstractColumnSource } from "../abstract-source.js";

/** The row key of a hash table's first overflow entry. It starts a block, so no slice has rows of both parts. */
export const FIRST_OVERFLOW_KEY = 2 ** 30;

/** One column of a hash table: its main part from row key 0, and its overflow from {@link FIRST_OVERFLOW_KEY}. */
export class HashTableColumnSource extends AbstractColumnSource {
  readonly #main: ColumnSource;
  readonly #overflow: ColumnSource;
  #prevSource: ColumnSource | undefined;

  constructor(main: ColumnSource, overflow: ColumnSource) {
    if (!isSameType(main.type, overflow.type)) {
      const message = `A hash table's parts need one type, not ${main.type.name} and ${overflow.type.name}.`;
      throw new SplayedError("BAD_ARGUMENT", message);
    }
    super(main.type);
    this.#main = main;
    this.#overflow = overflow;
  }

  get isImmutable(): boolean {
    return this.#main.isImmutable && this.#overflow.isImmutable;
  }

  override get prevSource(): ColumnSource {
    this.#prevSource ??= new HashTableColumnSource(this.#main.prevSource, this.#overflow.prevSource);
    return this.#prevSource;
  }

  fill(into: Chunk, at: number, rows: RowSlice): void {
    if (rows.first < FIRST_OVERFLOW_KEY) this.#main.fill(into, at, rows);
    else this.#overflow.fill(into, at, { ...rows, first: rows.first - FIRST_OVERFLOW_KEY });
  }

  override startTrackingPrevValues(cycle: UpdateCycle): void {
    this.#main.startTrackingPrevValues(cycle);
    this.#overflow.startTrackingPrevValues(cycle);
  }

  protected override gather(into: Chunk, rowKeys: RowKeys): void {
    checkRowKeys(rowKeys);
    gatherPart(this.#main, 0, FIRST_OVERFLOW_KEY, into, rowKeys);
    gatherPart(this.#overflow, FIRST_OVERFLOW_KEY, Infinity, into, rowKeys);
  }
}

/** Fills the positions whose row keys lie from `firstKey` up to `endKey`, from a part that numbers its rows from 0. */
function gatherPart(part: ColumnSource, firstKey: number, endKey: number, into: Chunk, rowKeys: RowKeys): void {
  const keysInPart = new Float64Array(rowKeys.length);
  const positions = new Int32Array(rowKeys.length);
  let count = 0;
  for (let position = 0; position < rowKeys.length; position++) {
    if (rowKeys[position] < firstKey || rowKeys[position] >= endKey) continue;
    keysInPart[count] = rowKeys[position] - firstKey;
    positions[count++] = position;
  }
  if (count === 0) return;
  const values = newChunk(part.type, count);
  part.fillChunkUnordered(values, keysInPart.subarray(0, count));
  scatterValues(values, into, positions.subarray(0, count));
}
