import { quote, SplayedError } from "../errors.js";
import type { ColumnType } from "./column-type.js";
import { isText } from "./column-types.js";
import type { TableDefinition } from "./definition.js";

/** The column names of each of some data indexes. */
export type Indexes = readonly (readonly string[])[];

const MOST_COLUMNS = 8;

/** Whether two indexes are on the same columns, in any order. */
export function isSameIndex(a: readonly string[], b: readonly string[]): boolean {
  return a.every((name) => b.includes(name)) && b.every((name) => a.includes(name));
}

/** The indexes of `first`, then those of `second` that it lacks. It is `first` itself if there are none. */
export function joinIndexes(first: Indexes, second: Indexes): Indexes {
  const all = [...first];
  for (const index of second) if (!all.some((own) => isSameIndex(own, index))) all.push(index);
  return all.length === first.length ? first : all;
}

/** Whether a location can be indexed by a column of this type, or declared to be sorted by one. */
export function isKeyType(type: ColumnType): boolean {
  return type.kind === "fixed" || isText(type);
}

/** Checks indexes against a table. Each comes back once, with its columns in the order of their ids. */
export function checkIndexes(indexes: Indexes, definition: TableDefinition): Indexes {
  const refuse = (message: string): never => {
    throw new SplayedError("BAD_DEFINITION", message, { table: definition.name });
  };
  if (!Array.isArray(indexes) || !indexes.every((index) => Array.isArray(index) && index.length > 0)) {
    refuse(`Give each index as a list of column names, as in [["Sym"], ["Exchange", "OrderId"]].`);
  }
  const checked = indexes.map((index) => {
    const columns = [...new Set(index)].map((name) => definition.column(name));
    if (columns.length > MOST_COLUMNS) throw new SplayedError("LIMIT", `An index may have ${MOST_COLUMNS} columns.`);
    for (const { name, type } of columns) {
      if (name === definition.partitionBy?.column)
        refuse(`${quote(name)} is the partition column, which needs no index. Leave it out.`);
      if (!isKeyType(type)) refuse(`${quote(name)} is ${type.name}. Only numbers, times and text can be indexed.`);
    }
    return columns.sort((a, b) => a.id - b.id).map(({ name }) => name);
  });
  return joinIndexes([], checked);
}
