import { quote } from "../../errors.js";
import { listed, refusal, shown } from "../refusal.js";
import type { Target } from "./target.js";

/** A file and the columns that it fills. */
export interface FileColumns {
  readonly file: string;
  readonly columns: readonly string[];
  /** Whether it is no news that a column is missing, as from a few lines of JSON. */
  readonly isSparse: boolean;
}

/**
 * Refuses a file that does not belong with the table, or with the files before it. Returns a notice for each that
 * lacks columns.
 */
export function matchColumns(target: Target, files: readonly FileColumns[]): string[] {
  const { definition, settings } = target;
  const known = new Set(definition?.inputColumns.map(({ name }) => name) ?? files[0].columns);
  const partitionSource = definition?.partitionBy?.from ?? definition?.partitionBy?.column;
  const table = definition ? quote(target.name) : "the files before it";
  return files.flatMap(({ file, columns, isSparse }) => {
    const present = new Set(columns);
    const added = columns.filter((name) => !known.has(name));
    const missing = isSparse ? [] : [...known].filter((name) => !present.has(name));
    const refuse = (problem: string, advice: string): never => {
      throw refusal({ file, table: target.name }, problem, advice, "DEFINITION_MISMATCH");
    };
    if (added.length > 0 && missing.length > 0) {
      const problem = `this looks like the wrong file for ${table}: it adds ${listed(added)} and lacks ${listed(missing)}`;
      refuse(
        problem,
        "If it is the right file, name its columns with --columns. Otherwise import it into a new table.",
      );
    }
    if (added.length > 0 && !settings.isInferred) {
      refuse(`it has ${listed(added)}, which the definition of ${table} lacks`, "Add them to the table first.");
    }
    if (columns.length === 0) return [];
    const needed = missing.find((name) => name === partitionSource || target.isPartitionSource(name));
    if (needed !== undefined)
      refuse(`it lacks ${quote(needed)}, by which the table is partitioned`, "Add that column.");
    for (const name of added) known.add(name);
    return missing.length > 0 ? [`${shown(file)} lacks ${listed(missing)}: its rows have null there.`] : [];
  });
}
