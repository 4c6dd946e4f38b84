import { sep } from "node:path";
import { hasCode } from "../errors.js";
import { type Checkpoint, decodeSummary, filesOf, type SortColumn } from "../format/checkpoint.js";
import { retiredFolder, SIZE_FILE } from "../format/layout.js";
import { newestOf, type SlotRecord, type Slots } from "../format/slots.js";
import { FORMAT_VERSION } from "../format/version.js";
import { damaged } from "../io/io-error.js";
import type { ColumnReader } from "../rows/column-source.js";
import type { ColumnDefinition } from "../schema/definition.js";
import { type Indexes, isSameIndex } from "../schema/indexes.js";
import { DataIndex } from "./data-index.js";
import type { TableLocationKey } from "./location-key.js";
import { removedWhileRead } from "./read-errors.js";
import { candidatesIn, newestIntact, readSlots, StoredCheckpoint } from "./size-file.js";
import { type ColumnHome, SplayedColumn } from "./splayed-column.js";
import type { LocalStore } from "./store.js";
import { type Part, TableLocation } from "./table-location.js";

/**
 * One generation of a folder of column files. When the folder is replaced or goes back in time, this location is
 * removed and its provider makes another, so the rows of one location never change.
 */
export class SplayedTableLocation extends TableLocation implements ColumnHome {
  readonly format = "splayed";
  readonly formatVersion = FORMAT_VERSION;
  /** @internal */
  readonly store: LocalStore;
  /** Where its files are. They move once a merge has retired them. */
  folder: string;
  readonly #home: string;
  readonly #sharesCache: boolean;
  #current: StoredCheckpoint | undefined;
  /** The highest sequence number that has been judged. */
  #judged = -1;
  #columns: Map<string, SplayedColumn> | undefined;
  #indexes: Map<string, DataIndex> | undefined;

  /** @internal `sharesCache` says that writers are on this machine, so that what they flush is whole at once. */
  constructor(store: LocalStore, folder: string, key: TableLocationKey, sharesCache: boolean) {
    super(key);
    this.store = store;
    this.folder = this.#home = folder;
    this.#sharesCache = sharesCache;
  }

  /** @internal */
  get checkpoint(): Checkpoint {
    if (!this.#current && !this.error) this.refresh();
    if (!this.#current) throw this.error ?? removedWhileRead(this.#home);
    return this.#current.checkpoint;
  }

  /** The committed length of its column files. */
  override get bytes(): number {
    return filesOf(this.checkpoint).reduce((sum, { length }) => sum + length, 0);
  }

  /** @internal */
  override get parts(): readonly Part[] {
    return this.#current ? [this.#current.summary] : [];
  }

  override get sortedColumns(): readonly SortColumn[] {
    return this.checkpoint.description.sortedColumns;
  }

  override get dataIndexes(): Indexes {
    return this.checkpoint.description.dataIndexes;
  }

  override getDataIndex(...names: string[]): DataIndex | undefined {
    const { description, indexes } = this.checkpoint;
    const at = description.dataIndexes.findIndex((index) => isSameIndex(index, names));
    if (at < 0) return undefined;
    const state = indexes[at];
    const columns = description.dataIndexes[at].map((name) => description.definition.column(name));
    this.#indexes ??= new Map();
    const index = this.#indexes.get(state.buckets.name) ?? new DataIndex(this, columns, state);
    this.#indexes.set(state.buckets.name, index);
    index.state = state;
    return index;
  }

  refresh(): void {
    if (this.isRemoved) return;
    let next: StoredCheckpoint | undefined;
    try {
      const slots = this.#readSlots();
      next = slots && this.#choose(slots);
    } catch (error) {
      if (!hasCode(error, "DAMAGED", "NEWER_FORMAT")) throw error;
      this.fail(error);
      return;
    }
    if (!next || this.error || !this.#isContinuedBy(next)) {
      this.markRemoved();
      return;
    }
    this.#current = next;
    this.setSize(next.summary.rows, next.summary.modifiedMillis);
  }

  columnLocation(column: ColumnDefinition): ColumnReader {
    const id = `${column.id}:${column.type.name}:${column.name}`;
    this.#columns ??= new Map();
    const reader = this.#columns.get(id) ?? new SplayedColumn(this, column);
    this.#columns.set(id, reader);
    return reader;
  }

  /** @internal */
  checkPresent(): void {
    const retired = this.#current && retiredFolder(this.#home, this.#current.summary.generation);
    if (retired && this.store.files.kindOf(retired) === "folder") {
      this.folder = retired;
      return;
    }
    this.refresh();
    if (this.isRemoved) throw removedWhileRead(this.#home);
  }

  protected override closeFiles(): void {
    for (const column of this.#columns?.values() ?? []) column.close();
    for (const index of this.#indexes?.values() ?? []) index.close();
  }

  get #sizeFile(): string {
    return this.#home + sep + SIZE_FILE;
  }

  /** Undefined if there is no location here. */
  #readSlots(): Slots | undefined {
    const { files } = this.store;
    const slots = readSlots(files, this.#sizeFile);
    if (slots || !files.list(this.#home).some((name) => name.endsWith(".dat"))) return slots;
    // A folder gets its name only once it has a checkpoint. Look again, in case that was a moment ago.
    const late = readSlots(files, this.#sizeFile);
    if (!late) throw damaged(this.#sizeFile, "it is missing");
    return late;
  }

  #choose(slots: Slots): StoredCheckpoint {
    const file = this.#sizeFile;
    const newest = newestOf(slots) as SlotRecord;
    const current = this.#current;
    const isLater =
      current !== undefined &&
      newest.sequence >= current.record.sequence &&
      decodeSummary(newest.payload, file).generation === current.summary.generation;
    const judged = this.#judged;
    if (isLater && newest.payload.equals(current.record.payload)) return current;
    // Only a power cut parts a checkpoint from its bytes, and there has been none since we last looked.
    if (isLater && this.#sharesCache) return newest.sequence > judged ? new StoredCheckpoint(newest, file) : current;

    const { unforced, forced } = candidatesIn(slots, file);
    const base = isLater && current.record.sequence > (forced?.record.sequence ?? -1) ? current : forced;
    const untried = unforced.filter(({ record }) => record.sequence > (base?.record.sequence ?? -1));
    const chosen = newestIntact(this.store, this.#home, untried, base);
    this.#judged = newest.sequence;
    return chosen;
  }

  #isContinuedBy({ summary }: StoredCheckpoint): boolean {
    const before = this.#current?.summary;
    return !before || (summary.generation === before.generation && summary.rows >= before.rows);
  }
}
