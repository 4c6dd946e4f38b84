import { type CellLoop, SYMBOL_SLOT_BYTES } from "../../kernels/csv.js";
import type { Grid } from "../formats/grid.js";

const MOST_SYMBOLS = 2 ** 16;
/** Shared between a file's columns, so that memory is bounded however many there are. */
const MOST_SYMBOLS_IN_ALL = 2 ** 19;
const CHARACTERS_PER_SYMBOL = 64;
const FIRST_SLOTS = 64;

const mostSymbols = (columnCount: number): number => Math.min(MOST_SYMBOLS, MOST_SYMBOLS_IN_ALL / columnCount);

/** Whether so many distinct texts, of so many characters in all, are more than a column of symbols should have. */
export function isTooVaried(count: number, characters: number, columnCount: number): boolean {
  return Math.max(count, characters / CHARACTERS_PER_SYMBOL) > mostSymbols(columnCount);
}

/** The distinct text of one column, with a cache in the kernel so that only new text becomes a string. */
export class Dictionary {
  /** By id. */
  texts: string[] = [];
  readonly #grid: Grid;
  readonly #width: number;
  readonly #ids = new Map<string, number>();
  #characters = 0;
  #cache = 0;
  #slots = 0;
  #usedSlots = 0;

  constructor(grid: Grid) {
    this.#grid = grid;
    this.#width = grid.width;
    this.#emptyCache(FIRST_SLOTS);
  }

  /** Whether it holds more than a column of symbols should. */
  get isOverfull(): boolean {
    return isTooVaried(this.texts.length, this.#characters, this.#width);
  }

  /** Reads the ids of the text that has been seen. */
  readonly loop: CellLoop = (cells, stride, row, rows, out) =>
    this.#grid.kernel.exports.readSymbols(cells, stride, row, rows, out, this.#cache, this.#slots);

  /** The id of a cell that the loop left, whose text this is. */
  idOf(field: number, row: number, text: string): number {
    let id = this.#ids.get(text);
    if (id === undefined) {
      id = this.texts.push(text) - 1;
      this.#ids.set(text, id);
      this.#characters += text.length;
    }
    // A collision costs more than the lookup, so the cache is kept sparse. A larger one fills again from the map.
    if (8 * this.#usedSlots >= this.#slots && this.#slots < 2 * mostSymbols(this.#width))
      this.#emptyCache(2 * this.#slots);
    if (2 * this.#usedSlots < this.#slots) {
      const grid = this.#grid;
      this.#usedSlots += grid.kernel.exports.rememberSymbol(grid.cellAt(field, row), id, this.#cache, this.#slots);
    }
    return id;
  }

  /** Starts again with no text. */
  clear(): void {
    this.texts = [];
    this.#ids.clear();
    this.#characters = 0;
    this.#emptyCache(this.#slots);
  }

  #emptyCache(slots: number): void {
    const { kernel } = this.#grid;
    if (slots !== this.#slots) this.#cache = kernel.allocate(slots * SYMBOL_SLOT_BYTES);
    kernel.bytes.fill(0, this.#cache, this.#cache + slots * SYMBOL_SLOT_BYTES);
    this.#slots = slots;
    this.#usedSlots = 0;
  }
}
