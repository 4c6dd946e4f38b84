import { TableStream } from "../append/table-stream.js";
import { quote, SplayedError } from "../errors.js";
import type { LocalStore } from "../locations/store.js";
import { splitTableName, TableDefinition } from "../schema/definition.js";
import { SourceFile } from "./input/source-file.js";
import { type ImportOptions, parseOptions } from "./options.js";
import { Target } from "./planning/target.js";
import { type ImportResult, ImportRun } from "./run.js";

export type { ImportOptions, ImportResult };

/**
 * Imports files into a table, making the table if need be. A source is a path, or `-` for standard input. Either all
 * of the files go in or, if this throws, none does.
 */
export async function importFiles(
  store: LocalStore,
  table: string | TableDefinition,
  sources: string | readonly string[],
  options: ImportOptions = {},
): Promise<ImportResult> {
  const request = parseOptions(options);
  const given = table instanceof TableDefinition ? table : undefined;
  const name = given ?? splitTableName(table);
  const files: SourceFile[] = [];
  try {
    for (const source of checkSources(sources)) files.push(await SourceFile.open(source));
    const stream = new TableStream(store, name, request.stream ?? "default");
    try {
      return await new ImportRun(stream, new Target(store, name, given, request)).import(files);
    } finally {
      stream.release();
    }
  } finally {
    for (const file of files) file.close();
  }
}

function checkSources(sources: unknown): string[] {
  const paths: unknown[] = [sources].flat();
  if (paths.length === 0 || !paths.every((path) => typeof path === "string" && path !== "")) {
    throw new SplayedError("BAD_ARGUMENT", `import takes a path or an array of paths, not ${quote(sources)}.`);
  }
  if (paths.indexOf("-") !== paths.lastIndexOf("-")) {
    throw new SplayedError("BAD_ARGUMENT", "Standard input (-) can be read only once.");
  }
  return paths as string[];
}
