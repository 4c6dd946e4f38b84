import type { SplayedError } from "../../errors.js";
import { ADDRESS_BITS, type CellLoop, type CsvKernel } from "../../kernels/csv.js";
import { MAX_COLUMNS } from "../../schema/define-table.js";
import type { ByteCursor } from "../input/byte-cursor.js";
import { refusal } from "../refusal.js";

/** How a cell was written. A nested cell is a JSON array or object. */
export const Kind = { bare: 0, quoted: 1, nested: 2 } as const;

/** A record that could not be divided into the file's fields. */
export interface BadRecord {
  readonly offset: number;
  readonly line: number;
  readonly text: string;
  readonly problem: string;
  readonly advice: string;
}

/** The most rows in a batch. */
const MOST_ROWS = 2 ** 16;
const MOST_CELLS = 2 ** 20;
/** Room for every column, a derived partition column, and some trailing separators. */
export const MOST_FIELDS = MAX_COLUMNS + 64;
/** The longest record, not counting its line break. */
export const MAX_RECORD_BYTES = 64 * 2 ** 20;
const LARGEST_WINDOW = MAX_RECORD_BYTES + 3;
const MARK_BYTES = 12;
const ADDRESS_MASK = 2 ** ADDRESS_BITS - 1;

/** The refusal of a record that is longer than any may be. */
export function tooLong(file: string, line: number): SplayedError {
  const advice = "Look there for a quote or bracket that is never closed.";
  return refusal({ file, line }, "this record is longer than the limit of 64 MiB", advice, "LIMIT");
}

/** A window on a file's content in the kernel's memory, and the cells of one batch of its records, row by row. */
export class Grid {
  /** The addresses of the text in the window. */
  start = 0;
  end = 0;
  /** Whether the content ends where the window does. */
  isLast = false;
  /** As much room as the window has, for cells whose text had to be unescaped. */
  spare = 0;
  /** As much room again, which the text columns of a batch share, and how much of it they have taken. */
  textOut = 0;
  textOutUsed = 0;
  /** Cells per row. */
  width = 1;
  rows = 0;
  badRecords: BadRecord[] = [];
  /** The addresses of the cells, and of the start, line and end of each row's record. */
  readonly cells: number;
  readonly marks: number;
  #capacity = 0;
  #offsetOfStart = 0;

  /** Takes over all of the kernel's memory. */
  constructor(
    readonly kernel: CsvKernel,
    readonly file: string,
    windowBytes = 2 ** 21,
  ) {
    kernel.reset();
    this.cells = kernel.allocate(8 * (MOST_CELLS + MOST_FIELDS));
    this.marks = kernel.allocate(MARK_BYTES * (MOST_ROWS + 1));
    this.#resize(windowBytes);
    this.end = this.start;
  }

  /** The most rows in a batch of this width. */
  get rowLimit(): number {
    return Math.min(MOST_ROWS, Math.floor(MOST_CELLS / this.width));
  }

  /** The size of the window, and so of `spare` and `textOut`. */
  get capacity(): number {
    return this.#capacity;
  }

  /** Starts a batch. */
  empty(): void {
    this.rows = 0;
    this.badRecords = [];
    this.textOutUsed = 0;
  }

  /** Drops the text before `position`, where a record starts on `line`, and reads on. That record moves to `start`. */
  async refill(cursor: ByteCursor, position: number, line: number): Promise<void> {
    const kept = this.end - position;
    this.#offsetOfStart = this.offsetOf(position);
    if (kept === this.#capacity) this.enlarge(line);
    const { bytes } = this.kernel;
    bytes.copyWithin(this.start, position, this.end);
    const free = this.start + kept;
    this.end = free + (await cursor.take(this.#capacity - kept, (piece, at) => bytes.set(piece, free + at)));
    this.isLast = (await cursor.peek()) === undefined;
  }

  /** Moves to a larger window for the sake of the record on `line`, or refuses that record. */
  enlarge(line: number): void {
    if (this.#capacity === LARGEST_WINDOW) throw tooLong(this.file, line);
    this.#resize(Math.min(8 * this.#capacity, LARGEST_WINDOW));
  }

  /** For a reader that fills the window itself: says where in the content its rows come from. */
  rebase(offset: number): void {
    this.#offsetOfStart = offset;
  }

  /** Where an address in the window lies in the content. */
  offsetOf(address: number): number {
    return this.#offsetOfStart + address - this.start;
  }

  /** Notes where a row's record lies. */
  mark(row: number, start: number, line: number, end: number): void {
    const { words } = this.kernel;
    words[this.#markOf(row)] = start;
    words[this.#markOf(row) + 1] = line;
    words[this.#markOf(row) + 2] = end;
  }

  /** Where a row's record starts in the window. */
  addressOf(row: number): number {
    return this.kernel.words[this.#markOf(row)];
  }

  /** The line on which a row's record starts. */
  lineOf(row: number): number {
    return this.kernel.words[this.#markOf(row) + 1];
  }

  /** The text of a row's record. */
  recordOf(row: number): string {
    return this.kernel.bytes.toString("utf8", this.addressOf(row), this.kernel.words[this.#markOf(row) + 2]);
  }

  /** The address of a cell. */
  cellAt(field: number, row: number): number {
    return this.cells + 8 * (row * this.width + field);
  }

  /** Points a cell at its text. */
  put(field: number, row: number, start: number, end: number, kind: number): void {
    const word = this.cellAt(field, row) >>> 2;
    this.kernel.words[word] = start;
    this.kernel.words[word + 1] = end | (kind << ADDRESS_BITS);
  }

  /** Makes a row's cells null from `field` on. */
  clear(field: number, row: number): void {
    this.kernel.words.fill(0, this.cellAt(field, row) >>> 2, this.cellAt(0, row + 1) >>> 2);
  }

  /** One of {@link Kind}. */
  kindOf(field: number, row: number): number {
    return this.kernel.words[(this.cellAt(field, row) >>> 2) + 1] >>> ADDRESS_BITS;
  }

  /** A cell's text, or null if it is empty and unquoted. */
  textOf(field: number, row: number): string | null {
    const { words, bytes } = this.kernel;
    const word = this.cellAt(field, row) >>> 2;
    return words[word] === words[word + 1] ? null : bytes.toString("utf8", words[word], words[word + 1] & ADDRESS_MASK);
  }

  /** Runs a kernel loop down a field with `out` for its values, and calls `visit` on each cell that it leaves. */
  sweep(field: number, out: number, loop: CellLoop | undefined, visit: (row: number) => void): void {
    const { rows } = this;
    const cells = this.cellAt(field, 0);
    for (let row = 0; row < rows; row++) {
      if (loop) row = loop(cells, 8 * this.width, row, rows, out);
      if (row < rows) visit(row);
    }
  }

  #markOf(row: number): number {
    return (this.marks + MARK_BYTES * row) >>> 2;
  }

  #resize(capacity: number): void {
    this.#capacity = capacity;
    this.start = this.kernel.allocate(capacity);
    this.spare = this.kernel.allocate(capacity);
    this.textOut = this.kernel.allocate(capacity);
  }
}
