import { damaged } from "../io/io-error.js";
import { BLOCK_ROWS, bytesOf } from "../kernels/lanes.js";
import { withRoom } from "../rows/column-builder.js";
import type { EncodedValues } from "../rows/row-batch.js";
import type { RowSlice } from "../rows/row-slice.js";
import type { ColumnFiles } from "./column-files.js";

/** Values that take more than this are read one by one, in less memory. */
const MOST_BYTES = 2 ** 23;

/** Each entry is two words. One more than a block has, since a value starts where the one before it ends. */
let words: Int32Array | undefined;
let heap = Buffer.alloc(0);

/** The bytes of every row in a span of a column with offsets. They are valid until the next call. */
export function readEncoded(column: ColumnFiles, { first, span }: RowSlice): EncodedValues | undefined {
  const block = Math.floor(first / BLOCK_ROWS);
  const extent = column.heapExtent(block);
  if (span === 0 || extent.end - extent.start > MOST_BYTES) return undefined;
  const lead = first % BLOCK_ROWS === 0 ? 0 : 1;
  words ??= new Int32Array(2 * (BLOCK_ROWS + 1));
  column.readEntries(bytesOf(words.subarray(2 - 2 * lead, 2 + 2 * span)), first - lead);

  // The block is short, so the low words of the offsets tell the distances between them. A null's offset is inverted.
  const startWord = lead === 0 ? extent.start | 0 : words[0] ^ (words[1] >> 31);
  const length = toEnds(words, span, startWord);
  const start = extent.start + ((startWord - extent.start) | 0);
  if (length < 0 || length > MOST_BYTES) throw damaged(column.file("data").path, "an entry points outside its block");
  heap = withRoom(heap, length);
  const bytes = heap.subarray(0, length);
  column.readHeap(bytes, start, block);
  return { ends: words.subarray(0, span), bytes };
}

/** Overwrites the entries with the ends that they give. Returns the last, or -1 if they do not rise. */
function toEnds(entries: Int32Array, count: number, startWord: number): number {
  let [last, signs] = [0, 0];
  for (let row = 0; row < count; row++) {
    const flip = entries[2 * row + 3] >> 31;
    const end = ((entries[2 * row + 2] ^ flip) - startWord) | 0;
    signs |= end | (end - last);
    entries[row] = end ^ flip;
    last = end;
  }
  return signs < 0 ? -1 : last;
}
