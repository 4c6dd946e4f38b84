import { SplayedError } from "../errors.js";
import { withRoom } from "./column-builder.js";
import type { Dictionary } from "./column-source.js";
import { type EncodedValues, endOf } from "./row-batch.js";
import type { PackedTexts } from "./text-index.js";

/**
 * A cell is four words. The first three hold a short text itself, so that finding it takes one cache miss, or a long
 * one's hash, length and start. The last holds the id plus one (so that zero is empty) and, above it, the kind.
 */
const [HASH, LENGTH, START, TAG, CELL] = [0, 1, 2, 3, 4];
const ID_BITS = 25;
/** A short text's kind is its length. */
const LONG = 13;
/** For each length of short text, which bits of its three words it fills. */
const FILLED = Int32Array.from({ length: 3 * LONG }, (_, at) => {
  const bytes = Math.max(0, Math.floor(at / 3) - 4 * (at % 3));
  return bytes >= 4 ? -1 : 2 ** (8 * bytes) - 1;
});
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
  /** The cells that are being looked for, and where each search starts. */
  readonly #sought = new Int32Array(CELL * STEP_ROWS);
  readonly #homes = new Int32Array(STEP_ROWS);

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
    this.#seek(0, viewOf(bytes), bytes.length, 0, bytes.length);
    return this.#find(0, bytes, 0, bytes.length);
  }

  /** Sets each `ids[i]` to the id of value `rows[i]`, or to -1 for null. */
  assign({ bytes, ends }: EncodedValues, rows: Uint16Array, ids: Int32Array): void {
    this.#makeRoom(rows.length, bytes.length);
    const view = viewOf(bytes);
    const cells = this.#cells;
    const homes = this.#homes;
    for (let from = 0; from < rows.length; from += STEP_ROWS) {
      const count = Math.min(STEP_ROWS, rows.length - from);
      for (let at = 0; at < count; at++) {
        const row = rows[from + at];
        this.#seek(at, view, bytes.length, endOf(ends, row - 1), endOf(ends, row));
      }
      // In loops this short, the processor waits for many cache misses at once.
      for (let at = 0; at < count; at++) ids[from + at] = cells[homes[at] + TAG];
      for (let at = 0; at < count; at++) {
        if (ids[from + at] >> ID_BITS === LONG) ids[from + at] = this.#bytes[cells[homes[at] + START]];
      }
      for (let at = 0; at < count; at++) {
        const row = rows[from + at];
        ids[from + at] = ends[row] < 0 ? -1 : this.#find(at, bytes, endOf(ends, row - 1), ends[row]);
      }
    }
  }

  /** Starts search number `at`. */
  #seek(at: number, view: DataView, viewLength: number, start: number, end: number): void {
    const sought = this.#sought;
    const cell = CELL * at;
    const kind = Math.min(LONG, end - start);
    if (kind === LONG) {
      sought[cell + HASH] = hashOf(view, start, end);
      sought[cell + LENGTH] = end - start;
    } else if (start + 12 <= viewLength) {
      sought[cell] = view.getInt32(start, true) & FILLED[3 * kind];
      sought[cell + 1] = view.getInt32(start + 4, true) & FILLED[3 * kind + 1];
      sought[cell + 2] = view.getInt32(start + 8, true) & FILLED[3 * kind + 2];
    } else {
      sought[cell] = sought[cell + 1] = sought[cell + 2] = 0;
      for (let byte = 0; byte < kind; byte++)
        sought[cell + (byte >> 2)] |= view.getUint8(start + byte) << (8 * (byte & 3));
    }
    sought[cell + TAG] = kind << ID_BITS;
    this.#homes[at] = homeOf(sought, cell, this.#cells.length);
  }

  /** Ends search number `at`. A text that is new is added. */
  #find(at: number, bytes: Uint8Array, start: number, end: number): number {
    const cells = this.#cells;
    const sought = this.#sought;
    const own = CELL * at;
    const isLong = end - start >= LONG;
    let cell = this.#homes[at];
    for (; cells[cell + TAG] !== 0; cell = (cell + CELL) & (cells.length - 1)) {
      const idPlusOne = cells[cell + TAG] ^ sought[own + TAG];
      if ((cells[cell] ^ sought[own]) | (cells[cell + 1] ^ sought[own + 1]) | (idPlusOne >> ID_BITS)) continue;
      if (isLong ? this.#has(cells[cell + START], bytes, start, end) : cells[cell + 2] === sought[own + 2]) {
        return idPlusOne - 1;
      }
    }
    let length = this.#length;
    for (let word = 0; word < CELL; word++) cells[cell + word] = sought[own + word];
    if (isLong) cells[cell + START] = length;
    for (let byte = start; byte < end; byte++) this.#bytes[length++] = bytes[byte];
    this.#ends[this.size] = length;
    cells[cell + TAG] |= ++this.size;
    return this.size - 1;
  }

  /** Whether the bytes kept from `ownStart` on are these. */
  #has(ownStart: number, bytes: Uint8Array, start: number, end: number): boolean {
    const own = this.#bytes;
    while (start < end && bytes[start] === own[ownStart++]) start++;
    return start === end;
  }

  get #length(): number {
    return this.size === 0 ? 0 : this.#ends[this.size - 1];
  }

  /** For so many more texts, of so many bytes in all. */
  #makeRoom(texts: number, bytes: number): void {
    const length = this.#length + bytes;
    if (this.size >= MOST_TEXTS || length > MOST_BYTES) {
      const message = "A text key may have 16,777,216 distinct values, and 2 GiB of them.";
      throw new SplayedError("LIMIT", `${message} Filter the rows before grouping them.`);
    }
    this.#bytes = withRoom(this.#bytes, length);
    this.#ends = withRoom(this.#ends, this.size + texts);
    while (4 * CELL * (this.size + texts) > 3 * this.#cells.length) this.#cells = doubled(this.#cells);
  }
}

function viewOf({ buffer, byteOffset, byteLength }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}

function mix(hash: number, word: number): number {
  return Math.imul(hash ^ (hash >>> 15) ^ word, 0x9e3779b1);
}

/** Of at least four bytes. */
function hashOf(view: DataView, start: number, end: number): number {
  let hash = 0;
  for (let at = start; at + 4 < end; at += 4) hash = mix(hash, view.getInt32(at, true));
  return mix(hash, view.getInt32(end - 4, true));
}

/** Where the search for a cell starts, in a table of so many words. */
function homeOf(cells: Int32Array, cell: number, tableWords: number): number {
  const last = cells[cell + TAG] >> ID_BITS === LONG ? 0 : cells[cell + 2];
  const hash = mix(mix(mix(mix(0, cells[cell]), cells[cell + 1]), last), 0);
  return (hash >>> (Math.clz32(tableWords) + 1)) & -CELL;
}

function doubled(cells: Int32Array): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(2 * cells.length);
  for (let from = 0; from < cells.length; from += CELL) {
    if (cells[from + TAG] === 0) continue;
    let to = homeOf(cells, from, larger.length);
    while (larger[to + TAG] !== 0) to = (to + CELL) & (larger.length - 1);
    for (let word = 0; word < CELL; word++) larger[to + word] = cells[from + word];
  }
  return larger;
}
