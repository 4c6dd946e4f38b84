import { compareKeys } from "../../locations/location-key.js";
import type { KeyFilter, TableLocationProvider } from "../../locations/provider.js";
import { REGION_ROWS, RowSet } from "../../rows/row-set.js";
import type { ManagerUpdate, RegionedColumnSourceManager } from "../../sources/manager.js";
import { SourceTable } from "../../sources/source-table.js";
import type { Cells, Change, Feed } from "../step.js";
import { withRows } from "../views.js";
import { done } from "../work.js";

/** A follower's place in its stored table. It outlasts the steps above it, which are planned again if a column widens. */
export class Tracker {
  #table: SourceTable | undefined;
  /** What the last wait found. */
  #update: ManagerUpdate | undefined;

  /**
   * A feed of the locations that pass `filter`. One that is made after a wait starts from the rows that there were
   * before it, and gives what that wait found as its second change.
   */
  feed(
    provider: TableLocationProvider,
    cellsOf: (manager: RegionedColumnSourceManager) => Cells,
    filter: KeyFilter | undefined,
  ): Feed {
    // A later plan may want the locations that this one rules out, so all are tracked but those that are damaged.
    const isTracked: KeyFilter = (key) => !filter || filter(key) || !provider.locationIfPresent(key)?.error;
    this.#table ??= new SourceTable(provider, isTracked);
    const table = this.#table;
    const { manager } = table;
    const cells = cellsOf(manager);
    const isKept = (rowKey: number): boolean => !filter || filter(manager.locationOfRegion(regionOf(rowKey)).key);
    const kept = (rows: RowSet): RowSet =>
      filter ? RowSet.ofSlices([...rows.slices()].filter(({ first }) => isKept(first))) : rows;
    const start = kept(this.#update ? rowsBefore(manager, this.#update) : manager.rowSet);
    let pulls = 0;
    const change = (): Change => {
      const update = pulls++ > 0 ? this.#update : undefined;
      const [added, removed] = update ? [kept(update.added), kept(update.removed)] : [start, RowSet.EMPTY];
      return { now: cells, before: cells, added, modified: RowSet.EMPTY, removed, isRenumbered: update?.isRenumbered };
    };
    return {
      keepsKeys: true,
      wait: async () => {
        this.#update = await table.next();
        return this.#update !== undefined;
      },
      pull: () => done(change()),
      current: () => done(withRows(cells, pulls > 1 ? kept(manager.rowSet) : start)),
      close: () => table.close(),
    };
  }
}

const regionOf = (rowKey: number): number => Math.floor(rowKey / REGION_ROWS);

/** The rows that there were before the manager's last update. */
function rowsBefore(manager: RegionedColumnSourceManager, { added, removed, locations }: ManagerUpdate): RowSet {
  const growth = new Map<number, number>();
  for (const [rows, sign] of [
    [added, 1],
    [removed, -1],
  ] as const) {
    for (const { first, count } of rows.slices()) {
      growth.set(regionOf(first), sign * count + (growth.get(regionOf(first)) ?? 0));
    }
  }
  const arrived = new Set(locations.added);
  const staying = manager.locationTable
    .filter((row) => !arrived.has(row))
    .map(({ key, region, rowSet }) => {
      const start = region * REGION_ROWS;
      return { key, rowSet: RowSet.range(start, start + rowSet.size - (growth.get(region) ?? 0)) };
    });
  const all = [...locations.removed, ...staying].sort((a, b) => compareKeys(a.key, b.key));
  return RowSet.concat(all.map(({ rowSet }) => rowSet));
}
