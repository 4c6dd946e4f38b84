import { SplayedError } from "../errors.js";
import { writeInt64 } from "../format/binary.js";
import type { Dictionary } from "../rows/column-source.js";

/** A JavaScript Map holds no more. */
const MOST_SYMBOLS = 2 ** 24;

/** Gives each distinct text of a column its id, and says which entries have yet to be written. */
export class DictionaryWriter {
  readonly #ids = new Map<string, number>();
  readonly #texts: string[] = [];
  readonly #maxSymbols: number | undefined;
  #written: number;

  constructor(stored: Dictionary, maxSymbols: number | undefined) {
    for (let id = 0; id < stored.size; id++) this.#add(stored.get(id));
    this.#written = stored.size;
    this.#maxSymbols = maxSymbols;
  }

  /** The text's id, or -1 if it has none and a bounded dictionary is full. */
  idOf(text: string): number {
    const id = this.#ids.get(text);
    if (id !== undefined) return id;
    if (this.#texts.length === this.#maxSymbols) return -1;
    if (this.#texts.length === MOST_SYMBOLS) {
      const advice = "Make it a string column, or bound it with maxSymbols.";
      throw new SplayedError("LIMIT", `A symbol column may have 16,777,216 distinct values in one location. ${advice}`);
    }
    return this.#add(text);
  }

  /** The entries added since the last call, as what to append to `.sym` and to `.sym.bytes`, which is this long. */
  takeNew(bytesLength: number): { ends: Buffer; bytes: Buffer } | undefined {
    if (this.#written === this.#texts.length) return undefined;
    const added = this.#texts.slice(this.#written);
    const ends = Buffer.allocUnsafe(8 * added.length);
    const bytes = Buffer.allocUnsafe(added.reduce((size, text) => size + Buffer.byteLength(text), 0));
    let end = 0;
    for (const [index, text] of added.entries()) {
      if (text !== "") end += bytes.write(text, end);
      writeInt64(ends, bytesLength + end, 8 * index);
    }
    this.#written = this.#texts.length;
    return { ends, bytes };
  }

  /** Takes back all entries but the first `size`. */
  truncate(size: number): void {
    for (const text of this.#texts.splice(size)) this.#ids.delete(text);
    this.#written = size;
  }

  #add(text: string): number {
    this.#ids.set(text, this.#texts.length);
    return this.#texts.push(text) - 1;
  }
}
