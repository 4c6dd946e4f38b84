/** Texts as their UTF-8, back to back. Text `id` ends at `endOf(id)` and starts where the one before it ends. */
export interface PackedTexts {
  readonly size: number;
  readonly bytes: Uint8Array;
  endOf(id: number): number;
}

/** Finds a text among many without decoding them, so that a writer reopens a large dictionary in one quick pass. */
export class TextIndex {
  readonly #texts: PackedTexts;
  /** Open addressing, at most half full. Each cell is an id plus one, so that zero is empty. */
  readonly #cells: Int32Array;

  constructor(texts: PackedTexts) {
    const { size, bytes } = texts;
    const cells = new Int32Array(2 ** Math.ceil(Math.log2(2 * size + 2)));
    this.#texts = texts;
    this.#cells = cells;
    // Hashing is a pass of its own, so that the cache misses of the insertions overlap.
    const firstCells = new Int32Array(size);
    for (let id = 0, start = 0; id < size; id++) {
      const end = texts.endOf(id);
      firstCells[id] = this.#firstCell(bytes, start, end);
      start = end;
    }
    for (let id = 0; id < size; id++) {
      let cell = firstCells[id];
      while (cells[cell] !== 0) cell = (cell + 1) & (cells.length - 1);
      cells[cell] = id + 1;
    }
  }

  /** The text's id, if it is one of them. */
  find(text: string): number | undefined {
    const texts = this.#texts;
    if (texts.size === 0) return undefined;
    const cells = this.#cells;
    const wanted = Buffer.from(text);
    for (
      let cell = this.#firstCell(wanted, 0, wanted.length);
      cells[cell] !== 0;
      cell = (cell + 1) & (cells.length - 1)
    ) {
      const id = cells[cell] - 1;
      if (wanted.compare(texts.bytes, id === 0 ? 0 : texts.endOf(id - 1), texts.endOf(id)) === 0) return id;
    }
    return undefined;
  }

  #firstCell(bytes: Uint8Array, start: number, end: number): number {
    let hash = end - start;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ (hash >>> 15) ^ bytes[at], 0x9e3779b1);
    return hash >>> (Math.clz32(this.#cells.length) + 1);
  }
}
