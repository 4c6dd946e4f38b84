import { join } from "node:path";
import { readInt64 } from "../format/binary.js";
import type { ColumnState } from "../format/column-state.js";
import { damaged } from "../io/io-error.js";
import type { Dictionary } from "../rows/column-source.js";
import type { PackedTexts } from "../rows/text-index.js";
import { LoadedFile } from "./checked-files.js";
import type { LocalStore } from "./store.js";

/** What a decoded entry costs beyond its bytes, roughly. */
const ENTRY_OVERHEAD_BYTES = 40;

/** A column's dictionary in memory. Its bytes are read and checked at once, and each text decoded when first wanted. */
export class SymbolDictionary implements Dictionary, PackedTexts {
  size = 0;
  readonly #store: LocalStore;
  readonly #ends: LoadedFile;
  readonly #bytes: LoadedFile;
  readonly #texts: (string | undefined)[] = [];

  constructor(store: LocalStore, folder: string, { files }: ColumnState) {
    this.#store = store;
    this.#ends = new LoadedFile(store.files.file(join(folder, files.symbolEnds.name), "read"));
    this.#bytes = new LoadedFile(store.files.file(join(folder, files.symbolBytes.name), "read"));
  }

  get bytes(): Buffer {
    return this.#bytes.bytes;
  }

  /** Roughly the memory that it takes when all of it has been decoded. */
  get byteSize(): number {
    return 2 * this.#bytes.length + ENTRY_OVERHEAD_BYTES * this.size;
  }

  /** Takes in the entries that `state` has beyond those that are loaded. */
  load({ files }: ColumnState): this {
    if (files.symbolEnds.length <= 8 * this.size) return this;
    try {
      this.#ends.load(files.symbolEnds);
      this.#bytes.load(files.symbolBytes);
    } finally {
      this.#ends.file.close();
      this.#bytes.file.close();
    }
    this.size = this.#ends.length / 8;
    this.#texts.length = this.size;
    return this;
  }

  get(id: number): string {
    return this.#texts[id] ?? this.#decode(id);
  }

  endOf(id: number): number {
    const end = readInt64(this.#ends.bytes, 8 * id);
    if (end < 0 || end > this.#bytes.length) throw damaged(this.#ends.file.path, `entry ${id} is astray`);
    return end;
  }

  #decode(id: number): string {
    if (!(id >= 0 && id < this.size)) throw damaged(this.#ends.file.path, `it has no entry ${id}`);
    const start = id === 0 ? 0 : this.endOf(id - 1);
    const end = this.endOf(id);
    if (start > end) throw damaged(this.#ends.file.path, `entry ${id} is astray`);
    this.#texts[id] = this.#store.stringCache.decode(this.#bytes.bytes, start, end);
    return this.#texts[id];
  }
}
