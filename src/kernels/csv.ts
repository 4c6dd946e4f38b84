import { SplayedError } from "../errors.js";
import { instantiate } from "./module.js";

/** The cells of one column from `row` on, `stride` bytes apart, and the array that their values go to. */
type Run = [cells: number, stride: number, row: number, rows: number, out: number];

/** Reads cells until it meets one that it cannot take, and returns that one's row, or else `rows`. */
export type CellLoop = (...run: Run) => number;

/** What `assembly/csv.ts` exports. Its source documents each function. */
export interface CsvExports {
  heapBase(): number;
  scan(state: number): number;
  readInt32s: CellLoop;
  readBooleans: CellLoop;
  readTimes: CellLoop;
  readInt64s(...args: [...Run, highest: bigint]): number;
  readCounts(...args: [...Run, lowest: bigint, highest: bigint, places: number]): number;
  readFloats(...args: [...Run, mark: number]): number;
  readDates(...args: [...Run, order: number]): number;
  readInstants(...args: [...Run, order: number, from: number, to: number, offset: number]): number;
  readSymbols(...args: [...Run, cache: number, slots: number]): number;
  rememberSymbol(cell: number, id: number, cache: number, slots: number): number;
  readStrings(cells: number, stride: number, rows: number, out: number, bytes: number): number;
}

/** Why `scan` returned. */
export const ScanStop = { full: 0, drained: 1, irregular: 2, unclosedQuote: 3, textAfterQuote: 4 } as const;

/** The index of each 32-bit word in the state of a scan. */
export const ScanWord = {
  position: 0,
  line: 1,
  end: 2,
  isLast: 3,
  delimiter: 4,
  isPadded: 5,
  width: 6,
  mostCells: 7,
  cells: 8,
  marks: 9,
  spare: 10,
  row: 11,
  rowLimit: 12,
  cellCount: 13,
  plainFrom: 14,
} as const;

/** The `order` that the loops for dates take. With 0 they read only dates that start with a four-digit year. */
export const ORDER_CODES = { ymd: 0, dmy: 1, mdy: 2 } as const;

/** The size of one slot in a symbol cache. */
export const SYMBOL_SLOT_BYTES = 40;

/** A cell's kind is kept in the bits of its end above these, so no address may need more. */
export const ADDRESS_BITS = 30;

const PAGE_BYTES = 65_536;
/** Vector loads and stores may run this far past the end of what they work on. */
const OVERRUN_BYTES = 128;

/** An instance of the importer's kernel, and an allocator for its memory. */
export class CsvKernel {
  readonly exports = instantiate<CsvExports>("csv");
  /** Views of all of the memory. `allocate` may replace them, and then older views are empty. */
  bytes: Buffer = Buffer.from(this.exports.memory.buffer);
  words: Uint32Array = new Uint32Array(this.exports.memory.buffer);
  #top = this.exports.heapBase();

  /** The address of `size` bytes that hold anything at all. */
  allocate(size: number): number {
    const address = Math.ceil(this.#top / 64) * 64;
    this.#top = address + size + OVERRUN_BYTES;
    if (this.#top >= 2 ** ADDRESS_BITS) throw new SplayedError("LIMIT", "Reading this file needs too much memory.");
    if (this.#top > this.bytes.length) {
      const { memory } = this.exports;
      memory.grow(Math.ceil((this.#top - this.bytes.length) / PAGE_BYTES));
      this.bytes = Buffer.from(memory.buffer);
      this.words = new Uint32Array(memory.buffer);
    }
    return address;
  }

  /** Takes back everything that was allocated. */
  reset(): void {
    this.#top = this.exports.heapBase();
  }
}
