import { SplayedError } from "../errors.js";
import { writeInt64 } from "../format/binary.js";
import { type PackedTexts, TextIndex } from "../rows/text-index.js";

/** A JavaScript Map holds no more. */
const MOST_SYMBOLS = 2 ** 24;

/** Gives each distinct text of a column its id, and says which entries have yet to be written. */
export class DictionaryWriter {
  /** The entries that were on disk at the start, of which the first `#storedSize` have not been taken back. */
  readonly #stored: TextIndex;
  #storedSize: number;
  /** Every text that has been met since. */
  readonly #ids = new Map<string, number>();
  /** The entries after the stored ones. */
  readonly #texts: string[] = [];
  readonly #maxSymbols: number | undefined;
  /** How many of `#texts` have been written. */
  #written = 0;

  constructor(stored: PackedTexts, maxSymbols: number | undefined) {
    this.#stored = new TextIndex(stored);
    this.#storedSize = stored.size;
    this.#maxSymbols = maxSymbols;
  }

  /** The text's id, or -1 if it has none and a bounded dictionary is full. */
  idOf(text: string): number {
    const id = this.#ids.get(text);
    if (id !== undefined) return id;
    const storedId = this.#stored.find(text);
    if (storedId !== undefined && storedId < this.#storedSize) {
      this.#ids.set(text, storedId);
      return storedId;
    }
    const size = this.#storedSize + this.#texts.length;
    if (size === this.#maxSymbols) return -1;
    if (size === MOST_SYMBOLS) {
      const advice = "Make it a string column, or bound it with maxSymbols.";
      throw new SplayedError("LIMIT", `A symbol column may have 16,777,216 distinct values in one location. ${advice}`);
    }
    this.#ids.set(text, size);
    this.#texts.push(text);
    return size;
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
    if (size < this.#storedSize) {
      this.#storedSize = size;
      this.#ids.clear();
    }
    for (const text of this.#texts.splice(size - this.#storedSize)) this.#ids.delete(text);
    this.#written = this.#texts.length;
  }
}
