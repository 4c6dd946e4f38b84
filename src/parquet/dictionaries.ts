import { LANES, type NumberArray } from "../kernels/lanes.js";
import { wordsOf } from "../rows/chunk-copy.js";
import { withRoom } from "../rows/column-builder.js";
import type { Dictionary } from "../rows/column-source.js";

const NULL_ID = LANES.i32.null as number;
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

  /** The id of each value. If that would take more than `limit` entries it adds none, and must not be used again. */
  idsOf(values: NumberArray, limit: number): Int32Array | undefined {
    const [words, stride, before] = [wordsOf(values), this.#stride, this.size];
    const ids = new Int32Array(values.length);
    for (let row = 0; row < ids.length; row++) {
      const low = words[stride * row];
      const high = words[stride * row + stride - 1];
      const cell = this.#cellOf(low, high);
      ids[row] = this.#cells[cell] > 0 ? this.#cells[cell] - 1 : this.#add(cell, low, high);
      if (this.size > limit) break;
    }
    if (this.size <= limit) return ids;
    this.size = before;
    return undefined;
  }

  #cellOf(low: number, high: number): number {
    const cells = this.#cells;
    const words = this.#words;
    const stride = this.#stride;
    let cell =
      Math.imul(low + Math.imul(high ^ (high >>> 15), 0x85ebca6b), 0x9e3779b1) >>> (Math.clz32(cells.length) + 1);
    for (let held = cells[cell]; held > 0; held = cells[cell]) {
      if (words[stride * (held - 1)] === low && words[stride * held - 1] === high) break;
      cell = (cell + 1) & (cells.length - 1);
    }
    return cell;
  }

  #add(cell: number, low: number, high: number): number {
    const stride = this.#stride;
    const id = this.size++;
    const words = withRoom(this.#words, stride * this.size);
    words[stride * id] = low;
    words[stride * this.size - 1] = high;
    this.#words = words;
    this.#cells[cell] = this.size;
    if (4 * this.size > this.#cells.length) {
      this.#cells = new Int32Array(4 * this.#cells.length);
      for (let at = 0; at < this.size; at++)
        this.#cells[this.#cellOf(words[stride * at], words[stride * (at + 1) - 1])] = at + 1;
    }
    return id;
  }
}

/** The distinct texts of a column chunk, in the order in which they were met. */
export class TextDictionary {
  readonly texts: string[] = [];
  /** Their total length. */
  length = 0;
  readonly #ids = new Map<string, number>();
  /** By an id in another dictionary, the id here plus one. */
  readonly #translations = new WeakMap<Dictionary, Int32Array>();

  /** The id of a text, which is added if it is new. */
  idOf(text: string | null): number {
    if (text === null) return NULL_ID;
    const known = this.#ids.get(text);
    if (known !== undefined) return known;
    this.#ids.set(text, this.texts.length);
    this.length += text.length;
    return this.texts.push(text) - 1;
  }

  /** Turns ids in another dictionary into ids in this one, in place. */
  translate(ids: Int32Array, from: Dictionary): void {
    const known = withRoom(this.#translations.get(from) ?? new Int32Array(0), from.size);
    this.#translations.set(from, known);
    for (let row = 0; row < ids.length; row++) {
      const id = ids[row];
      if (id < 0) continue;
      known[id] ||= this.idOf(from.get(id)) + 1;
      ids[row] = known[id] - 1;
    }
  }
}
