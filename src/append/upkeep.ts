import type { Checkpoint, LocationDescription, SortColumn } from "../format/checkpoint.js";
import type { ColumnState } from "../format/column-state.js";
import { emptyIndexState, encodeIndexBlock, INDEX_RECORD_BYTES, type IndexState } from "../format/data-index.js";
import { BLOCK_ROWS } from "../kernels/lanes.js";
import { keyRows } from "../locations/keyed-rows.js";
import { ReadBack } from "../locations/read-back.js";
import { orderKept } from "../locations/sort-order.js";
import type { LocalStore } from "../locations/store.js";
import { denseSlice } from "../rows/row-slice.js";
import { isSameIndex } from "../schema/indexes.js";
import type { LocationFolder } from "./location-folder.js";
import { retire } from "./retired-files.js";

/**
 * Makes a location's checkpoints, with what is derived from its rows brought up to date: each index covers every
 * sealed block, and the sort order is one that the rows really keep. It sees only finished transactions, so an abort
 * has nothing here to take back.
 */
export class Upkeep {
  readonly #store: LocalStore;
  readonly #folder: LocationFolder;
  #last: Checkpoint;
  /** The order that was asked for, of which the last checkpoint has as much as its rows keep. */
  #declared: readonly SortColumn[];
  #readBack: ReadBack | undefined;

  constructor(store: LocalStore, folder: LocationFolder, checkpoint: Checkpoint) {
    this.#store = store;
    this.#folder = folder;
    this.#last = checkpoint;
    this.#declared = checkpoint.description.sortedColumns;
  }

  /** The checkpoint for these rows, which have been written. */
  next(rows: number, description: LocationDescription, columns: readonly ColumnState[]): Checkpoint {
    const last = this.#last;
    const draft = { ...last, rows, modifiedMillis: Date.now(), columns };
    const isAsBefore = description.sortedColumns === this.#declared;
    const order = (isAsBefore ? last.description : description).sortedColumns;
    const sortedColumns = orderKept(this.#read(draft), description.definition, order, isAsBefore ? last.rows : 0, rows);
    const indexes = description.dataIndexes.map((names) => this.#extend(names, draft));
    const isDropping = last.description.dataIndexes !== description.dataIndexes;
    const retired = isDropping ? retire(last, { columns, indexes }) : last.description.retired;
    this.#declared = description.sortedColumns;
    this.#last = { ...draft, description: { ...description, sortedColumns, retired }, indexes };
    return this.#last;
  }

  /** Gives up descriptors and memory until they are next needed. */
  rest(): void {
    this.#readBack?.close();
    this.#readBack = undefined;
    this.#folder.close(this.#last.indexes.flatMap(({ buckets, directory }) => [buckets.name, directory.name]));
  }

  #extend(names: readonly string[], draft: Checkpoint): IndexState {
    const { definition, dataIndexes, edition } = draft.description;
    const columns = names.map((name) => definition.column(name));
    const known = draft.indexes[dataIndexes.findIndex((index) => isSameIndex(index, names))];
    let { buckets, directory } = known ?? emptyIndexState(columns, edition);
    for (let block = directory.length / INDEX_RECORD_BYTES; (block + 1) * BLOCK_ROWS <= draft.rows; block++) {
      const rows = keyRows(this.#read(draft), columns, denseSlice(block * BLOCK_ROWS, BLOCK_ROWS));
      const encoded = encodeIndexBlock(rows, buckets.length);
      buckets = this.#folder.append(buckets, encoded.buckets);
      directory = this.#folder.append(directory, encoded.directory);
    }
    return { buckets, directory };
  }

  #read(checkpoint: Checkpoint): ReadBack {
    if (this.#readBack?.folder !== this.#folder.path) {
      this.#readBack?.close();
      this.#readBack = new ReadBack(this.#store, this.#folder.path, checkpoint);
    }
    this.#readBack.checkpoint = checkpoint;
    return this.#readBack;
  }
}
