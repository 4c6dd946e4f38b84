import { blockKernels } from "../kernels/blocks.js";
import { BLOCK_ROWS, type NumberArray } from "../kernels/lanes.js";
import { pickRows, storedAt } from "../rows/column-data.js";
import type { ColumnData, RowBatch } from "../rows/row-batch.js";
import type { AnyType } from "../schema/column-type.js";
import { COLUMN_TYPES } from "../schema/column-types.js";
import type { ColumnDefinition, TableDefinition } from "../schema/definition.js";
import { spanOf } from "../time/calendar-span.js";
import { printDate } from "../time/date-text.js";
import { UTC, zoneOf } from "../time/zone.js";

/** The rows of a batch that belong in one partition. */
export interface RoutedRows {
  readonly partition: string | null;
  readonly batch: RowBatch;
  readonly from: number;
  readonly to: number;
  /** If `batch` is a copy in another order, the row of the original that each of its rows is. */
  readonly order?: Int32Array;
}

type Span = ReturnType<typeof spanOf>;

/** How many characters of a printed date to drop for each unit. */
const DATE_LABEL_CUT = { hour: 0, day: 0, month: 3, year: 6 };

/** Says which partition rows belong in. */
export class Router {
  /** The column whose value decides, if the table is partitioned. */
  readonly column: ColumnDefinition | undefined;
  readonly #definition: TableDefinition;
  readonly #label: (stored: unknown) => string;
  readonly #isByInstant: boolean;
  /** The spans met so far, in order, and the one met last. */
  readonly #spans: Span[] = [];
  #span: Span = { start: 0n, end: 0n, label: "" };
  #last: { stored: unknown; label: string } = { stored: null, label: "" };

  constructor(definition: TableDefinition) {
    const { column, from, unit = "day" } = definition.partitionBy ?? {};
    this.#definition = definition;
    this.column = column === undefined ? undefined : definition.column(from ?? column);
    const type = this.column?.type as AnyType;
    this.#isByInstant = from !== undefined && type === COLUMN_TYPES.instant;
    if (from === undefined) this.#label = (stored) => type.print(stored, UTC);
    else this.#label = (days) => printDate(days as number).slice(0, -DATE_LABEL_CUT[unit] || undefined);
  }

  /** The partition of a row with this stored value in the deciding column. */
  partitionOf(stored: unknown): string | null {
    if (stored === null) return null;
    if (this.#isByInstant) return this.#spanOf(stored as bigint).label;
    if (!Object.is(stored, this.#last.stored)) this.#last = { stored, label: this.#label(stored) };
    return this.#last.label;
  }

  /** Divides a batch among partitions, keeping the order of the rows within each. */
  split(batch: RowBatch): RoutedRows[] {
    if (batch.length === 0) return [];
    if (!this.column) return [{ partition: null, batch, from: 0, to: batch.length }];
    const { type, name } = this.column;
    const data = batch.columns.get(name) as ColumnData;
    const only = this.#isByInstant ? this.#onlySpan(data as NumberArray, batch.length) : undefined;
    if (only) return [{ partition: only.label, batch, from: 0, to: batch.length }];

    const groups = new Map<string | null, number[]>();
    let partition: string | null | undefined;
    let rows: number[] = [];
    for (let row = 0; row < batch.length; row++) {
      const next = this.partitionOf(storedAt(type, data, row));
      if (next !== partition) {
        partition = next;
        rows = groups.get(partition) ?? [];
        groups.set(partition, rows);
      }
      rows.push(row);
    }
    return this.#gather(batch, groups);
  }

  /** Rows that lie together stay where they are. If any do not, the batch is copied once, group by group. */
  #gather(batch: RowBatch, groups: Map<string | null, number[]>): RoutedRows[] {
    const entries = [...groups];
    if (entries.every(([, rows]) => rows[rows.length - 1] - rows[0] === rows.length - 1)) {
      return entries.map(([partition, rows]) => ({ partition, batch, from: rows[0], to: rows[0] + rows.length }));
    }
    const order = new Int32Array(batch.length);
    const columns = new Map<string, ColumnData>();
    const grouped = { length: batch.length, columns };
    let to = 0;
    const routed = entries.map(([partition, rows]) => {
      order.set(rows, to);
      to += rows.length;
      return { partition, batch: grouped, from: to - rows.length, to, order };
    });
    for (const { name, type } of this.#definition.storedColumns) {
      columns.set(name, pickRows(type, batch.columns.get(name) as ColumnData, order));
    }
    return routed;
  }

  /** The span that all the rows are in, if there is one, as there nearly always is. */
  #onlySpan(instants: NumberArray, length: number): Span | undefined {
    const { lane } = COLUMN_TYPES.instant;
    if (instants[0] === lane.null) return undefined;
    const span = this.#spanOf(instants[0] as bigint);
    for (let row = 0; row < length && length > 1; row += BLOCK_ROWS) {
      const { nulls, min, max } = blockKernels().figures(
        lane,
        instants.subarray(row, Math.min(length, row + BLOCK_ROWS)),
      );
      if (nulls > 0 || min < span.start || max >= span.end) return undefined;
    }
    return span;
  }

  #spanOf(instant: bigint): Span {
    if (instant >= this.#span.start && instant < this.#span.end) return this.#span;
    const spans = this.#spans;
    let low = 0;
    for (let high = spans.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (spans[middle].end <= instant) low = middle + 1;
      else high = middle;
    }
    if (low === spans.length || instant < spans[low].start) {
      const { partitionBy, zone } = this.#definition;
      spans.splice(low, 0, spanOf(instant, partitionBy?.unit ?? "day", zoneOf(zone)));
    }
    this.#span = spans[low];
    return this.#span;
  }
}
