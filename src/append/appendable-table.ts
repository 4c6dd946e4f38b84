import { quote, SplayedError } from "../errors.js";
import type { ImportDetails, LocationDescription, SortColumn } from "../format/checkpoint.js";
import type { ColumnState } from "../format/column-state.js";
import type { TableLocationKey } from "../locations/location-key.js";
import type { ColumnData, RowBatch } from "../rows/row-batch.js";
import type { TableDefinition } from "../schema/definition.js";
import { checkIndexes, type Indexes, isKeyType, joinIndexes } from "../schema/indexes.js";
import { unknownColumn } from "../schema/suggest.js";
import { type ColumnOwner, checkRowLimit, LocalAppendableColumn } from "./appendable-column.js";
import { ColumnBuffer } from "./column-buffer.js";
import { ColumnWriter } from "./column-writer.js";
import { CommitSteps, type StagedCommit } from "./commit-steps.js";
import type { LocationCommit } from "./location-commit.js";
import { type AppendOptions, prepareLocation } from "./prepare-location.js";
import { Upkeep } from "./upkeep.js";
import { keyOf, type WritableTableLocation } from "./writable-location.js";
import type { WriteGuard } from "./write-guard.js";

/** Where an importer has come to. It is saved in the same checkpoint as the rows that it belongs to. */
export interface ImportState {
  readonly details: ImportDetails;
  /** Called when the state is set, with the location that it will be saved in. */
  onResume?(key: TableLocationKey): void;
}

/** What a transaction changes, and an abort takes back. */
interface Contents {
  readonly size: number;
  readonly description: LocationDescription;
}

/**
 * Appends to one location, holding its lock until it is closed or released.
 *
 * Rows go through four steps: they are appended; their transaction, if any, finishes; `flush` writes them; and
 * `prepareCheckpoint` with `force` makes them permanent. After an I/O error every call fails: release it and open again.
 */
export class LocalAppendableTable implements AsyncDisposable {
  /** With the stored order of columns, which may differ from the order given. */
  readonly definition: TableDefinition;
  readonly key: TableLocationKey;
  /** Every column but the partition column, by name. */
  readonly columns: ReadonlyMap<string, LocalAppendableColumn>;
  readonly #upkeep: Upkeep;
  readonly #guard: WriteGuard;
  readonly #commit: LocationCommit;
  readonly #buffers: readonly ColumnBuffer[];
  readonly #steps: CommitSteps;
  /** Differs from `#finished` only within a transaction. */
  #current: Contents;
  #finished: Contents;
  #inTransaction = false;
  /** What the last flush covered. */
  #flushedContents: Contents | undefined;

  /** Pass the definition that `store.catalog.register` returns, if the table is to be opened by name. */
  constructor(definition: TableDefinition, location: WritableTableLocation, options: AppendOptions) {
    this.key = keyOf(definition, location);
    const { guard, commit, checkpoint, isInForce } = prepareLocation(location.store, definition, this.key, options);
    this.definition = checkpoint.description.definition;
    this.#steps = new CommitSteps(commit, guard, options.writeThrough ?? false);
    this.#upkeep = new Upkeep(location.store, commit.folder, checkpoint);
    this.#guard = guard;
    this.#commit = commit;
    this.#current = this.#finished = { size: checkpoint.rows, description: checkpoint.description };
    this.#flushedContents = isInForce ? this.#finished : undefined;

    const { storedColumns } = this.definition;
    this.#buffers = storedColumns.map(({ type }, index) => {
      return new ColumnBuffer(
        new ColumnWriter(location.store, commit.folder, type, checkpoint.columns[index], storedColumns.length),
        guard,
      );
    });
    const owner: ColumnOwner = {
      inTransaction: () => this.#inTransaction,
      checkOpen: () => guard.check(),
      release: () => this.release(),
      syncFiles: () => this.#steps.forceFiles(),
    };
    this.columns = new Map(
      storedColumns.map((column, index) => [
        column.name,
        new LocalAppendableColumn(column, this.#buffers[index], owner),
      ]),
    );
    const dataIndexes = joinIndexes(
      checkpoint.description.dataIndexes,
      checkIndexes(definition.indexes, this.definition),
    );
    if (dataIndexes !== checkpoint.description.dataIndexes) this.#describe({ dataIndexes });
  }

  /** Does ahead of time what the constructor would do to the location. Returns the number of rows that readers see. */
  static prepareLocation(definition: TableDefinition, location: WritableTableLocation, options: AppendOptions): number {
    const { commit, visibleRows } = prepareLocation(location.store, definition, keyOf(definition, location), options);
    commit.release();
    return visibleRows;
  }

  /** The number of rows, those of an open transaction included. */
  get size(): number {
    return this.#current.size;
  }

  get inTransaction(): boolean {
    return this.#inTransaction;
  }

  /** The import state: at first, the one that was saved with the location's rows. */
  get importState(): ImportState {
    return { details: this.#current.description.importDetails };
  }

  /** Whether there is nothing that a flush and a force would add. */
  get isForced(): boolean {
    return this.#current === this.#flushedContents && this.#steps.isForced;
  }

  /** The column with this name. */
  column(name: string): LocalAppendableColumn {
    const column = this.columns.get(name);
    if (!column) throw unknownColumn(name, this.columns.keys());
    return column;
  }

  /** @internal Appends rows `from` to `to` of a batch to every column. */
  append(batch: RowBatch, from = 0, to = batch.length): void {
    this.#checkLengths(this.size);
    checkRowLimit(this.size + to - from);
    for (const column of this.columns.values()) column.checkAppendable();
    for (const [name, column] of this.columns) column.addData(batch.columns.get(name) as ColumnData, from, to);
    this.updateSize(this.size + to - from);
  }

  /** Takes in rows that were added to the columns directly. Every column must have exactly `size` rows. */
  updateSize(size: number): void {
    this.#checkLengths(size);
    checkRowLimit(size);
    this.#change({ size, description: this.#current.description });
  }

  /** Sets the state that later checkpoints save, and calls its `onResume`. */
  setImportState(state: ImportState): void {
    this.setImportDetails(state.details);
    state.onResume?.(this.key);
  }

  /** Sets the import state to what `update` makes of the present one. */
  updateImportState(update: (state: ImportState) => ImportState): void {
    this.setImportState(update(this.importState));
  }

  /** Sets an import state that is just these details. */
  setImportDetails(details: ImportDetails): void {
    const bad = Object.entries(details).find(([, value]) => typeof value !== "string");
    if (bad)
      throw new SplayedError("BAD_ARGUMENT", `Import details are text, and ${quote(bad[0])} is ${quote(bad[1])}.`);
    this.#describe({ importDetails: { ...details } });
  }

  /**
   * Declares the columns that the location is sorted by, most significant first. Each flush checks the new rows. One
   * that is out of order is kept, and readers are from then on told only of the columns that are still in order.
   */
  setSortedColumns(sortedColumns: readonly SortColumn[]): void {
    for (const { column, order } of sortedColumns) {
      const { type } = this.definition.column(this.column(column).name);
      if (!isKeyType(type))
        throw new SplayedError("BAD_ARGUMENT", `${quote(column)} is ${type.name}, which has no sort order on disk.`);
      if (order === "ascending" || order === "descending") continue;
      throw new SplayedError("BAD_ARGUMENT", `${quote(order)} is not an order. Use ascending or descending.`);
    }
    this.#describe({ sortedColumns: sortedColumns.map(({ column, order }) => ({ column, order })) });
  }

  /** Sets the columns of each data index. The next flush builds those that are new, and later ones keep them up. */
  setDataIndexes(dataIndexes: Indexes): void {
    this.#describe({ dataIndexes: checkIndexes(dataIndexes, this.definition) });
  }

  /** Starts a transaction, aborting any that is open. */
  startTransaction(): void {
    this.#guard.check();
    this.#rewind();
    for (const buffer of this.#buffers) buffer.transactionStart = buffer.mark();
    this.#inTransaction = true;
  }

  /** Lets the transaction's rows go in the next checkpoint. That alone makes nothing visible. */
  finishTransaction(): void {
    this.#checkInTransaction("finish");
    if (this.#current.size !== this.#finished.size) this.#checkLengths(this.size);
    for (const buffer of this.#buffers) buffer.transactionStart = undefined;
    this.#inTransaction = false;
    this.#change(this.#current);
  }

  /** Takes back the transaction's rows, and what it did to the import state. */
  abortTransaction(): void {
    this.#checkInTransaction("abort");
    this.#rewind();
  }

  /** Writes what has been appended. With write-through, readers then see every finished transaction. */
  flush(): void {
    this.#guard.run(() => {
      for (const buffer of this.#buffers) buffer.drain();
      if (this.#flushedContents === this.#finished) return;
      const { size, description } = this.#finished;
      const columns = this.#buffers.map(({ accepted }) => accepted.state as ColumnState);
      this.#steps.flush(this.#upkeep.next(size, description, columns));
      this.#flushedContents = this.#finished;
    });
  }

  /** Chooses the last flush as what the next `force` makes permanent. */
  prepareCheckpoint(): void {
    this.#guard.check();
    if (!this.#inTransaction) this.#checkLengths(this.size);
    this.#steps.prepare();
  }

  /** Makes the prepared checkpoint permanent. It does not flush. Appends may go on, and waiting forces share a sync. */
  force(): Promise<void> {
    return this.#steps.force();
  }

  /** Forces if a prepared checkpoint is waiting for it, and says whether one was. */
  async maybeForce(): Promise<boolean> {
    this.#guard.check();
    if (!this.#steps.hasPrepared) return false;
    await this.force();
    return true;
  }

  /** Aborts an open transaction, makes everything else permanent, and releases. */
  async close(): Promise<void> {
    if (this.#guard.isReleased) return;
    try {
      this.#rewind();
      do {
        this.flush();
        this.prepareCheckpoint();
        await this.force();
      } while (!this.isForced);
    } catch (error) {
      this.release();
      throw error;
    }
    this.closeForced();
  }

  /** @internal Closes, with no waiting, a table that {@link isForced}. */
  closeForced(): void {
    try {
      this.#commit.settle();
    } finally {
      this.release();
    }
  }

  /** Gives up the lock and the files without saving anything more. It is safe to call at any time, and again. */
  release(): void {
    this.#upkeep.rest();
    this.#commit.release();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** @internal Writes the waiting rows, and gives up descriptors and dictionaries until there are more. */
  rest(): void {
    for (const buffer of this.#buffers) buffer.rest();
    this.#upkeep.rest();
  }

  /** @internal The first half of a force without write-through. Undefined if there is nothing to publish. */
  stage(): Promise<StagedCommit | undefined> {
    return this.#steps.stage();
  }

  #describe(changes: Partial<LocationDescription>): void {
    this.#guard.check();
    this.#change({ size: this.size, description: { ...this.#current.description, ...changes } });
  }

  #change(contents: Contents): void {
    this.#current = contents;
    if (this.#inTransaction) return;
    if (contents.size !== this.#finished.size) for (const buffer of this.#buffers) buffer.accepted = buffer.mark();
    this.#finished = contents;
  }

  /** Aborts the open transaction, whether the table's or any column's own. */
  #rewind(): void {
    for (const buffer of this.#buffers) {
      if (buffer.transactionStart) buffer.rewind(buffer.transactionStart);
      buffer.transactionStart = undefined;
    }
    this.#current = this.#finished;
    this.#inTransaction = false;
  }

  #checkInTransaction(action: string): void {
    this.#guard.check();
    if (!this.#inTransaction) throw new SplayedError("BAD_STATE", `Cannot ${action} a transaction: none was started.`);
  }

  #checkLengths(size: number): void {
    this.#guard.check();
    for (const { name, length, inTransaction } of this.columns.values()) {
      const isInOwnTransaction = inTransaction && !this.#inTransaction;
      if (length === size && !isInOwnTransaction) continue;
      const problem = isInOwnTransaction ? "is in a transaction of its own" : `has ${length} rows`;
      const advice = "Finish filling every column to the same length, then call updateSize with it.";
      const message = `The table cannot have ${quote(size)} rows while column ${quote(name)} ${problem}. ${advice}`;
      throw new SplayedError("BAD_STATE", message, { table: this.definition.name, column: name });
    }
  }
}
