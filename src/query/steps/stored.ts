import { entryWidth } from "../../format/column-state.js";
import { compareKeys } from "../../locations/location-key.js";
import type { KeyFilter, TableLocationProvider } from "../../locations/provider.js";
import type { TableLocation } from "../../locations/table-location.js";
import type { ColumnReader } from "../../rows/column-source.js";
import { REGION_ROWS, RowSet } from "../../rows/row-set.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import type { ManagerUpdate, RegionedColumnSourceManager } from "../../sources/manager.js";
import { mapLocations, SourceTable } from "../../sources/source-table.js";
import { partitionFilter } from "../filter/partitions.js";
import type { Report } from "../report.js";
import {
  type Cells,
  type Change,
  type ColumnKey,
  type Demand,
  type Feed,
  ROW_ID,
  type Run,
  type Shape,
  type Step,
  TIME,
  type View,
} from "../step.js";
import { ROW_KEYS, withRows } from "../views.js";
import { done, type Work } from "../work.js";
import { feedOnce } from "./fixed.js";

/** The rows of a stored table: the first step of every query. */
export class Stored implements Step {
  readonly shape: Shape;
  readonly #provider: TableLocationProvider;
  readonly #snapshot: RegionedColumnSourceManager | undefined;

  constructor(provider: TableLocationProvider, snapshot?: RegionedColumnSourceManager) {
    const { definition } = provider;
    const columns = new Map(definition.columns.map(({ name, type }) => [name as ColumnKey, type]));
    if (definition.time !== undefined) columns.set(TIME, definition.column(definition.time).type);
    this.shape = { columns: columns.set(ROW_ID, COLUMN_TYPES.float64), zone: definition.zone };
    this.#provider = provider;
    this.#snapshot = snapshot;
  }

  pinned(): Step {
    return this.#snapshot ? this : new Stored(this.#provider, mapLocations(this.#provider));
  }

  open(run: Run, demand: Demand): Work<View> {
    const { report } = run;
    const filter = this.#keyFilter(run, demand);
    // A report opens the other locations too, to say how large they are.
    const manager = this.#snapshot ?? mapLocations(this.#provider, report ? undefined : filter);
    if (!report && !this.#snapshot) return done(withRows(this.#cellsOf(manager), manager.rowSet));
    const kept = manager.locationTable.filter(({ key, rowSet }) => {
      const isKept = filter?.(key) ?? true;
      report?.location(rowSet.size, !isKept);
      return isKept;
    });
    if (report) report.rowBytes = this.#rowBytes(demand);
    return done(withRows(this.#cellsOf(manager, report), RowSet.concat(kept.map(({ rowSet }) => rowSet))));
  }

  follow(run: Run, demand: Demand): Feed {
    if (this.#snapshot) return feedOnce(this, run, demand);
    const table = new SourceTable(this.#provider, this.#keyFilter(run, demand));
    const { manager } = table;
    const cells = this.#cellsOf(manager);
    let update: ManagerUpdate | undefined;
    const change = (): Change => {
      const { added = manager.rowSet, removed = RowSet.EMPTY } = update ?? {};
      return { now: cells, before: cells, added, modified: RowSet.EMPTY, removed };
    };
    return {
      keepsKeys: true,
      async wait() {
        update = await table.next();
        return update !== undefined;
      },
      pull: () => done(change()),
      current: () => done(withRows(cells, manager.rowSet)),
      close: () => table.close(),
    };
  }

  #keyFilter({ costCeiling }: Run, { filter }: Demand): KeyFilter | undefined {
    return filter && costCeiling > 0 ? partitionFilter(this.#provider.definition, filter) : undefined;
  }

  #nameOf(column: ColumnKey): ColumnKey | undefined {
    return column === TIME ? this.#provider.definition.time : column;
  }

  #rowBytes({ columns }: Demand): number {
    const names = new Set(Array.from(columns, (column) => this.#nameOf(column)));
    const used = this.#provider.definition.storedColumns.filter(({ name }) => names.has(name));
    return used.reduce((bytes, { type }) => bytes + entryWidth(type), 0);
  }

  #cellsOf(manager: RegionedColumnSourceManager, report?: Report): Cells {
    const locationAt = (rowKey: number): TableLocation => manager.locationOfRegion(Math.floor(rowKey / REGION_ROWS));
    return {
      reader: (column): ColumnReader => {
        const source = manager.columnSources.get(this.#nameOf(column) as string);
        return source ? (report?.metered(source, source.type) ?? source) : ROW_KEYS;
      },
      compareRows(a, b) {
        const [first, second] = [locationAt(a), locationAt(b)];
        return (first === second ? 0 : compareKeys(first.key, second.key)) || a - b;
      },
      locationOf: (rows) => locationAt(rows.first),
    };
  }
}
