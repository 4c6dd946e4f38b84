import { join } from "node:path";
import { BLOCK_RECORD_BYTES, type BlockRecord, readBlockRecord } from "../format/block-record.js";
import { type ColumnState, entryWidth, type FileRole, figuresLane, openBlockRecord } from "../format/column-state.js";
import { damaged } from "../io/io-error.js";
import type { PooledFile } from "../io/pooled-file.js";
import { BLOCK_ROWS } from "../kernels/lanes.js";
import type { RowSlice } from "../rows/row-slice.js";
import type { ColumnType } from "../schema/column-type.js";
import { BlockCheckedFile, type Extent, LoadedFile } from "./checked-files.js";
import type { Resident } from "./resident-set.js";
import type { LocalStore } from "./store.js";
import { SymbolDictionary } from "./symbol-dictionary.js";

/** One column's files, as checked bytes. Nothing comes out of here that has not passed its checksum. */
export class ColumnFiles implements Resident {
  readonly type: ColumnType;
  /** May be moved on to a later state of the same files. */
  state: ColumnState;
  readonly store: LocalStore;
  folder: string;
  readonly #entryWidth: number;
  readonly #handles = new Map<FileRole, PooledFile>();
  readonly #data: BlockCheckedFile;
  readonly #blocks: LoadedFile;
  #heap: BlockCheckedFile | undefined;
  /** The sealed block asked about last. */
  #latest: { readonly block: number; readonly record: BlockRecord } | undefined;
  #dictionary: SymbolDictionary | undefined;

  constructor(store: LocalStore, folder: string, type: ColumnType, state: ColumnState) {
    this.store = store;
    this.folder = folder;
    this.type = type;
    this.state = state;
    this.#entryWidth = entryWidth(type);
    this.#data = new BlockCheckedFile(this.file("data"), (block) => this.dataExtent(block));
    this.#blocks = new LoadedFile(this.file("blocks"));
  }

  /** The file in a role, unchecked. */
  file(role: FileRole): PooledFile {
    const file =
      this.#handles.get(role) ?? this.store.files.file(join(this.folder, this.state.files[role].name), "read");
    this.#handles.set(role, file);
    return file;
  }

  /** The record of a block, sealed or open. */
  record(block: number): BlockRecord {
    const at = block * BLOCK_RECORD_BYTES;
    if (at >= this.state.files.blocks.length) return openBlockRecord(this.state);
    if (this.#latest?.block === block) return this.#latest.record;
    if (at >= this.#blocks.length) {
      this.#blocks.load(this.state.files.blocks);
      this.#blocks.file.close();
    }
    this.#latest = { block, record: readBlockRecord(this.#blocks.bytes, at, figuresLane(this.type)) };
    return this.#latest.record;
  }

  /**
   * Takes the block records as they are, for salvage when their file fails its checksum. That is sound, because a
   * record that is wrong does not match its block's bytes.
   */
  trustBlockRecords(): void {
    const { length } = this.state.files.blocks;
    const file = this.#blocks.file;
    const found = this.store.files.kindOf(file.path) === "file" ? Math.min(length, file.size()) : 0;
    this.#blocks.bytes = Buffer.alloc(length);
    this.#blocks.length = length;
    file.read(this.#blocks.bytes.subarray(0, found), 0);
  }

  /** A block's part of the `.dat` file. */
  dataExtent(block: number): Extent {
    const blockBytes = BLOCK_ROWS * this.#entryWidth;
    const end = Math.min((block + 1) * blockBytes, this.state.files.data.length);
    return { start: block * blockBytes, end, checksum: this.record(block).dataChecksum };
  }

  /** A block's part of the `.bytes` or `.ovr` file. */
  heapExtent(block: number): Extent {
    const { heapEnd, heapChecksum } = this.record(block);
    return { start: block === 0 ? 0 : this.record(block - 1).heapEnd, end: heapEnd, checksum: heapChecksum };
  }

  /** Fills `into` with the entries of the rows from `firstRow` on, which lie in one block. */
  readEntries(into: Uint8Array, firstRow: number): void {
    this.#data.read(into, firstRow * this.#entryWidth, Math.floor(firstRow / BLOCK_ROWS));
  }

  /** The address of a span's entries in the kernels' memory, for a column whose entries are numbers. */
  stageEntries({ first, span }: RowSlice): number {
    const width = this.#entryWidth;
    return this.#data.stage(first * width, (first + span) * width, BLOCK_ROWS * width, this.state.files.data.length);
  }

  /** Fills `into` from a block's part of the heap. */
  readHeap(into: Uint8Array, byteOffset: number, block: number): void {
    if (into.length > 0 && byteOffset < this.heapExtent(block).start) {
      throw damaged(this.file("heap").path, "a value lies outside its block");
    }
    this.#heap ??= new BlockCheckedFile(this.file("heap"), (each) => this.heapExtent(each));
    this.#heap.read(into, byteOffset, block);
  }

  /** The dictionary, loaded as far as `state`. */
  dictionary(): SymbolDictionary {
    const dictionary = this.#dictionary ?? new SymbolDictionary(this.store, this.folder, this.state);
    this.#dictionary = dictionary.load(this.state);
    this.store.residents.used(this, dictionary.byteSize);
    return dictionary;
  }

  unload(): void {
    this.#dictionary = undefined;
  }

  /** Follows the files to the folder that they are in now. */
  movedTo(folder: string): void {
    this.close();
    this.folder = folder;
    for (const [role, file] of this.#handles) file.path = join(folder, this.state.files[role].name);
  }

  /** Gives up descriptors and the dictionary. Reading again brings them back. */
  close(): void {
    for (const file of this.#handles.values()) file.close();
    this.#data.close();
    this.store.residents.forget(this);
    this.unload();
  }
}
