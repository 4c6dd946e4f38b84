import { quote, SplayedError } from "../errors.js";
import type { ColumnDefinition } from "../schema/definition.js";
import { canRead } from "../schema/evolution.js";

/** The error for a reader whose location has gone from under it. */
export function removedWhileRead(path: string): SplayedError {
  const message = `${path} was removed or replaced while it was being read. Run the query again.`;
  return new SplayedError("LOCATION_REMOVED", message, { file: path });
}

/** Throws unless a column as it is stored at `path` can be read as the table now defines it. */
export function checkReadable(
  stored: Omit<ColumnDefinition, "id">,
  { name, type }: ColumnDefinition,
  path: string,
): void {
  if (stored.name === name && canRead(stored.type, type)) return;
  const found = `${path} has ${quote(stored.name)} (${stored.type.name})`;
  const message = `${found} where the table has ${quote(name)} (${type.name}). If the table was altered, open it again.`;
  throw new SplayedError("DEFINITION_MISMATCH", message, { file: path, column: name });
}
