import { withRoom } from "../../rows/column-builder.js";
import { FIRST_OVERFLOW_KEY } from "./hash-table-source.js";

/** An entry is its slot plus one (so that zero is an empty bucket), the next entry of its chain, and its key's words. */
const SLOT = 0;
const NEXT = 1;
const KEY = 2;

/**
 * A chained hash table from keys of `width` words to slots, which count up from 0. The first entry of each bucket is in
 * the main part, so most look-ups touch one cache line; the others follow in the overflow, which is the array's end.
 */
export class HashEntries {
  /** A power of two. */
  readonly buckets: number;
  size = 0;
  overflowSize = 0;
  readonly #width: number;
  #entries: Int32Array;
  /** By slot, where its entry starts. */
  #starts: Int32Array;

  constructor(width: number, buckets: number) {
    this.buckets = buckets;
    this.#width = width;
    this.#entries = new Int32Array(1.5 * buckets * (KEY + width));
    this.#starts = new Int32Array(buckets);
  }

  /** Where a slot's entry is, as a row key of a `HashTableColumnSource`. */
  rowKeyOf(slot: number): number {
    const entry = this.#starts[slot] / (KEY + this.#width);
    return entry < this.buckets ? entry : FIRST_OVERFLOW_KEY + entry - this.buckets;
  }

  /** Sets `slots[i]` to the slot of the `i`th key of `words`. A key that is new takes the next slot. */
  assign(words: Int32Array, slots: Int32Array): void {
    const width = this.#width;
    const stride = KEY + width;
    const shift = Math.clz32(this.buckets) + 1;
    // Room for every key to be new, so that the arrays stay the same throughout the loop.
    this.#entries = withRoom(this.#entries, (this.buckets + this.overflowSize + slots.length) * stride);
    this.#starts = withRoom(this.#starts, this.size + slots.length);
    const entries = this.#entries;

    for (let row = 0, key = 0; row < slots.length; row++, key += width) {
      let hash = 0;
      for (let word = 0; word < width; word++) hash = Math.imul(hash ^ (hash >>> 15) ^ words[key + word], 0x9e3779b1);
      let start = (hash >>> shift) * stride;
      while (entries[start + SLOT] !== 0) {
        let same = 0;
        while (same < width && entries[start + KEY + same] === words[key + same]) same++;
        if (same === width) break;
        if (entries[start + NEXT] === 0) entries[start + NEXT] = (this.buckets + this.overflowSize++) * stride;
        start = entries[start + NEXT];
      }
      if (entries[start + SLOT] === 0) {
        for (let word = 0; word < width; word++) entries[start + KEY + word] = words[key + word];
        this.#starts[this.size] = start;
        entries[start + SLOT] = ++this.size;
      }
      slots[row] = entries[start + SLOT] - 1;
    }
  }

  /** The same keys with the same slots, in this many buckets. */
  rehashed(buckets: number): HashEntries {
    const width = this.#width;
    const words = new Int32Array(this.size * width);
    for (let slot = 0; slot < this.size; slot++) {
      for (let word = 0; word < width; word++)
        words[slot * width + word] = this.#entries[this.#starts[slot] + KEY + word];
    }
    const larger = new HashEntries(width, buckets);
    larger.assign(words, new Int32Array(this.size));
    return larger;
  }
}
