import { TableStream } from "../append/table-stream.js";
import { DEFAULT_STREAM } from "../append/writable-location.js";
import { quote, SplayedError } from "../errors.js";
import type { LocalStore } from "../locations/store.js";
import { splitTableName, TableDefinition } from "../schema/definition.js";
import { type Input, identify } from "./input/input.js";
import { SourceFile } from "./input/source-file.js";
import { type ImportOptions, parseOptions } from "./options.js";
import { Target } from "./planning/target.js";
import { isNatsAddress, shown } from "./refusal.js";
import type { ImportResult } from "./result.js";
import { ImportRun } from "./run.js";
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

/** Returns the sources as a list, if they go with each other and with the options. */
export function checkSources(sources: unknown, { subject, follow, again, replace }: ImportOptions): string[] {
  const paths = [sources].flat() as string[];
  if (paths.length === 0 || !paths.every((path) => typeof path === "string" && path !== "")) {
    refuse(`import takes a path or an array of paths, not ${quote(sources)}.`);
  }
  const isNats = paths.some(isNatsAddress);
  if (paths.indexOf("-") !== paths.lastIndexOf("-")) refuse("Standard input (-) can be read only once.");
  if (isNats && paths.length > 1) refuse("A NATS stream is imported by itself. Give each source its own --stream.");
  if (isNats && replace) refuse("--replace swaps in whole files, so it does not go with a NATS stream.");
  if (!isNats && subject !== undefined) refuse("--subject is for a source like nats://host:4222/STREAM.");
  if (!isNats && follow && again) refuse("Import the files with --again first, and then follow them without it.");
  return paths;
}

/** Refuses what turns out not to suit the files. */
function checkFits(log: Input | undefined, isLive: boolean, inputs: readonly Input[], options: ImportOptions): void {
  if (log && inputs.some(({ format }) => format !== "rowlog")) {
    refuse(`${shown(log.file.name)} is a row log, whose rows go in as they are read. Import the other files apart.`);
  }
  if (log && options.replace) refuse("--replace swaps in whole files, so it does not go with a row log.");
  const layout = (["columns", "delimiter"] as const).find((option) => options[option]);
  if (layout && !isLive && !inputs.some(({ format }) => format === "csv")) {
    refuse(`--${layout} is for CSV, and ${shown(inputs[0].file.name)} names its own columns. Leave it out.`);
  }
  const stray = (["instrument", "profile", "transform"] as const).find((option) => options[option]);
  if (!log && !isLive && stray) refuse(`The option ${stray} is for row logs, NATS streams and what is followed.`);
}

function refuse(message: string): never {
  throw new SplayedError("BAD_ARGUMENT", message);
}
