import { SplayedError } from "../../errors.js";
import { withRoom } from "../../rows/column-builder.js";
import type { RowKeys } from "../../rows/column-source.js";
import { FIRST_OVERFLOW_KEY } from "./hash-table-source.js";

/** Where an entry is: in its bucket, or chained from it. */
export type Part = "main" | "overflow";

/** An entry is its slot plus one (so that zero is an empty bucket), the next entry of its chain, and its key's words. */
const SLOT = 0;
const NEXT = 1;
const KEY = 2;

const FIRST_BUCKETS = 1024;
const MOST_LOAD = 0.75;
/** Up to this many buckets the table grows fourfold, which spares rehashing. After that, memory matters more. */
const SMALL_BUCKETS = 2 ** 19;
const MOST_GROUPS = 2 ** 24;
/** Keeps the index of every word within 31 bits, empty buckets included. */
const MOST_WORDS_IN_USE = 2 ** 28;

/**
 * A chained hash table from keys of `width` words to slots, which count up from 0. The first entry of each bucket is in
 * the main part, so most look-ups touch one cache line; the others follow in the overflow, which is the array's end.
 */
export class HashEntries {
  readonly width: number;
  size = 0;
  /** Every entry. Adding keys may replace it. */
  words = new Int32Array(0);
  /** A power of two. */
  #buckets = FIRST_BUCKETS;
  #overflowSize = 0;
  /** By slot, where its entry starts. */
  #starts = new Int32Array(0);

  constructor(width: number) {
    this.width = width;
  }

  /** Sets `slots[i]` to the slot of the `i`th key of `keys`. A key that is new takes the next slot. */
  assign(keys: Int32Array, slots: Int32Array): void {
    this.#probe(keys, slots);
    const most = Math.min(MOST_GROUPS, Math.floor(MOST_WORDS_IN_USE / (KEY + this.width)));
    if (this.size > most) {
      const advice = "Use fewer keys or wider bins, or filter first.";
      throw new SplayedError(
        "LIMIT",
        `A result with these keys may have ${most.toLocaleString("en")} groups. ${advice}`,
      );
    }
    if (this.size > MOST_LOAD * this.#buckets) this.#grow();
  }

  /** One word of the key of each of these slots. */
  keyWords(slots: RowKeys, word: number): Int32Array {
    const found = new Int32Array(slots.length);
    for (let at = 0; at < found.length; at++) found[at] = this.words[this.#starts[slots[at]] + KEY + word];
    return found;
  }

  /** Where the entries of these slots are, as row keys of a `HashTableColumnSource`. */
  rowKeysOf(slots: RowKeys): Int32Array {
    const rowKeys = new Int32Array(slots.length);
    for (let i = 0; i < rowKeys.length; i++) {
      const entry = this.#starts[slots[i]] / (KEY + this.width);
      rowKeys[i] = entry < this.#buckets ? entry : FIRST_OVERFLOW_KEY + (entry - this.#buckets);
    }
    return rowKeys;
  }

  /** Where in `words` the keys of these entries of one part start. */
  keyStarts(part: Part, rowKeys: RowKeys): Int32Array {
    const firstEntry = part === "main" ? 0 : this.#buckets;
    const starts = new Int32Array(rowKeys.length);
    for (let i = 0; i < starts.length; i++) starts[i] = (firstEntry + rowKeys[i]) * (KEY + this.width) + KEY;
    return starts;
  }

  #probe(keys: Int32Array, slots: Int32Array): void {
    const { width } = this;
    const buckets = this.#buckets;
    const stride = KEY + width;
    const shift = Math.clz32(buckets) + 1;
    // Room for every key to be new, so that the arrays stay the same throughout the loop.
    this.words = withRoom(this.words, (buckets + this.#overflowSize + slots.length) * stride);
    this.#starts = withRoom(this.#starts, this.size + slots.length);
    const { words } = this;

    for (let row = 0, key = 0; row < slots.length; row++, key += width) {
      let hash = 0;
      for (let word = 0; word < width; word++) hash = Math.imul(hash ^ (hash >>> 15) ^ keys[key + word], 0x9e3779b1);
      let start = (hash >>> shift) * stride;
      while (words[start + SLOT] !== 0) {
        let same = 0;
        while (same < width && words[start + KEY + same] === keys[key + same]) same++;
        if (same === width) break;
        if (words[start + NEXT] === 0) words[start + NEXT] = (buckets + this.#overflowSize++) * stride;
        start = words[start + NEXT];
      }
      if (words[start + SLOT] === 0) {
        for (let word = 0; word < width; word++) words[start + KEY + word] = keys[key + word];
        this.#starts[this.size] = start;
        words[start + SLOT] = ++this.size;
      }
      slots[row] = words[start + SLOT] - 1;
    }
  }

  /** Adds the keys again to more buckets, in the order of their slots, so that each gets the slot that it had. */
  #grow(): void {
    const { width, size, words } = this;
    const keys = new Int32Array(size * width);
    for (let slot = 0; slot < size; slot++) {
      for (let word = 0; word < width; word++) keys[slot * width + word] = words[this.#starts[slot] + KEY + word];
    }
    this.#buckets *= this.#buckets <= SMALL_BUCKETS ? 4 : 2;
    this.words = new Int32Array(1.5 * this.#buckets * (KEY + width));
    this.size = 0;
    this.#overflowSize = 0;
    this.#probe(keys, new Int32Array(size));
  }
}
