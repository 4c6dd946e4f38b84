import type { NumberArray } from "../kernels/lanes.js";
import { wordsOf } from "../rows/chunk-copy.js";
import { withRoom } from "../rows/column-builder.js";

const FIRST_CELLS = 1024;

/** The distinct numbers of a column chunk, told apart by their bits, in the order in which they were met. */
export class NumberDictionary {
  size = 0;
  /** One or two for each entry. */
  #words = new Int32Array(FIRST_CELLS);
  /** Open addressing, at most a quarter full. Each cell is an id plus one. */
  #cells = new Int32Array(FIRST_CELLS);
  readonly #stride: number;

  /** For values of 4 or 8 bytes. */
  constructor(width: number) {
    this.#stride = width / 4;
  }

  /** The entries as bare numbers. */
  get bytes(): Uint8Array {
    return new Uint8Array(this.#words.buffer, 0, 4 * this.#stride * this.size);
  }

  /** Finds each value's id. If that would take more than `limit` entries it adds none, and must not be used again. */
  assign(values: NumberArray, ids: Int32Array, limit: number): boolean {
    const words = wordsOf(values) as Int32Array;
    const stride = this.#stride;
    const before = this.size;
    for (let row = 0; this.size <= limit; row++) {
      row = findKnown(words, stride, this.#cells, this.#words, ids, row);
      if (row === ids.length) return true;
      ids[row] = this.#add(words[stride * row], words[stride * row + stride - 1]);
    }
    this.size = before;
    return false;
  }

  #add(low: number, high: number): number {
    const stride = this.#stride;
    const id = this.size++;
    this.#words = withRoom(this.#words, stride * this.size);
    this.#words[stride * id] = low;
    this.#words[stride * id + stride - 1] = high;
    const isCrowded = 4 * this.size > this.#cells.length;
    if (isCrowded) this.#cells = new Int32Array(4 * this.#cells.length);
    const [cells, words] = [this.#cells, this.#words];
    for (let next = isCrowded ? 0 : id; next <= id; next++) {
      let cell = hashOf(words[stride * next], words[stride * next + stride - 1]) >>> (Math.clz32(cells.length) + 1);
      while (cells[cell] > 0) cell = (cell + 1) & (cells.length - 1);
      cells[cell] = next + 1;
    }
    return id;
  }
}

function hashOf(low: number, high: number): number {
  return Math.imul(low + Math.imul(high ^ (high >>> 15), 0x85ebca6b), 0x9e3779b1);
}

/** Sets ids from row `from` on, as far as the first value that is not an entry, and returns that value's row. */
function findKnown(
  values: Int32Array,
  stride: number,
  cells: Int32Array,
  entries: Int32Array,
  ids: Int32Array,
  from: number,
): number {
  const shift = Math.clz32(cells.length) + 1;
  const last = stride - 1;
  for (let row = from; row < ids.length; row++) {
    const low = values[stride * row];
    const high = values[stride * row + last];
    let cell = hashOf(low, high) >>> shift;
    let id = cells[cell] - 1;
    while (id >= 0 && (entries[stride * id] !== low || entries[stride * id + last] !== high)) {
      cell = (cell + 1) & (cells.length - 1);
      id = cells[cell] - 1;
    }
    if (id < 0) return row;
    ids[row] = id;
  }
  return ids.length;
}
