import { newMask } from "../kernels/blocks.js";
import { BLOCK_ROWS } from "../kernels/lanes.js";
import type { RowKeys } from "./column-source.js";
import { RowSet } from "./row-set.js";
import { keepWhere, offsetsOf, type RowSlice } from "./row-slice.js";

interface MarkedBlock {
  readonly bits: Uint8Array;
  count: number;
  /** The first and the last marked row, as offsets in the block. */
  lowest: number;
  highest: number;
}

/** A set of row keys that takes them in any order, such as the groups that an update has touched. */
export class RowMarks {
  readonly #blocks = new Map<number, MarkedBlock>();

  /** Marks these rows. Marking one again changes nothing. */
  add(rowKeys: RowKeys): this {
    let block: MarkedBlock | undefined;
    let blockStart = 0;
    for (let i = 0; i < rowKeys.length; i++) {
      const rowKey = rowKeys[i];
      if (!block || rowKey < blockStart || rowKey >= blockStart + BLOCK_ROWS) {
        blockStart = rowKey - (rowKey % BLOCK_ROWS);
        block = this.#blocks.get(blockStart) ?? this.#newBlock(blockStart);
      }
      const offset = (rowKey - blockStart) | 0;
      if (isSet(block.bits, offset)) continue;
      block.bits[offset >> 3] |= 1 << (offset & 7);
      block.count++;
      if (offset < block.lowest) block.lowest = offset;
      if (offset > block.highest) block.highest = offset;
    }
    return this;
  }

  /** The rows of the slice that are marked or, with `invert`, those that are not. */
  keep(slice: RowSlice, invert = false): RowSlice {
    const start = slice.first % BLOCK_ROWS;
    const block = this.#blocks.get(slice.first - start);
    if (!block || block.count === BLOCK_ROWS) return allOrNone(slice, (block !== undefined) !== invert);
    const offsets = offsetsOf(slice);
    return keepWhere(slice, (position) => isSet(block.bits, start + offsets[position]) !== invert);
  }

  /** The marked rows, ascending. */
  toRowSet(): RowSet {
    const blocks = [...this.#blocks].sort(([a], [b]) => a - b);
    return RowSet.ofSlices(blocks.map(([blockStart, block]) => sliceOf(blockStart, block)));
  }

  #newBlock(blockStart: number): MarkedBlock {
    const block = { bits: new Uint8Array(BLOCK_ROWS / 8), count: 0, lowest: BLOCK_ROWS, highest: 0 };
    this.#blocks.set(blockStart, block);
    return block;
  }
}

/** The whole slice, or none of it. */
export function allOrNone(slice: RowSlice, isKept: boolean): RowSlice {
  return isKept ? slice : { first: slice.first, span: 0, mask: null, count: 0 };
}

function isSet(bits: Uint8Array, offset: number): boolean {
  return (bits[offset >> 3] & (1 << (offset & 7))) !== 0;
}

/** The span is as short as whole bytes of the mask allow, since a reader on disk reads all of it. */
function sliceOf(blockStart: number, { bits, count, lowest, highest }: MarkedBlock): RowSlice {
  if (count === highest + 1 - lowest) return { first: blockStart + lowest, span: count, mask: null, count };
  const skippedBytes = lowest >> 3;
  const span = highest + 1 - 8 * skippedBytes;
  const mask = newMask(span);
  mask.set(bits.subarray(skippedBytes, (highest >> 3) + 1));
  return { first: blockStart + 8 * skippedBytes, span, mask, count };
}
