import { ScanStop, ScanWord } from "../../kernels/csv.js";
import { type Grid, MOST_FIELDS } from "./grid.js";

const LF = 0x0a;
const CR = 0x0d;

/** The kernel's scanner, working through a grid's window. */
export class CsvScanner {
  readonly #grid: Grid;
  readonly #state: number;

  /** @param isPadded Whether spaces around cells are left out of them. */
  constructor(grid: Grid, delimiter: string, isPadded: boolean) {
    this.#grid = grid;
    this.#state = grid.kernel.allocate(4 * Object.keys(ScanWord).length) / 4;
    this.#set("delimiter", delimiter.charCodeAt(0));
    this.#set("isPadded", Number(isPadded));
    this.#set("mostCells", MOST_FIELDS);
    this.#set("cells", grid.cells);
    this.#set("marks", grid.marks);
    this.seek(grid.start, 1);
    this.startBatch();
  }

  /** Where the next record starts. */
  get position(): number {
    return this.#get("position");
  }

  /** The line of the next record. */
  get line(): number {
    return this.#get("line");
  }

  /** How many cells the last irregular record has. */
  get cellCount(): number {
    return this.#get("cellCount");
  }

  /** Goes to the start of a record. */
  seek(position: number, line: number): void {
    this.#set("position", position);
    this.#set("line", line);
    if (position === this.#grid.start) this.#set("plainFrom", position);
  }

  /** Empties the grid. */
  startBatch(): void {
    this.#grid.empty();
    this.#set("spare", this.#grid.spare);
  }

  /** Adds rows to the grid, up to `rowLimit` of them, and returns a {@link ScanStop}. */
  scan(rowLimit: number): number {
    const grid = this.#grid;
    this.#set("end", grid.end);
    this.#set("isLast", Number(grid.isLast));
    this.#set("width", grid.width);
    this.#set("row", grid.rows);
    this.#set("rowLimit", rowLimit);
    const stop = grid.kernel.exports.scan(4 * this.#state);
    grid.rows = this.#get("row");
    return stop;
  }

  /** The cells of the record that the last scan stopped at, or of the row that it filled. */
  cellsOf(row: number, stop: number): (string | null)[] {
    const length = stop === ScanStop.full ? this.#grid.width : Math.min(this.cellCount, MOST_FIELDS);
    return Array.from({ length }, (_, field) => this.#grid.textOf(field, row));
  }

  /** Passes one line, whatever quotes it holds. False if its end is not in the window. */
  skipLine(): boolean {
    const { kernel, end, isLast } = this.#grid;
    let at = this.position;
    while (at < end && kernel.bytes[at] !== LF && kernel.bytes[at] !== CR) at++;
    if (at + 1 >= end && !isLast) return false;
    if (kernel.bytes[at] === CR && kernel.bytes[at + 1] === LF) at++;
    this.seek(Math.min(at + 1, end), this.line + 1);
    return true;
  }

  #get(word: keyof typeof ScanWord): number {
    return this.#grid.kernel.words[this.#state + ScanWord[word]];
  }

  #set(word: keyof typeof ScanWord, value: number): void {
    this.#grid.kernel.words[this.#state + ScanWord[word]] = value;
  }
}
