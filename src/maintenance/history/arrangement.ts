import { quote, SplayedError } from "../../errors.js";
import type { LocationDescription, SortColumn } from "../../format/checkpoint.js";
import type { Manifest } from "../../format/manifest.js";
import type { TableDefinition } from "../../schema/definition.js";
import { type Indexes, isKeyType, joinIndexes } from "../../schema/indexes.js";

/** The order and the indexes that a merge has been asked for. */
export interface Wishes {
  readonly order: readonly SortColumn[] | undefined;
  readonly indexes: Indexes;
}

/** The order and the indexes of a partition's next file. */
export interface Arrangement {
  readonly order: readonly SortColumn[];
  readonly indexes: Indexes;
  /** Whether the wishes alone call for another file than the one that there is. */
  readonly isChange: boolean;
}

/** What is asked for, on top of what the partition's history, its locations and the table have. */
export function arrange(
  definition: TableDefinition,
  before: Manifest | undefined,
  locations: readonly LocationDescription[],
  wishes: Wishes,
): Arrangement {
  // A column that has been dropped and added again is another column.
  const areKept = (own: TableDefinition, names: readonly string[]): boolean =>
    names.every((name) => definition.find(name)?.id === own.column(name).id);
  const had = before?.indexes.flatMap(({ columns }) => (areKept(before.definition, columns) ? [columns] : [])) ?? [];
  const theirs = locations.flatMap((own) => own.dataIndexes.filter((index) => areKept(own.definition, index)));
  const asked = joinIndexes(had, wishes.indexes);

  const lastOrder =
    before &&
    areKept(
      before.definition,
      before.sortedColumns.map(({ column }) => column),
    )
      ? before.sortedColumns
      : undefined;
  const order =
    wishes.order ?? lastOrder ?? orderOf(definition, definition.time === undefined ? [] : [definition.time]);
  const isReordered = wishes.order !== undefined && JSON.stringify(order) !== JSON.stringify(lastOrder);
  const indexes = joinIndexes(asked, [...definition.indexes, ...theirs]);
  return { order, indexes, isChange: before !== undefined && (asked !== had || isReordered) };
}

/** The order that these names stand for. The partition column is the same throughout a file, so it is left out. */
export function orderOf(definition: TableDefinition, names: readonly string[]): SortColumn[] {
  if (!Array.isArray(names) || names.some((name) => typeof name !== "string")) {
    throw new SplayedError("BAD_ARGUMENT", 'sortBy takes an array of column names, such as ["Sym", "Timestamp"].');
  }
  const order = names.map((given): SortColumn => {
    const isDescending = given.startsWith("-") && !definition.find(given);
    const { name, type } = definition.column(isDescending ? given.slice(1) : given);
    if (isKeyType(type)) return { column: name, order: isDescending ? "descending" : "ascending" };
    const message = `${quote(name)} is ${type.name}. History can be sorted only by numbers, times and text.`;
    throw new SplayedError("BAD_ARGUMENT", message, { column: name });
  });
  const isFirst = (column: string, at: number): boolean => order.findIndex((each) => each.column === column) === at;
  return order.filter(({ column }, at) => column !== definition.partitionBy?.column && isFirst(column, at));
}
