import type { ColumnType } from "./column-type.js";
import { COLUMN_TYPES, describeType } from "./column-types.js";
import type { ColumnDefinition, TableDefinition } from "./definition.js";

const WIDER: Readonly<Record<string, readonly string[]>> = {
  int8: ["int16", "int32", "int64", "float32", "float64"],
  int16: ["int32", "int64", "float32", "float64"],
  int32: ["int64", "float64"],
  int64: ["float64"],
  float32: ["float64"],
};

/**
 * Whether a column may go from one type to another, keeping its values. All are exact but int64 to float64, which is
 * so only for values within ±2⁵³: whoever asks for that must check them first.
 */
export function canWiden(from: ColumnType, to: ColumnType): boolean {
  return (from.kind === "symbol" && to === COLUMN_TYPES.string) || (WIDER[from.name]?.includes(to.name) ?? false);
}

/** Whether two types are the same, given that a stored codec has only its name and width. */
export function isSameType(a: ColumnType, b: ColumnType): boolean {
  return a === b || describeType(a) === describeType(b);
}

/** Whether values stored as one type can be read as another. */
export function canRead(stored: ColumnType, wanted: ColumnType): boolean {
  return isSameType(stored, wanted) || canWiden(stored, wanted);
}

/** Whether `later` is `earlier`, or what adding, dropping and widening columns can make of it. */
export function isEvolution(earlier: TableDefinition, later: TableDefinition): boolean {
  const byId = new Map(earlier.columns.map((column) => [column.id, column]));
  const continues = ({ id, name, type }: ColumnDefinition): boolean => {
    const before = byId.get(id);
    return !before || (before.name === name && canRead(before.type, type));
  };
  return (
    earlier.zone === later.zone &&
    JSON.stringify(earlier.partitionBy) === JSON.stringify(later.partitionBy) &&
    later.columns.every(continues)
  );
}
