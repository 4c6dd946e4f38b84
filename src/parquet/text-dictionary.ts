import { LANES } from "../kernels/lanes.js";
import { withRoom } from "../rows/column-builder.js";
import type { ColumnReader, Dictionary } from "../rows/column-source.js";
import type { RowSlice } from "../rows/row-slice.js";

const NULL_ID = LANES.i32.null as number;
const MOST_TRANSLATED = 16;

/** The distinct texts of some rows, in the order in which they were met. */
export class TextDictionary implements Dictionary {
  readonly texts: string[] = [];
  /** Their total length. */
  length = 0;
  readonly #ids = new Map<string, number>();
  /** By an id in another dictionary, the id here plus one. */
  readonly #translations = new WeakMap<Dictionary, Int32Array>();

  get size(): number {
    return this.texts.length;
  }

  get(id: number): string {
    return this.texts[id];
  }

  /** Reads some rows of a column of text as ids, adding the texts that are new. */
  read(reader: ColumnReader, rows: RowSlice, ids: Int32Array): void {
    const symbols = reader.symbols?.(rows);
    // A table of translations pays only if the other dictionary is not far larger than the rows at hand.
    if (symbols && symbols.dictionary.size <= MOST_TRANSLATED * rows.count) {
      symbols.ids.fill(ids, 0, rows);
      this.#translate(ids, symbols.dictionary);
      return;
    }
    const texts = new Array<string | null>(rows.count);
    reader.fill(texts, 0, rows);
    for (let row = 0; row < texts.length; row++) ids[row] = this.#idOf(texts[row]);
  }

  #idOf(text: string | null): number {
    if (text === null) return NULL_ID;
    const known = this.#ids.get(text);
    if (known !== undefined) return known;
    this.#ids.set(text, this.texts.length);
    this.length += text.length;
    return this.texts.push(text) - 1;
  }

  #translate(ids: Int32Array, from: Dictionary): void {
    const known = withRoom(this.#translations.get(from) ?? new Int32Array(0), from.size);
    this.#translations.set(from, known);
    for (let row = 0; row < ids.length; row++) {
      const id = ids[row];
      if (id < 0) continue;
      if (known[id] === 0) known[id] = this.#idOf(from.get(id)) + 1;
      ids[row] = known[id] - 1;
    }
  }
}
