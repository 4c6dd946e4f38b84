import { isTooVaried } from "../cells/dictionary.js";

/** Knows which columns have had too many different values to be symbols. */
export class Variety {
  readonly #varied = new Set<string>();
  readonly #seen = new Map<string, { readonly texts: Set<string>; characters: number }>();

  has(column: string): boolean {
    return this.#varied.has(column);
  }

  add(column: string): void {
    this.#varied.add(column);
    this.#seen.delete(column);
  }

  /** Takes in the texts of one batch of a stream, in which no single batch may show how many there are. */
  count(column: string, texts: readonly string[], columnCount: number): void {
    if (this.has(column)) return;
    const seen = this.#seen.get(column) ?? { texts: new Set(), characters: 0 };
    this.#seen.set(column, seen);
    for (const text of texts) if (seen.texts.size < seen.texts.add(text).size) seen.characters += text.length;
    if (isTooVaried(seen.texts.size, seen.characters, columnCount)) this.add(column);
  }
}
