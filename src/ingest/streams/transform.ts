import { quote, SplayedError } from "../../errors.js";
import type { NumberArray } from "../../kernels/lanes.js";
import { hasTypedArray, storedAt, toColumnData } from "../../rows/column-data.js";
import type { ColumnData, RowBatch } from "../../rows/row-batch.js";
import type { AnyType, ColumnType } from "../../schema/column-type.js";
import type { TableDefinition } from "../../schema/definition.js";
import { unknownColumn } from "../../schema/suggest.js";
import type { Transform } from "../options.js";

/** A batch with the columns that a program's hook gives it. Only the columns that the hook looks at are converted. */
export function transformed(batch: RowBatch, definition: TableDefinition, transform: Transform): RowBatch {
  const { length } = batch;
  const given = {};
  for (const { name, type } of definition.inputColumns) {
    let values: ArrayLike<unknown> | undefined;
    const get = (): ArrayLike<unknown> => {
      values ??= valuesOf(type, batch.columns.get(name) as ColumnData, length);
      return values;
    };
    Object.defineProperty(given, name, { get, enumerable: true });
  }

  const returned: unknown = transform(given, length);
  if (typeof returned !== "object" || returned === null || returned instanceof Promise) {
    const message = `A transform must return an object of columns, at once, and this one gave ${quote(returned)}.`;
    throw new SplayedError("BAD_ARGUMENT", message);
  }
  const columns = new Map(batch.columns);
  for (const [name, values] of Object.entries(returned)) {
    if (!columns.has(name)) throw unknownColumn(name, columns.keys());
    if (typeof values !== "object" || values?.length !== length) {
      const message = `A transform keeps the number of rows, so ${quote(name)} needs an array of ${length} values.`;
      throw new SplayedError("BAD_ARGUMENT", message, { column: name });
    }
    columns.set(name, toColumnData(definition.column(name), values));
  }
  return { length, columns };
}

function valuesOf(type: ColumnType, data: ColumnData, length: number): ArrayLike<unknown> {
  if (hasTypedArray(type)) return (data as NumberArray).slice(0, length);
  return Array.from({ length }, (_, row) => {
    const stored = storedAt(type, data, row);
    return stored === null ? null : (type as AnyType).load(stored);
  });
}
