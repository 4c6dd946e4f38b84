import type { Checkpoint } from "../format/checkpoint.js";
import type { ColumnReader } from "../rows/column-source.js";
import type { ColumnDefinition } from "../schema/definition.js";
import type { ColumnReaders } from "./keyed-rows.js";
import { type ColumnHome, SplayedColumn } from "./splayed-column.js";
import type { LocalStore } from "./store.js";

/** The columns of a checkpoint that is in hand, whether or not it is in force. */
export class ReadBack implements ColumnHome, ColumnReaders {
  readonly store: LocalStore;
  readonly folder: string;
  /** May be moved on to a later one of the same location. */
  checkpoint: Checkpoint;
  readonly #columns = new Map<number, SplayedColumn>();

  constructor(store: LocalStore, folder: string, checkpoint: Checkpoint) {
    this.store = store;
    this.folder = folder;
    this.checkpoint = checkpoint;
  }

  /** The number of rows. */
  get size(): number {
    return this.checkpoint.rows;
  }

  columnLocation(column: ColumnDefinition): ColumnReader {
    const reader = this.#columns.get(column.id) ?? new SplayedColumn(this, column);
    this.#columns.set(column.id, reader);
    return reader;
  }

  /** Gives up descriptors and dictionaries. */
  close(): void {
    for (const column of this.#columns.values()) column.close();
  }
}
