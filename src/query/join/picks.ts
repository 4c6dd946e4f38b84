import { maskLength } from "../../kernels/blocks.js";
import { BLOCK_ROWS } from "../../kernels/lanes.js";
import { type Chunk, fillChunk, newChunk } from "../../rows/chunk.js";
import { gatherValues } from "../../rows/chunk-copy.js";
import { withRoom } from "../../rows/column-builder.js";
import type { ColumnReader } from "../../rows/column-source.js";
import { keepWhere, type RowSlice } from "../../rows/row-slice.js";
import type { ColumnType } from "../../schema/column-type.js";
import { tighten } from "../filter/masks.js";
import type { RightBlock } from "./right-blocks.js";

const BLOCK_WORDS = BLOCK_ROWS / 32;

/** How to read a right column for some left rows: each matched row once, and then a copy for each row that it serves. */
export class Picks {
  readonly #slices: RowSlice[];
  /** How many rows the slices have. A null is put after them. */
  readonly #size: number;
  /** For each left row, the place of its value among those that are read. */
  readonly #places: Int32Array;

  /** `matches` has a position and a block for each left row, or -1. */
  constructor(matches: Int32Array, blocks: readonly RightBlock[]) {
    const starts = new Map<number, number>();
    this.#places = new Int32Array(matches.length / 2);
    const bits = mark(matches, starts, this.#places);
    const before = new Int32Array(BLOCK_WORDS * starts.size + 1);
    for (let word = 1; word < before.length; word++) before[word] = before[word - 1] + countBits(bits[word - 1]);
    this.#size = before[before.length - 1];
    rank(this.#places, bits, before, this.#size);
    this.#slices = Array.from(starts, ([block, start]) => {
      const word = start / 32;
      const count = before[word + BLOCK_WORDS] - before[word];
      return tighten(pick(blocks[block].rows, new Uint8Array(bits.buffer, start / 8, BLOCK_ROWS / 8), count));
    });
  }

  /** Puts the values into the chunk, from position `at` on. */
  fill(type: ColumnType, reader: ColumnReader, into: Chunk, at: number): void {
    const values = newChunk(type, this.#size + 1);
    let filled = 0;
    for (const rows of this.#slices) {
      reader.fill(values, filled, rows);
      filled += rows.count;
    }
    fillChunk(type, values, filled, 1, null);
    gatherValues(values, 0, this.#places, into, at);
  }
}

/** Sets a bit for each matched row, in a stretch of bits for each block. Notes where each stretch and each bit lies. */
function mark(matches: Int32Array, starts: Map<number, number>, places: Int32Array): Int32Array {
  let bits = new Int32Array(8 * BLOCK_WORDS);
  for (let row = 0, current = -1, start = 0; row < places.length; row++) {
    const block = matches[2 * row + 1];
    if (block < 0) {
      places[row] = -1;
      continue;
    }
    if (block !== current) {
      if (!starts.has(block)) starts.set(block, BLOCK_ROWS * starts.size);
      bits = withRoom(bits, BLOCK_WORDS * starts.size);
      start = starts.get(block) as number;
      current = block;
    }
    const bit = start + matches[2 * row];
    bits[bit >> 5] |= 1 << bit;
    places[row] = bit;
  }
  return bits;
}

/** Turns the number of each bit into how many set bits come before it. */
function rank(places: Int32Array, bits: Int32Array, before: Int32Array, placeOfNull: number): void {
  for (let row = 0; row < places.length; row++) {
    const bit = places[row];
    places[row] = bit < 0 ? placeOfNull : before[bit >> 5] + countBits(bits[bit >> 5] & ~(-1 << bit));
  }
}

function countBits(word: number): number {
  const pairs = (word - ((word >>> 1) & 0x55555555)) | 0;
  const fours = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** The rows whose positions in the slice have their bits set. */
function pick(rows: RowSlice, bits: Uint8Array, count: number): RowSlice {
  if (!rows.mask) return { ...rows, mask: bits.subarray(0, maskLength(rows.span)), count };
  return keepWhere(rows, (position) => ((bits[position >> 3] >> (position & 7)) & 1) === 1);
}
