import { SplayedError } from "../../errors.js";
import { type Chunk, newChunk } from "../../rows/chunk.js";
import { scatterValues } from "../../rows/chunk-copy.js";
import type { ColumnSource, RowKeys } from "../../rows/column-source.js";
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
    for (const [index, part] of splitByPart(rowKeys).entries()) {
      const values = newChunk(this.type, part.rowKeys.length);
      (index === 0 ? this.#main : this.#overflow).fillChunkUnordered(values, part.rowKeys);
      scatterValues(values, into, part.positions);
    }
  }
}

/** Those of some row keys that lie in one part: their keys within it, and their positions among the others. */
export interface PartKeys {
  readonly rowKeys: number[];
  readonly positions: number[];
}

/** Divides row keys between the main part and the overflow. */
export function splitByPart(rowKeys: RowKeys): [main: PartKeys, overflow: PartKeys] {
  const main: PartKeys = { rowKeys: [], positions: [] };
  const overflow: PartKeys = { rowKeys: [], positions: [] };
  for (let position = 0; position < rowKeys.length; position++) {
    const rowKey = rowKeys[position];
    const part = rowKey < FIRST_OVERFLOW_KEY ? main : overflow;
    part.rowKeys.push(part === main ? rowKey : rowKey - FIRST_OVERFLOW_KEY);
    part.positions.push(position);
  }
  return [main, overflow];
}
