import type { Chunk } from "../../rows/chunk.js";
import type { ColumnType } from "../../schema/column-type.js";
import type { Work } from "../work.js";
import { radixOrder } from "./radix.js";
import { sortWords } from "./words.js";

/** One column to sort by. Descending is the exact reverse of ascending, but for ties, which keep their order. */
export interface SortColumn {
  readonly type: ColumnType;
  readonly values: Chunk;
  readonly isDescending: boolean;
}

/** What sorting takes for each row, beyond the values. */
export const SORT_BYTES_PER_ROW = 24;

/** The positions of `size` rows in sorted order. It is stable. */
export function* sortedOrder(columns: readonly SortColumn[], size: number): Work<Int32Array> {
  let order: Int32Array | undefined;
  for (const { type, values, isDescending } of size > 1 ? columns.toReversed() : []) {
    const key = (yield* sortWords(type, values, size)).map((words) => ({ words, isDescending }));
    order = yield* radixOrder(key, size, order);
  }
  return order ?? (yield* radixOrder([], size));
}
