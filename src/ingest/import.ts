import { TableStream } from "../append/table-stream.js";
import { DEFAULT_STREAM } from "../append/writable-location.js";
import type { LocalStore } from "../locations/store.js";
import { splitTableName, TableDefinition } from "../schema/definition.js";
import { type Input, identify } from "./input/input.js";
import { SourceFile } from "./input/source-file.js";
import { type ImportOptions, parseOptions } from "./options.js";
import { Target } from "./planning/target.js";
import { isNatsAddress } from "./refusal.js";
import type { ImportResult } from "./result.js";
import { ImportRun } from "./run.js";
import { checkFits, checkSources } from "./sources.js";
import type { Pipeline } from "./streams/pipeline.js";

export type { ImportOptions, ImportResult };

/**
 * Imports into a table, making the table if need be. A source is a path, `-` for standard input, or a NATS address.
 * Files go in together or, if this throws, not at all. Row logs, NATS streams and whatever is followed are streams,
 * whose rows go in as they come.
 */
export async function importFiles(
  store: LocalStore,
  table: string | TableDefinition,
  sources: string | readonly string[],
  options: ImportOptions = {},
  stop = options.signal,
): Promise<ImportResult> {
  const request = { ...parseOptions(options), signal: stop };
  const paths = checkSources(sources, options);
  const given = table instanceof TableDefinition ? table : undefined;
  const name = given ?? splitTableName(table);
  const isLive = request.follow || isNatsAddress(paths[0]);
  const files: SourceFile[] = [];
  let stream: TableStream | undefined;
  try {
    for (const path of isLive ? [] : paths) files.push(await SourceFile.open(path));
    stream = new TableStream(store, name, request.stream ?? DEFAULT_STREAM);
    const target = new Target(store, name, given, request);
    const inputs: Input[] = [];
    for (const file of files) inputs.push(await identify(file, request.encoding, target.settings.encoding));
    const log = inputs.find(({ format }) => format === "rowlog");
    checkFits(log, isLive, inputs, options);
    if (!isLive && !log) return await new ImportRun(stream, target).import(inputs);

    const { Pipeline } = await import("./streams/pipeline.js");
    return await new Pipeline(stream, target).run((pipeline) => feed(pipeline, paths, inputs));
  } finally {
    stream?.release();
    for (const file of files) file.close();
  }
}

async function feed(pipeline: Pipeline, paths: readonly string[], logs: readonly Input[]): Promise<void> {
  if (logs.length > 0) return (await import("./streams/whole-logs.js")).importLogs(pipeline, logs);
  if (isNatsAddress(paths[0])) return (await import("./nats/import-stream.js")).importStream(pipeline, paths[0]);
  return (await import("./streams/follow.js")).follow(pipeline, paths);
}
