import type { TableLocation } from "../../locations/table-location.js";
import { isNumeric } from "../../query/families.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { describePartitioning, type TableDefinition } from "../../schema/definition.js";
import { type CalendarUnit, spanOf } from "../../time/calendar-span.js";
import { UTC } from "../../time/zone.js";
import { figuresOf, isMerged } from "../overview/figures.js";
import type { Partition, TableDetails } from "../page/model.js";
import type { TableWatch } from "../table-watch.js";

const MOST_PARTITIONS = 1000;
/** Supplies what a label such as `2024-03` leaves out of the time at which its partition starts. */
const START_OF_ANY_YEAR = "0000-01-01T00:00Z";

/** A table's columns and its last partitions, with the holes between them. */
export function detailsOf(watch: TableWatch): TableDetails {
  const { definition } = watch;
  const { columns, time = null, zone, partitionBy } = definition;
  const stored = partitionBy ? partitionsOf(watch.locationsInOrder()) : [];
  const partitions = lastOf(stored, calendarUnitOf(definition));
  return {
    columns: columns.map(({ name, type }) => ({ name, type: type.name, isNumeric: isNumeric(type) })),
    time,
    zone,
    partitioning: partitionBy ? describePartitioning(definition) : null,
    partitions,
    earlierPartitions: stored.length - partitions.filter(({ kind }) => kind !== "missing" && kind !== "weekend").length,
  };
}

/** The stretch of time that each partition covers, if they go by the calendar. */
export function calendarUnitOf(definition: TableDefinition): CalendarUnit | undefined {
  const { partitionBy } = definition;
  if (partitionBy?.from !== undefined) return partitionBy.unit ?? "day";
  return partitionBy && definition.column(partitionBy.column).type === COLUMN_TYPES.date ? "day" : undefined;
}

function partitionsOf(locations: Iterable<TableLocation>): Partition[] {
  const partitions = new Map<string | null, Partition>();
  for (const location of locations) {
    const label = location.key.partition;
    const { rows, error } = figuresOf(location);
    const others = partitions.get(label) ?? { kind: "merged", rows: 0 };
    const kind = error || others.kind === "damaged" ? "damaged" : isMerged(location) ? others.kind : "live";
    partitions.set(label, { label, kind, rows: others.rows + rows });
  }
  return [...partitions.values()];
}

function lastOf(stored: readonly Partition[], unit: CalendarUnit | undefined): Partition[] {
  const skipsWeekends = unit === "day" && !stored.some(({ label }) => isWeekend(label));
  const lastFirst: Partition[] = [];
  for (const partition of stored.slice(-MOST_PARTITIONS).reverse()) {
    while (unit && partition.label !== null && lastFirst.length < MOST_PARTITIONS) {
      const label = labelBefore(lastFirst.at(-1)?.label, unit);
      if (label === undefined || label <= partition.label) break;
      lastFirst.push({ label, kind: skipsWeekends && isWeekend(label) ? "weekend" : "missing", rows: 0 });
    }
    if (lastFirst.length < MOST_PARTITIONS) lastFirst.push(partition);
  }
  return lastFirst.reverse();
}

function isWeekend(day: string | null): boolean {
  return new Date(day ?? "").getUTCDay() % 6 === 0;
}

/** Labels follow one another in the same way in every zone. */
function labelBefore(label: string | null | undefined, unit: CalendarUnit): string | undefined {
  const startMillis = label ? Date.parse(label + START_OF_ANY_YEAR.slice(label.length)) : Number.NaN;
  return Number.isNaN(startMillis) ? undefined : spanOf(BigInt(startMillis - 1) * 1_000_000n, unit, UTC).label;
}
