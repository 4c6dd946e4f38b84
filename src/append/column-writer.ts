import { BLOCK_RECORD_BYTES, writeBlockRecord } from "../format/block-record.js";
import { type ColumnState, type FileRole, figuresLane, grownBy, openBlockRecord } from "../format/column-state.js";
import { joinFigures, NO_FIGURES } from "../kernels/figures.js";
import { BLOCK_ROWS } from "../kernels/lanes.js";
import { ColumnFiles } from "../locations/column-files.js";
import type { LocalStore } from "../locations/store.js";
import type { ColumnData } from "../rows/row-batch.js";
import type { ColumnType } from "../schema/column-type.js";
import { AlignedWrites } from "./aligned-writes.js";
import { ENCODERS, type EncodingContext } from "./column-encoders.js";
import { DictionaryWriter } from "./dictionary-writer.js";
import type { LocationFolder } from "./location-folder.js";

/**
 * Writes rows to the ends of one column's files. Each write gives a new `state` and leaves the old one as it was, so a
 * state can be kept for a checkpoint, or returned to.
 */
export class ColumnWriter implements EncodingContext {
  readonly type: ColumnType;
  readonly #store: LocalStore;
  readonly #folder: LocationFolder;
  readonly #entries: AlignedWrites;
  #state: ColumnState;
  #dictionary: DictionaryWriter | undefined;

  /** `columns` is how many are being written at once. */
  constructor(store: LocalStore, folder: LocationFolder, type: ColumnType, state: ColumnState, columns = 1) {
    this.#entries = new AlignedWrites(folder, state.files.data.name, columns);
    this.#store = store;
    this.#folder = folder;
    this.type = type;
    this.#state = state;
  }

  /** The column as far as it has been written. */
  get state(): ColumnState {
    return this.#state;
  }

  /** Whether there is anything for {@link finish} to do. */
  get isHolding(): boolean {
    return this.#entries.isHolding;
  }

  get heapLength(): number {
    return this.#state.files.heap.length;
  }

  /** Writes rows `from` to `to` of `data`. */
  write(data: ColumnData, from: number, to: number): void {
    for (let row = from; row < to; ) {
      const end = Math.min(to, row + BLOCK_ROWS - this.#state.openFigures.rows);
      this.#writeWithinBlock(data, row, end);
      if (this.#state.openFigures.rows === BLOCK_ROWS) this.#sealBlock();
      row = end;
    }
  }

  /** Puts every row that it has been given in the files. Until then, the last of them may be in memory. */
  finish(): void {
    this.#entries.finish();
  }

  /** Goes back to an earlier state, cutting off what was written since, dictionary entries too. */
  rewind(earlier: ColumnState): void {
    this.finish();
    for (const [role, { name, length }] of Object.entries(earlier.files)) {
      if (length < this.#state.files[role as FileRole].length) this.#folder.truncate(name, length);
    }
    this.#dictionary?.truncate(earlier.files.symbolEnds.length / 8);
    this.#state = earlier;
  }

  /** Gives up descriptors and the dictionary's memory. Writing again brings them back. */
  rest(): void {
    this.#folder.close(Object.values(this.#state.files).map(({ name }) => name));
    this.#dictionary = undefined;
  }

  blockHeapLength(): number {
    const block = Math.floor(this.#state.rows / BLOCK_ROWS);
    return this.heapLength - this.#readBack((files) => files.heapExtent(block).start);
  }

  dictionary(): DictionaryWriter {
    const maxSymbols = this.type.kind === "symbol" ? this.type.maxSymbols : undefined;
    this.#dictionary ??= this.#readBack((files) => new DictionaryWriter(files.dictionary(), maxSymbols));
    return this.#dictionary;
  }

  #writeWithinBlock(data: ColumnData, from: number, to: number): void {
    const { entries, heap, figures } = ENCODERS[this.type.layout](this, data, from, to);
    const files = { ...this.#state.files };
    const symbols = this.#dictionary?.takeNew(files.symbolBytes.length);
    this.#entries.write(entries, files.data.length);
    files.data = grownBy(files.data, entries);
    if (heap) files.heap = this.#folder.append(files.heap, heap);
    if (symbols) {
      files.symbolEnds = this.#folder.append(files.symbolEnds, symbols.ends);
      files.symbolBytes = this.#folder.append(files.symbolBytes, symbols.bytes);
    }
    const { rows, openFigures } = this.#state;
    this.#state = { rows: rows + to - from, files, openFigures: joinFigures(openFigures, figures) };
  }

  /** Moves the full block's record to the sidecar, and starts the next block's checksums afresh. */
  #sealBlock(): void {
    const record = Buffer.allocUnsafe(BLOCK_RECORD_BYTES);
    writeBlockRecord(record, 0, openBlockRecord(this.#state), figuresLane(this.type));
    const files = { ...this.#state.files };
    files.blocks = this.#folder.append(files.blocks, record);
    files.data = { ...files.data, checksum: 0 };
    if (files.heap) files.heap = { ...files.heap, checksum: 0 };
    this.#state = { rows: this.#state.rows, files, openFigures: NO_FIGURES };
  }

  #readBack<T>(read: (files: ColumnFiles) => T): T {
    const files = new ColumnFiles(this.#store, this.#folder.path, this.type, this.#state);
    try {
      return read(files);
    } finally {
      files.close();
    }
  }
}
