import { SplayedError } from "../errors.js";
import type { SortColumn } from "../format/checkpoint.js";
import type { ColumnReader } from "../rows/column-source.js";
import type { ColumnDefinition } from "../schema/definition.js";
import { type Indexes, isSameIndex } from "../schema/indexes.js";
import type { DataIndex } from "./data-index.js";
import type { TableLocationKey } from "./location-key.js";

/** Hears of one location: at least one update, then any number more, and last at most one error or removal. */
export interface LocationListener {
  updated(location: TableLocation): void;
  failed(error: Error, location: TableLocation): void;
  removed(location: TableLocation): void;
}

/** @internal The first so many rows of one generation of a stream's location. */
export interface Part {
  readonly generation: string;
  readonly rows: number;
}

/** @internal What a location's provider does for it. */
export interface LocationHost {
  readonly supportsSubscriptions: boolean;
  /** Someone has started, or stopped, listening to a location. */
  interestChanged(change: 1 | -1): void;
  /** Throws if the provider's update mode does not allow this change of size. */
  checkResize(location: TableLocation, size: number): void;
  removed(location: TableLocation): void;
}

/**
 * One partition of one stream, or the whole of a table in the splayed layout. To supply rows from elsewhere, extend it:
 * `refresh` calls `setSize`, and `columnLocation` reads.
 */
export abstract class TableLocation {
  readonly key: TableLocationKey;
  /** How it is stored, such as `splayed`. */
  abstract readonly format: string;
  abstract readonly formatVersion: number;
  /** @internal */
  host: LocationHost | undefined;
  #size: number | null = null;
  #modifiedMillis: number | null = null;
  #error: Error | undefined;
  #isRemoved = false;
  #visitStamp = 0;
  #retains = 0;
  #listeners: Set<LocationListener> | undefined;

  constructor(key: TableLocationKey) {
    this.key = key;
  }

  /** The number of rows as of the last refresh, or null before the first. Zero is no error. */
  get size(): number | null {
    return this.#size;
  }

  /** What it takes on disk, if it is there. */
  get bytes(): number {
    return 0;
  }

  /** When it last changed, in epoch milliseconds. */
  get modifiedMillis(): number | null {
    return this.#modifiedMillis;
  }

  /** Why it cannot be read, if it cannot. */
  get error(): Error | undefined {
    return this.#error;
  }

  /** Once removed, it never changes again. Reading it gives the rows that it had, or throws. */
  get isRemoved(): boolean {
    return this.#isRemoved;
  }

  /** The stamp of the latest {@link visit}. */
  get visitStamp(): number {
    return this.#visitStamp;
  }

  /** Whether it can ever change while it is listened to. */
  get supportsSubscriptions(): boolean {
    return this.host?.supportsSubscriptions ?? false;
  }

  /** The columns that it is sorted by, most significant first. Queries rely on it. */
  get sortedColumns(): readonly SortColumn[] {
    return [];
  }

  /** The columns of each of its data indexes. */
  get dataIndexes(): Indexes {
    return [];
  }

  /** Whether there is a data index on exactly these columns, in any order. */
  hasDataIndexFor(...columns: string[]): boolean {
    return this.dataIndexes.some((index) => isSameIndex(index, columns));
  }

  /** The data index on exactly these columns, in any order, if there is one. */
  getDataIndex(..._columns: string[]): DataIndex | undefined {
    return undefined;
  }

  /** @internal Which rows it holds, in terms that stay true when they are merged. */
  get parts(): readonly Part[] {
    return [];
  }

  /** @internal For history, the location that one of its parts was before it was merged. Throws if that has gone. */
  retiredPart?(part: Part): TableLocation;

  /** Looks at the storage again, and tells the listeners what has changed. */
  abstract refresh(): void;

  /** A reader of one column, addressed by row within this location. */
  abstract columnLocation(column: ColumnDefinition): ColumnReader;

  /** Marks it as seen by the pass with this rising stamp, so that a pass can find the locations that it did not see. */
  visit(stamp: number): this {
    this.#visitStamp = Math.max(this.#visitStamp, stamp);
    return this;
  }

  /** Gives the listener an update at once, and then one for each change. */
  subscribe(listener: LocationListener): void {
    if (!this.supportsSubscriptions) throw new SplayedError("BAD_STATE", "This location never changes. Read its size.");
    if (this.#listeners?.has(listener)) throw new SplayedError("BAD_STATE", "That listener is subscribed already.");
    if (this.#size === null && !this.#error && !this.#isRemoved) this.refresh();
    const hasEnded = this.#error !== undefined || this.#isRemoved;
    if (!hasEnded) {
      this.#listeners = (this.#listeners ?? new Set()).add(listener);
      this.host?.interestChanged(1);
    }
    listener.updated(this);
    if (hasEnded && this.#error) listener.failed(this.#error, this);
    else if (hasEnded) listener.removed(this);
  }

  /** Forgets a listener. */
  unsubscribe(listener: LocationListener): void {
    if (this.#listeners?.delete(listener)) this.host?.interestChanged(-1);
  }

  /** Keeps its files open until the matching {@link release}. */
  retain(): void {
    this.#retains++;
  }

  /** Undoes one {@link retain}. After the last, its files are closed. */
  release(): void {
    if (this.#retains === 0)
      throw new SplayedError("BAD_STATE", "This location was released more often than retained.");
    if (--this.#retains === 0) this.closeFiles();
  }

  /** @internal Ends its life. Others do that through the provider's `removeLocationKey`. */
  markRemoved(): void {
    if (this.#isRemoved) return;
    this.#isRemoved = true;
    this.host?.removed(this);
    this.#endSubscriptions((listener) => listener.removed(this));
  }

  /** Records what a refresh found. */
  protected setSize(size: number, modifiedMillis: number | null = null): void {
    if (this.#isRemoved || this.#error || (size === this.#size && modifiedMillis === this.#modifiedMillis)) return;
    try {
      this.host?.checkResize(this, size);
    } catch (error) {
      this.fail(error as Error);
      return;
    }
    this.#size = size;
    this.#modifiedMillis = modifiedMillis;
    for (const listener of [...(this.#listeners ?? [])]) if (this.#listeners?.has(listener)) listener.updated(this);
  }

  /** Records that it cannot be read. That is final: if the storage mends, the provider makes a new location. */
  protected fail(error: Error): void {
    this.#error ??= error;
    this.#endSubscriptions((listener) => listener.failed(error, this));
  }

  /** Lets go of descriptors and caches. It may be read again afterwards. */
  protected closeFiles(): void {}

  #endSubscriptions(tell: (listener: LocationListener) => void): void {
    for (const listener of this.#listeners ?? []) {
      this.unsubscribe(listener);
      tell(listener);
    }
  }
}
