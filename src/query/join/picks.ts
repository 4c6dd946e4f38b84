import { maskLength } from "../../kernels/blocks.js";
import { BLOCK_ROWS } from "../../kernels/lanes.js";
import { type Chunk, fillChunk, newChunk } from "../../rows/chunk.js";
import { gatherValues } from "../../rows/chunk-copy.js";
import { withRoom } from "../../rows/column-builder.js";
import type { ColumnReader } from "../../rows/column-source.js";
import { keepWhere, type RowSlice } from "../../rows/row-slice.js";
import type { ColumnType } from "../../schema/column-type.js";
import { tighten } from "../filter/masks.js";
import type { HeldRows } from "./held-rows.js";
import type { RightBlock } from "./right-blocks.js";

const BLOCK_WORDS = BLOCK_ROWS / 32;
/** A left row's place, while it is being worked out, if its match has no bit. */
const [NO_MATCH, HELD] = [-1, -2];

/**
 * Reads right columns for some left rows: each matched row once, and then a copy for each row that it serves. Its
 * arrays are used again for each slice, since allocating them would take as long as filling them.
 */
export class Picks {
  readonly #blocks: readonly RightBlock[];
  /** A bit for each matched row, in a stretch for each block that has one. */
  #bits = new Int32Array(0);
  /** By block, the number of the first bit of its stretch, while they are being set. Otherwise -1. */
  readonly #starts: Int32Array;
  /** For each word of the bits, how many are set before it. */
  #before = new Int32Array(1);
  /** For each left row, the place of its value among those that are read. Held ones are put after them, then a null. */
  #places = new Int32Array(0);
  #slices: RowSlice[] = [];
  #held: HeldRows | undefined;
  /** The matches that are held, by their places there. */
  #heldRows = new Int32Array(BLOCK_ROWS);
  readonly #buffers = new Map<ColumnType, Chunk>();

  constructor(blocks: readonly RightBlock[]) {
    this.#blocks = blocks;
    this.#starts = new Int32Array(blocks.length).fill(-1);
  }

  /** Prepares for other left rows. `matches` has a position and a block for each, or -1. */
  plan(matches: Int32Array, held: HeldRows | undefined): void {
    this.#held = held;
    const count = matches.length / 2;
    this.#places = withRoom(new Int32Array(this.#places.buffer), count).subarray(0, count);
    const met = this.#mark(matches);
    const [bits, words] = [this.#bits, BLOCK_WORDS * met.length];
    this.#before = withRoom(this.#before, words + 1);
    const before = this.#before;
    for (let word = 0; word < words; word++) before[word + 1] = before[word] + countBits(bits[word]);
    rank(this.#places, bits, before, before[words], before[words] + this.#heldRows.length);
    this.#slices = met.map((block, index) => {
      const word = BLOCK_WORDS * index;
      const stretch = new Uint8Array(bits.buffer, 4 * word, 4 * BLOCK_WORDS);
      return tighten(pick(this.#blocks[block].rows, stretch, before[word + BLOCK_WORDS] - before[word]));
    });
  }

  /** Puts the values into the chunk, from position `at` on. */
  fill(name: string, type: ColumnType, reader: ColumnReader, into: Chunk, at: number): void {
    const values = this.#buffers.get(type) ?? newChunk(type, BLOCK_ROWS + 1);
    this.#buffers.set(type, values);
    let filled = 0;
    for (const rows of this.#slices) {
      reader.fill(values, filled, rows);
      filled += rows.count;
    }
    if (this.#held) gatherValues(this.#held.column(name), 0, this.#heldRows, values, filled);
    fillChunk(type, values, filled + this.#heldRows.length, 1, null);
    gatherValues(values, 0, this.#places, into, at);
  }

  /**
   * Sets the bits, and each place to the number of its bit, or else to `HELD` less its place among the held matches.
   * Returns the blocks in the order of their stretches.
   */
  #mark(matches: Int32Array): number[] {
    const [starts, places] = [this.#starts, this.#places];
    const met: number[] = [];
    const heldRows = new Int32Array(this.#heldRows.buffer);
    let heldCount = 0;
    for (let row = 0; row < places.length; row++) {
      const block = matches[2 * row + 1];
      const firstHeld = this.#held?.firstRowOf(block);
      if (firstHeld !== undefined) {
        places[row] = HELD - heldCount;
        heldRows[heldCount++] = firstHeld + matches[2 * row];
        continue;
      }
      if (block >= 0 && starts[block] < 0) starts[block] = BLOCK_ROWS * (met.push(block) - 1);
      places[row] = block < 0 ? NO_MATCH : starts[block] + matches[2 * row];
    }
    for (const block of met) starts[block] = -1;
    this.#heldRows = heldRows.subarray(0, heldCount);
    // New, since a slice's mask is never changed once it is made.
    this.#bits = new Int32Array(BLOCK_WORDS * met.length);
    setBits(places, this.#bits);
    return met;
  }
}

function setBits(places: Int32Array, bits: Int32Array): void {
  for (let row = 0; row < places.length; row++) if (places[row] >= 0) bits[places[row] >> 5] |= 1 << places[row];
}

/** Turns the number of each bit into how many set bits come before it. */
function rank(
  places: Int32Array,
  bits: Int32Array,
  before: Int32Array,
  placeOfHeld: number,
  placeOfNull: number,
): void {
  for (let row = 0; row < places.length; row++) {
    const bit = places[row];
    if (bit >= 0) places[row] = before[bit >> 5] + countBits(bits[bit >> 5] & ~(-1 << bit));
    else places[row] = bit === NO_MATCH ? placeOfNull : placeOfHeld + HELD - bit;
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
