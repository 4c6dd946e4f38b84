import { quote, SplayedError } from "../errors.js";
import type { LocationAddress } from "../format/layout.js";
import { addressId, compareKeys, type TableLocationKey } from "../locations/location-key.js";
import type { LocationListener, TableLocation } from "../locations/table-location.js";
import type { ColumnSource } from "../rows/column-source.js";
import { MAX_REGIONS, REGION_ROWS, RowSet, type TableUpdate } from "../rows/row-set.js";
import type { ColumnDefinition, TableDefinition } from "../schema/definition.js";
import { RegionedColumnSource } from "./regioned-source.js";
import { type Given, successionTo } from "./succession.js";

/** A row of the location table: a location that has rows, and where they are in the row-key space. */
export interface LocationRow {
  readonly location: TableLocation;
  /** Has the stream and the partition value. */
  readonly key: TableLocationKey;
  readonly region: number;
  readonly rowSet: RowSet;
}

/**
 * How the rows changed in one refresh, and how the location table did. Rows that a merge has moved are neither removed
 * nor added, though their locations are.
 */
export interface ManagerUpdate extends TableUpdate {
  /** Whether rows that had been given out have new keys. Their old keys can be read until the merge's grace is over. */
  readonly isRenumbered: boolean;
  readonly locations: Readonly<Record<"added" | "modified" | "removed", readonly LocationRow[]>>;
}

/** Hears from a live manager. */
export interface ManagerListener {
  /** There is something for `refresh` to find. */
  changed(): void;
  /** There will be no more refreshes. */
  failed(error: Error): void;
}

interface Entry {
  readonly location: TableLocation;
  /** Absent until the location first has rows. */
  row?: LocationRow;
}

/**
 * Maps a table's locations into one row-key space. A location gets the next region when it first has rows, and no
 * region is used twice, so a row key means the same row for as long as the manager lasts.
 */
export class RegionedColumnSourceManager {
  /** By column name, in the definition's order. */
  readonly columnSources: ReadonlyMap<string, ColumnSource>;
  readonly #definition: TableDefinition;
  readonly #listener: ManagerListener | undefined;
  /** In order of discovery. */
  readonly #entries = new Map<TableLocation, Entry>();
  readonly #byAddress = new Map<string, Entry>();
  readonly #regions: TableLocation[] = [];
  readonly #changed = new Set<Entry>();
  #removed: Entry[] = [];
  /** Kept open for one more refresh, so that their removed rows can be read. */
  #departed: Entry[] = [];
  #isInitialized = false;
  #error: Error | undefined;
  #retains = 1;
  readonly #subscriber: LocationListener = {
    updated: (location) => this.#noteChange(location),
    failed: (error) => this.deliverError(error),
    removed: (location) => this.#remove(this.#entries.get(location)),
  };

  /** With a listener it subscribes to its locations, and a refresh looks only at those that have changed. */
  constructor(definition: TableDefinition, listener?: ManagerListener) {
    this.#definition = definition;
    this.#listener = listener;
    this.columnSources = new Map(definition.columns.map((column) => [column.name, this.sourceOf(column)]));
  }

  /** @internal A source of one of the definition's columns, in its own type or in one that it has been widened to. */
  sourceOf(column: ColumnDefinition): ColumnSource {
    return new RegionedColumnSource(column, column.name === this.#definition.partitionBy?.column, this.#regions);
  }

  /** The locations that have had rows, in order of inclusion. */
  get includedLocations(): TableLocation[] {
    return this.#regions.filter((location, region) => this.#entries.get(location)?.row?.region === region);
  }

  /** The included locations, then the rest in order of discovery. */
  get allLocations(): TableLocation[] {
    const waiting = [...this.#entries.values()].filter(({ row }) => !row);
    return [...this.includedLocations, ...waiting.map(({ location }) => location)];
  }

  /** Whether no location is included. */
  get isEmpty(): boolean {
    return this.includedLocations.length === 0;
  }

  /** The included locations as of the last refresh, in the table's order. */
  get locationTable(): LocationRow[] {
    if (!this.#isInitialized) throw new SplayedError("BAD_STATE", "The location table exists only after initialize().");
    return inTableOrder([...this.#entries.values(), ...this.#removed].flatMap(({ row }) => row ?? []));
  }

  /** Every row as of the last refresh, in the table's order. */
  get rowSet(): RowSet {
    return RowSet.concat(this.locationTable.map(({ rowSet }) => rowSet));
  }

  /** The location that a region stands for, even if it has since been removed. */
  locationOfRegion(region: number): TableLocation {
    return this.#regions[region];
  }

  /**
   * The rows that have these values, given by column name: the locations' data indexes as one for the table. The
   * partition column may be among them, and a location with no index on the others is read.
   */
  rowsWith(values: Readonly<Record<string, unknown>>): RowSet {
    const names = Object.keys(values).map((name) => this.#definition.column(name).name);
    const stored = names.filter((name) => name !== this.#definition.partitionBy?.column);
    const matching = (rows: RowSet, name: string): RowSet =>
      (this.columnSources.get(name) as ColumnSource).match(rows, [values[name]]);
    const each = this.locationTable.map(({ location, region, rowSet }) => {
      const rows = names.filter((name) => !stored.includes(name)).reduce(matching, rowSet);
      const index = rows.size > 0 ? location.getDataIndex(...stored) : undefined;
      if (!index?.columns.every(({ name, type }) => type === this.#definition.column(name).type))
        return stored.reduce(matching, rows);
      const found = index.rowsWith(values, rowSet.size).slices();
      return RowSet.ofSlices(Array.from(found, (slice) => ({ ...slice, first: region * REGION_ROWS + slice.first })));
    });
    return RowSet.concat(each);
  }

  /** Adds a location, whose rows come in at the next refresh. */
  addLocation(location: TableLocation): void {
    const id = addressId(location.key);
    const known = this.#byAddress.get(id);
    if (known?.location === location) return;
    if (known) throw new SplayedError("BAD_STATE", "Another location has this key. Call removeLocationKey first.");
    const entry = { location };
    location.retain();
    this.#entries.set(location, entry);
    this.#byAddress.set(id, entry);
    this.#noteChange(location);
    if (this.#listener && location.supportsSubscriptions) location.subscribe(this.#subscriber);
  }

  /** Removes a location, whose rows go at the next refresh. */
  removeLocationKey(address: LocationAddress): void {
    this.#remove(this.#byAddress.get(addressId(address)));
  }

  /** Takes in the locations added so far at the sizes that they are known to have, and returns their rows. */
  initialize(): RowSet {
    if (this.#isInitialized) throw new SplayedError("BAD_STATE", "The manager is initialized already.");
    this.#isInitialized = true;
    return this.#update().added;
  }

  /** Takes in every change since the last call. */
  refresh(): ManagerUpdate {
    if (!this.#isInitialized) throw new SplayedError("BAD_STATE", "Call initialize() before refresh().");
    for (const { location } of this.#listener ? [] : this.#entries.values()) {
      location.refresh();
      if (location.isRemoved) this.removeLocationKey(location.key);
      else this.#noteChange(location);
    }
    return this.#update();
  }

  /** Stops the manager: its listener hears of the error, and every later refresh throws it. */
  deliverError(error: Error): void {
    if (this.#error) return;
    this.#error = error;
    for (const location of this.#entries.keys()) location.unsubscribe(this.#subscriber);
    this.#listener?.failed(error);
  }

  /** Keeps it going until one more {@link release}. A new manager is retained once. */
  retain(): void {
    if (this.#retains === 0) throw new SplayedError("CLOSED", "The manager has been released.");
    this.#retains++;
  }

  /** After the last release it lets go of its locations. Rows that it has given out can still be read. */
  release(): void {
    if (this.#retains === 0 || --this.#retains > 0) return;
    for (const { location } of [...this.#entries.values(), ...this.#removed, ...this.#departed]) {
      location.unsubscribe(this.#subscriber);
      location.release();
    }
  }

  #noteChange(location: TableLocation): void {
    this.#changed.add(this.#entries.get(location) as Entry);
    this.#listener?.changed();
  }

  #remove(entry: Entry | undefined): void {
    if (!entry) return;
    entry.location.unsubscribe(this.#subscriber);
    this.#entries.delete(entry.location);
    this.#byAddress.delete(addressId(entry.location.key));
    this.#changed.delete(entry);
    this.#removed.push(entry);
    this.#listener?.changed();
  }

  #update(): ManagerUpdate {
    if (this.#retains === 0) throw new SplayedError("CLOSED", "The manager has been released.");
    const changed = [...this.#changed].sort((a, b) => compareKeys(a.location.key, b.location.key));
    for (const { location } of changed) {
      if (location.size === null && !location.error) location.refresh();
      if (location.error) this.deliverError(location.error);
    }
    if (this.#error) throw this.#error;
    this.#changed.clear();
    for (const { location } of this.#departed) location.release();
    this.#departed = this.#removed;
    this.#removed = [];

    const gone = inTableOrder(this.#departed.flatMap(({ row }) => row ?? []));
    const locations = { added: [] as LocationRow[], modified: [] as LocationRow[], removed: gone };
    const added: RowSet[] = [];
    const shrunk: RowSet[] = [];
    const given = gone.map(({ location, rowSet }) => ({ location, rows: rowSet.size }));
    const succeeded = new Set<TableLocation>();
    for (const entry of changed) {
      const { location, row } = entry;
      const before = row?.rowSet.size ?? 0;
      const size = location.size ?? 0;
      if (size === before) continue;
      const region = row?.region ?? this.#include(location);
      const start = region * REGION_ROWS;
      entry.row = { location, key: location.key, region, rowSet: RowSet.range(start, start + size) };
      (row ? locations.modified : locations.added).push(entry.row);
      const succession = row ? undefined : successionTo(location, given);
      for (const predecessor of succession?.predecessors ?? []) succeeded.add(predecessor);
      if (succession) added.push(...succession.unfinished.map((each) => this.#restOf(each)));
      else if (size > before) added.push(RowSet.range(start + before, start + size));
      else shrunk.push(RowSet.range(start + size, start + before));
    }
    const lost = gone.filter(({ location }) => !succeeded.has(location)).map(({ rowSet }) => rowSet);
    const removed = RowSet.concat([...lost, ...shrunk]);
    return {
      added: RowSet.concat(added),
      modified: RowSet.EMPTY,
      removed,
      isRenumbered: succeeded.size > 0,
      locations,
    };
  }

  /** The rows that a merged location had beyond those given. They get a region for the sake of this one update. */
  #restOf({ location, rows }: Given): RowSet {
    const start = this.#include(location) * REGION_ROWS;
    location.retain();
    this.#departed.push({ location });
    return RowSet.range(start + rows, start + (location.size ?? 0));
  }

  #include(location: TableLocation): number {
    if (this.#regions.length < MAX_REGIONS) return this.#regions.push(location) - 1;
    const message = `One view of ${quote(this.#definition.name)} can take in 2,097,152 locations. Open it again, or filter it.`;
    throw new SplayedError("LIMIT", message, { table: this.#definition.name });
  }
}

function inTableOrder(rows: LocationRow[]): LocationRow[] {
  return rows.sort((a, b) => compareKeys(a.key, b.key));
}
