import { bytesOf, type NumberArray } from "./lanes.js";
import { instantiate } from "./module.js";

interface Exports {
  readonly HEAP: { value: number };
  packRun(from: number, count: number, width: number, to: number): number;
  unpackRuns(from: number, end: number, width: number, to: number, count: number): number;
  lookUp(entries: number, size: number, ids: number, count: number, to: number): void;
  delta(from: number, count: number, size: number, to: number): number;
  undelta(from: number, end: number, size: number, to: number, count: number): number;
}

/** Integers as Parquet stores them. */
export type Integers = Int32Array | BigInt64Array;

const SPARE_BYTES = 48;
const WASM_PAGE_BYTES = 2 ** 16;

/** The loops behind Parquet's bit-packed encodings. Every result is valid only until the next call. */
class PageKernels {
  readonly #kernels = instantiate<Exports>("pages");
  readonly #start = this.#kernels.HEAP.value;

  /** Values of `width` bits in the hybrid of repeated and packed runs. */
  packRun(values: Int32Array, width: number): Uint8Array {
    const to = this.#load(bytesOf(values), values.byteLength);
    return this.#written(to, this.#kernels.packRun(this.#start, values.length, width, to));
  }

  /** The reverse of {@link packRun}. Throws unless there are `count` values, all below `limit`. */
  unpackRuns(bytes: Uint8Array, width: number, count: number, limit: number): Int32Array {
    const to = this.#load(bytes, 4 * count);
    const greatest =
      width > 32 ? -1 : this.#kernels.unpackRuns(this.#start, this.#start + bytes.length, width, to, count);
    if (greatest < 0 || (count > 0 && greatest >= limit)) throw new Error("a run of values is malformed");
    return new Int32Array(this.#kernels.memory.buffer, to, count);
  }

  /** The bytes of the entries, of 4 or 8 bytes each, that these ids choose. The ids must be in range. */
  lookUp(entries: NumberArray, ids: Int32Array): Uint8Array {
    const size = entries.BYTES_PER_ELEMENT;
    const idsAt = this.#load(bytesOf(entries), (4 + size) * ids.length);
    const to = idsAt + ids.byteLength;
    new Int32Array(this.#kernels.memory.buffer, idsAt, ids.length).set(ids);
    this.#kernels.lookUp(this.#start, size, idsAt, ids.length, to);
    return this.#written(to, to + size * ids.length);
  }

  /** Integers as packed differences. */
  delta(values: Integers): Uint8Array {
    const to = this.#load(bytesOf(values), 2 * values.byteLength + 1024);
    return this.#written(to, this.#kernels.delta(this.#start, values.length, values.BYTES_PER_ELEMENT, to));
  }

  /** The reverse of {@link delta}, with the number of bytes that the values took. */
  undelta(bytes: Uint8Array, size: number, count: number): { values: Integers; length: number } {
    const to = this.#load(bytes, size * count);
    const end = this.#kernels.undelta(this.#start, this.#start + bytes.length, size, to, count);
    if (end === 0) throw new Error("delta-coded values are malformed");
    const values = new (size === 8 ? BigInt64Array : Int32Array)(this.#kernels.memory.buffer, to, count);
    return { values, length: end - this.#start };
  }

  /** Copies the input in with zeros after it, and returns where the output goes. */
  #load(input: Uint8Array, outputBytes: number): number {
    const { memory } = this.#kernels;
    const to = this.#start + 16 * Math.ceil(input.length / 16) + SPARE_BYTES;
    const missing = to + outputBytes + SPARE_BYTES - memory.buffer.byteLength;
    if (missing > 0) memory.grow(Math.ceil(missing / WASM_PAGE_BYTES));
    const heap = new Uint8Array(memory.buffer);
    heap.set(input, this.#start);
    heap.fill(0, this.#start + input.length, to);
    return to;
  }

  #written(start: number, end: number): Uint8Array {
    return new Uint8Array(this.#kernels.memory.buffer, start, end - start);
  }
}

let loaded: PageKernels | undefined;

/** The page kernels, loaded on first use. */
export function pageKernels(): PageKernels {
  loaded ??= new PageKernels();
  return loaded;
}
