import { quote, SplayedError } from "../errors.js";
import { describeType } from "./column-types.js";
import { describePartitioning, TableDefinition } from "./definition.js";
import type { Columns } from "./row-types.js";

/**
 * The stored definition with the given one's codecs, or an error that lists how the two differ. The order of the
 * columns is not a difference, nor are indexes: the stored ones stand.
 */
export function reconcile<C extends Columns>(
  given: TableDefinition<C>,
  stored: TableDefinition,
  file: string,
): TableDefinition<C> {
  const differences = differencesBetween(given, stored);
  if (differences.length > 0) {
    const message = [
      `The definition of ${quote(given.name)} does not match the one stored in ${file}:`,
      ...differences.map((difference) => `  - ${difference}`),
      "Use the stored definition, or another table name.",
    ];
    throw new SplayedError("DEFINITION_MISMATCH", message.join("\n"), { table: given.name, file, differences });
  }
  const columns = stored.columns.map((column) => ({ ...column, type: given.column(column.name).type }));
  return new TableDefinition({ ...stored.toJSON(), columns });
}

function differencesBetween(given: TableDefinition, stored: TableDefinition): string[] {
  const differences: string[] = [];
  const compare = (what: string, mine: string, theirs: string): void => {
    if (mine !== theirs) differences.push(`${what} is ${mine} here, but stored as ${theirs}`);
  };
  for (const { name, type } of given.columns) {
    const twin = stored.find(name);
    if (twin) compare(`column ${quote(name)}`, describeType(type), describeType(twin.type));
    else differences.push(`column ${quote(name)} is not in the stored table`);
  }
  for (const { name, type } of stored.columns) {
    if (!given.find(name)) differences.push(`the stored column ${quote(name)} (${type.name}) is missing here`);
  }
  compare("the partitioning", describePartitioning(given), describePartitioning(stored));
  compare("the zone", given.zone, stored.zone);
  // Where the time column is only a default, a difference in it follows from one that is already listed.
  if (differences.length === 0) compare("the time column", quote(given.time), quote(stored.time));
  return differences;
}
