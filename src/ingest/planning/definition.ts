import { quote, type SplayedError } from "../../errors.js";
import { definitionFrom } from "../../schema/define-table.js";
import { type ColumnDefinition, isTime, TableDefinition } from "../../schema/definition.js";
import { suggest } from "../../schema/suggest.js";
import { UTC } from "../../time/zone.js";
import { refusal } from "../refusal.js";
import type { TypeChoice } from "./column-types.js";
import { findName, freeName } from "./names.js";
import type { Target } from "./target.js";

/** The definition of a new table with these columns. What the options do not say is as in `model`, if there is one. */
export function newDefinition(
  target: Target,
  given: readonly Pick<ColumnDefinition, "name" | "type">[],
  file: string,
  model?: TableDefinition,
): TableDefinition {
  const columns = given.map(({ name, type }, index) => ({ id: index + 1, name, type: type.spec }));
  const names = given.map(({ name }) => name);
  const { partitionBy: asked, zone } = target.request;
  let partitionBy = model?.partitionBy;
  if (asked) {
    const column = findName(target.names.meantBy(asked.column), names);
    if (column === undefined) throw strayName("--partition-by", asked.column, names, file);
    const isTaken = (name: string): boolean => findName(name, names) !== undefined;
    const derived = isTaken("Date") ? freeName("Partition", isTaken) : "Date";
    const isByCalendar = asked.unit !== undefined || isTime(given[names.indexOf(column)].type);
    partitionBy = isByCalendar ? { column: derived, from: column, unit: asked.unit } : { column };
  }
  const time = asked ? undefined : model?.time;
  return definitionFrom({ name: target.name, columns, partitionBy, zone: zone?.id ?? model?.zone ?? UTC.id, time });
}

/** A stored definition with the types that were chosen, and any new columns. */
export function evolve(stored: TableDefinition, choices: ReadonlyMap<string, TypeChoice>): TableDefinition {
  let nextId = stored.nextColumnId;
  const columns = [...choices].map(([name, { type, startsAfresh }]): ColumnDefinition => {
    const id = startsAfresh ? undefined : stored.find(name)?.id;
    return { id: id ?? nextId++, name, type };
  });
  // A derived partition column keeps its place, or stays last.
  const derivedAt = stored.columns.findIndex(({ name }) => !choices.has(name));
  const isLast = derivedAt === stored.columns.length - 1;
  if (derivedAt >= 0) columns.splice(isLast ? columns.length : derivedAt, 0, stored.columns[derivedAt]);
  const data = stored.toJSON();
  // Checked as plain data, but built from the columns themselves, which may carry codecs.
  definitionFrom({ ...data, columns: columns.map((column) => ({ ...column, type: column.type.spec })) });
  return new TableDefinition({ ...data, columns });
}

/** The refusal of a flag that names no column. */
export function strayName(flag: string, name: string, names: readonly string[], file: string): SplayedError {
  const advice = suggest(name, [...new Set(names)], "columns");
  return refusal(
    { file, value: name },
    `${flag} names ${quote(name)}, which is not a column`,
    advice,
    "UNKNOWN_COLUMN",
  );
}
