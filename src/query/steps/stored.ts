import { entryWidth } from "../../format/column-state.js";
import { compareKeys } from "../../locations/location-key.js";
import type { KeyFilter, TableLocationProvider } from "../../locations/provider.js";
import type { TableLocation } from "../../locations/table-location.js";
import type { ColumnReader } from "../../rows/column-source.js";
import { REGION_ROWS, RowSet } from "../../rows/row-set.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import type { TableDefinition } from "../../schema/definition.js";
import type { RegionedColumnSourceManager } from "../../sources/manager.js";
import { mapLocations } from "../../sources/source-table.js";
import { partitionFilter } from "../filter/partitions.js";
import type { Report } from "../report.js";
import {
  type Cells,
  type ColumnKey,
  type Demand,
  type Feed,
  type LiveRun,
  type Rebase,
  ROW_ID,
  type Run,
  type Shape,
  type Source,
  type Step,
  TIME,
  type View,
} from "../step.js";
import { ROW_KEYS, withRows } from "../views.js";
import { despiteWidening, StalePlan, widenedTo } from "../widening.js";
import { done, type Work } from "../work.js";
import { feedOnce } from "./fixed.js";

/** Where a stored table's rows come from. */
export interface Origin {
  readonly provider: TableLocationProvider;
  /** The table's definition as it is stored now, if that can change. */
  latest?(): TableDefinition | undefined;
}

/** The rows of a stored table: the first step of every query. It keeps the columns that it starts with. */
export class Stored implements Source {
  readonly shape: Shape;
  readonly #origin: Origin;
  readonly #definition: TableDefinition;
  readonly #snapshot: RegionedColumnSourceManager | undefined;

  constructor(origin: Origin, definition = origin.provider.definition, snapshot?: RegionedColumnSourceManager) {
    const { zone, table, time } = definition;
    const columns = new Map(definition.columns.map(({ name, type }) => [name as ColumnKey, type]));
    if (time !== undefined) columns.set(TIME, definition.column(time).type);
    const calendar = definition.partitionBy?.from === undefined ? undefined : definition.partitionBy.column;
    this.shape = { columns: columns.set(ROW_ID, COLUMN_TYPES.float64), zone, table, calendar };
    this.#origin = origin;
    this.#definition = definition;
    this.#snapshot = snapshot;
  }

  rebased(rebase: Rebase): Step {
    return rebase(this);
  }

  pinned(): Source {
    if (this.#snapshot) return this;
    const manager = mapLocations(this.#origin.provider);
    return new Stored(this.#origin, this.#widest(), manager);
  }

  renewed(): Source {
    const definition = this.#snapshot ? this.#definition : this.#widest();
    return definition === this.#definition ? this : new Stored(this.#origin, definition);
  }

  open(run: Run, demand: Demand): Work<View> {
    const { report } = run;
    const filter = this.#keyFilter(run, demand);
    // A report opens the other locations too, to say how large they are.
    const manager = this.#snapshot ?? mapLocations(this.#origin.provider, report ? undefined : filter);
    // Only now: a column is widened in the definition before any row needs it to be.
    if (this.renewed() !== this) throw new StalePlan();
    if (!report && !this.#snapshot) return done(withRows(this.#cellsOf(manager), manager.rowSet));
    const kept = manager.locationTable.filter(({ key, rowSet }) => {
      const isKept = filter?.(key) ?? true;
      report?.location(rowSet.size, !isKept);
      return isKept;
    });
    if (report) report.rowBytes = this.#rowBytes(demand);
    return done(withRows(this.#cellsOf(manager, report), RowSet.concat(kept.map(({ rowSet }) => rowSet))));
  }

  follow(run: LiveRun, demand: Demand): Feed {
    if (this.#snapshot) return feedOnce(this, run, demand);
    return run.tracker.feed(this.#origin.provider, (manager) => this.#cellsOf(manager), this.#keyFilter(run, demand));
  }

  #widest(): TableDefinition {
    return widenedTo(this.#definition, this.#origin.latest?.());
  }

  #keyFilter({ costCeiling }: Run, { filter }: Demand): KeyFilter | undefined {
    return filter && costCeiling > 0 ? partitionFilter(this.#definition, filter) : undefined;
  }

  #nameOf(column: ColumnKey): string {
    return (column === TIME ? this.#definition.time : column) as string;
  }

  #rowBytes({ columns }: Demand): number {
    const names = new Set(Array.from(columns, (column) => this.#nameOf(column)));
    const used = this.#definition.storedColumns.filter(({ name }) => names.has(name));
    return used.reduce((bytes, { type }) => bytes + entryWidth(type), 0);
  }

  #readerOf(name: string, manager: RegionedColumnSourceManager, report: Report | undefined): ColumnReader {
    const column = this.#definition.column(name);
    const reader = despiteWidening(manager.sourceOf(column), () => {
      const wider = this.#widest().column(name);
      return wider === column ? undefined : manager.sourceOf(wider);
    });
    return report?.metered(reader, column.type) ?? reader;
  }

  #cellsOf(manager: RegionedColumnSourceManager, report?: Report): Cells {
    const locationAt = (rowKey: number): TableLocation => manager.locationOfRegion(Math.floor(rowKey / REGION_ROWS));
    const readers = new Map<ColumnKey, ColumnReader>([[ROW_ID, ROW_KEYS]]);
    return {
      reader: (column) => {
        const known = readers.get(column);
        if (known) return known;
        const reader = this.#readerOf(this.#nameOf(column), manager, report);
        readers.set(column, reader);
        return reader;
      },
      compareRows(a, b) {
        const first = locationAt(a);
        const second = locationAt(b);
        return (first === second ? 0 : compareKeys(first.key, second.key)) || a - b;
      },
      locationOf: (rows) => locationAt(rows.first),
    };
  }
}
