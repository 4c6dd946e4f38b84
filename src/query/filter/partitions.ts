import { type Figures, NO_FIGURES } from "../../kernels/figures.js";
import type { KeyFilter } from "../../locations/provider.js";
import type { ColumnReader } from "../../rows/column-source.js";
import { denseSlice } from "../../rows/row-slice.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import type { Partitioning, TableDefinition } from "../../schema/definition.js";
import { spanOf, startOfDay } from "../../time/calendar-span.js";
import { SECONDS_PER_DAY } from "../../time/civil.js";
import { readInstant } from "../../time/instant-text.js";
import { UTC, zoneOf } from "../../time/zone.js";
import { Evaluator } from "../expression/evaluator.js";
import { columnsOf, conditionOf, type Filter, NEVER } from "../expression/expr.js";
import type { ColumnKey } from "../step.js";
import { metadataSteps } from "./narrowing.js";

const NANOS_PER_SECOND = 1_000_000_000n;
const NANOS_PER_DAY = BigInt(SECONDS_PER_DAY) * NANOS_PER_SECOND;
/** What makes a label of each unit into the text of its first moment. */
const LABEL_ENDINGS = { hour: ":00", day: "", month: "-01", year: "-01-01" };

/** Rejects the locations whose partition value shows that no row of theirs passes. Undefined if it could reject none. */
export function partitionFilter(definition: TableDefinition, filter: Filter): KeyFilter | undefined {
  const { partitionBy } = definition;
  if (filter === NEVER) return () => false;
  const used = columnsOf([conditionOf(filter)]);
  const usesTime = partitionBy?.from !== undefined && used.has(partitionBy.from);
  if (!partitionBy || !(usesTime || used.has(partitionBy.column))) return undefined;

  let value: unknown;
  let figures: Figures | undefined;
  const reader = (column: ColumnKey): ColumnReader => ({
    fill: () => {},
    constant: () => (column === partitionBy.column ? { stored: value } : undefined),
    figures: () => (column === partitionBy.from ? figures : undefined),
  });
  const steps = metadataSteps(new Evaluator({ reader }));
  const verdicts = new Map<string | null, boolean>();
  return (key) => {
    const known = verdicts.get(key.partition);
    if (known !== undefined) return known;
    value = key.value;
    figures = usesTime ? figuresOf(definition, key.partition) : undefined;
    const rows = denseSlice(0, 1);
    const mayMatch = steps.reduce((rest, step) => step.narrow(rest, rows), filter) !== NEVER;
    verdicts.set(key.partition, mayMatch);
    return mayMatch;
  };
}

/** Figures that any rows of a calendar partition keep within, in the column that it derives from. */
function figuresOf(definition: TableDefinition, label: string | null): Figures | undefined {
  if (label === null) return { ...NO_FIGURES, rows: 1, nulls: 1 };
  const { from, unit } = definition.partitionBy as Required<Partitioning>;
  const first = readInstant(label + LABEL_ENDINGS[unit], UTC);
  if (first === null) return undefined;
  const between = (min: number | bigint, max: number | bigint): Figures => ({ ...NO_FIGURES, rows: 2, min, max });
  const { start, end } = spanOf(first, unit, UTC);
  const [firstDay, endDay] = [start, end].map((nanos) => Number(nanos / NANOS_PER_DAY));
  if (definition.column(from).type === COLUMN_TYPES.date) return between(firstDay, endDay - 1);
  if (unit === "hour") return between(start, end - 1n);

  const zone = zoneOf(definition.zone);
  // Where clocks are set back across midnight, the day before comes round again.
  const repeat = zone.readingsOf(endDay * SECONDS_PER_DAY - 1).at(-1) ?? -Infinity;
  const endSecond = Math.max(startOfDay(endDay, zone), repeat + 1);
  return between(BigInt(startOfDay(firstDay, zone)) * NANOS_PER_SECOND, BigInt(endSecond) * NANOS_PER_SECOND - 1n);
}
