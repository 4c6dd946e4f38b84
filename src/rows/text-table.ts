import { SplayedError } from "../errors.js";
import { withRoom } from "./column-builder.js";
import type { Dictionary } from "./column-source.js";
import { type EncodedValues, endOf } from "./row-batch.js";
import type { PackedTexts } from "./text-index.js";

/** A cell is a text's hash, its id plus one (so that zero is empty), and where its bytes start and end. */
const [HASH, ID, START, END, CELL] = [0, 1, 2, 3, 4];
/** So many look-ups are started together. What they touch must stay in cache until they end. */
const STEP_ROWS = 128;
const MOST_BYTES = 2 ** 31 - 1;
const MOST_TEXTS = 2 ** 24;

/** Gives each distinct text an id, counting from 0. It works on UTF-8, so stored text need not be decoded to be found. */
export class TextTable implements Dictionary, PackedTexts {
  size = 0;
  #bytes = Buffer.alloc(0);
  #ends = new Int32Array(0);
  /** Open addressing, at most three quarters full. */
  #cells = new Int32Array(CELL * 1024);
  readonly #hashes = new Int32Array(STEP_ROWS);

  get bytes(): Uint8Array {
    return this.#bytes;
  }

  endOf(id: number): number {
    return this.#ends[id];
  }

  get(id: number): string {
    return this.#bytes.toString("utf8", id === 0 ? 0 : this.#ends[id - 1], this.#ends[id]);
  }

  /** The id of one text. */
  idOf(text: string): number {
    const bytes = Buffer.from(text);
    this.#makeRoom(1, bytes.length);
    return this.#find(hashOf(bytes, 0, bytes.length), bytes, 0, bytes.length);
  }

  /** Sets each `ids[i]` to the id of value `rows[i]`, or to -1 for null. */
  assign(values: EncodedValues, rows: Uint16Array, ids: Int32Array): void {
    this.#makeRoom(rows.length, values.bytes.length);
    for (let from = 0; from < rows.length; from += STEP_ROWS) {
      this.#assignStep(values, rows.subarray(from, from + STEP_ROWS), ids.subarray(from, from + STEP_ROWS));
    }
  }

  #assignStep({ bytes, ends }: EncodedValues, rows: Uint16Array, ids: Int32Array): void {
    const hashes = this.#hashes;
    const cells = this.#cells;
    const shift = Math.clz32(cells.length / CELL) + 1;
    for (let at = 0; at < rows.length; at++) hashes[at] = hashOf(bytes, endOf(ends, rows[at] - 1), ends[rows[at]]);
    // In a loop this short, the processor waits for many cache misses at once.
    for (let at = 0; at < rows.length; at++) ids[at] = cells[CELL * (hashes[at] >>> shift) + START];
    for (let at = 0; at < rows.length; at++) ids[at] = this.#bytes[ids[at]];
    for (let at = 0; at < rows.length; at++) {
      const end = ends[rows[at]];
      ids[at] = end < 0 ? -1 : this.#find(hashes[at], bytes, endOf(ends, rows[at] - 1), end);
    }
  }

  #find(hash: number, bytes: Uint8Array, start: number, end: number): number {
    const cells = this.#cells;
    const own = this.#bytes;
    let cell = CELL * (hash >>> (Math.clz32(cells.length / CELL) + 1));
    for (; cells[cell + ID] !== 0; cell = (cell + CELL) & (cells.length - 1)) {
      if (cells[cell + HASH] !== hash || cells[cell + END] - cells[cell + START] !== end - start) continue;
      let at = start;
      for (let other = cells[cell + START]; at < end && bytes[at] === own[other]; other++) at++;
      if (at === end) return cells[cell + ID] - 1;
    }
    let length = this.size === 0 ? 0 : this.#ends[this.size - 1];
    cells[cell + HASH] = hash;
    cells[cell + START] = length;
    for (let at = start; at < end; at++) own[length++] = bytes[at];
    cells[cell + END] = length;
    this.#ends[this.size] = length;
    cells[cell + ID] = ++this.size;
    return this.size - 1;
  }

  /** For so many more texts, of so many bytes in all. */
  #makeRoom(texts: number, bytes: number): void {
    const length = (this.size === 0 ? 0 : this.#ends[this.size - 1]) + bytes;
    if (this.size >= MOST_TEXTS || length > MOST_BYTES) {
      const message = "A text key may have 16,777,216 distinct values, and 2 GiB of them.";
      throw new SplayedError("LIMIT", `${message} Filter the rows before grouping them.`);
    }
    this.#bytes = withRoom(this.#bytes, length);
    this.#ends = withRoom(this.#ends, this.size + texts);
    while (4 * CELL * (this.size + texts) > 3 * this.#cells.length) this.#cells = doubled(this.#cells);
  }
}

function hashOf(bytes: Uint8Array, start: number, end: number): number {
  let hash = end - start;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
    hash = Math.imul(hash ^ (hash >>> 15) ^ word, 0x9e3779b1);
  }
  for (; at < end; at++) hash = Math.imul(hash ^ (hash >>> 15) ^ bytes[at], 0x9e3779b1);
  return Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
}

function doubled(cells: Int32Array): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(2 * cells.length);
  const shift = Math.clz32(larger.length / CELL) + 1;
  for (let from = 0; from < cells.length; from += CELL) {
    if (cells[from + ID] === 0) continue;
    let to = CELL * (cells[from + HASH] >>> shift);
    while (larger[to + ID] !== 0) to = (to + CELL) & (larger.length - 1);
    for (let word = 0; word < CELL; word++) larger[to + word] = cells[from + word];
  }
  return larger;
}
