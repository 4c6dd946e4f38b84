import { Command, InvalidArgumentError, Option } from "commander";
import { hasCode, quote } from "../errors.js";
import type { ImportOptions } from "../ingest/import.js";
import { isNatsAddress } from "../ingest/refusal.js";

type Pairs = Readonly<Record<string, string>>;
type Flags = Omit<ImportOptions, "types" | "onProgress"> & { readonly type?: Pairs };

/** A parser for a flag that repeats, each time as `NAME=VALUE`. */
function pairs(shape: string, splitAt: (text: string) => number): (text: string, earlier?: Pairs) => Pairs {
  return (text, earlier = {}) => {
    const at = splitAt(text);
    if (at < 1 || at === text.length - 1) throw new InvalidArgumentError(`Write it as ${shape}.`);
    const name = text.slice(0, at);
    if (Object.hasOwn(earlier, name)) throw new InvalidArgumentError(`${quote(name)} is given twice.`);
    return { ...earlier, [name]: text.slice(at + 1) };
  };
}

/** `splayed import`. */
export function importCommand(): Command {
  return new Command("import")
    .description("import CSV, JSON, Arrow, row logs or a NATS stream into a table, making it if need be")
    .argument("<db>", "the database's folder")
    .argument("<table>", "such as Trades or Market.Trades")
    .argument("<source...>", "files, which may be gzipped or zipped; - for standard input; or nats://host:port/STREAM")
    .option("--partition-by <COL[:unit]>", "partition a new table by a column, or a time's hour, day, month or year")
    .option("--zone <ZONE>", "the zone of times that name none, and of a new table (default: the table's, or UTC)")
    .option("--stream <NAME>", 'the stream to write (default: "default")')
    .option(
      "--type <COL=TYPE[:FORMAT]>",
      "a column's type; a time's format is a pattern or s, ms, us or ns (repeats)",
      pairs("COL=TYPE, such as Size=int32", (text) => text.lastIndexOf("=")),
    )
    .option("--columns <A,B,C>", "names for a file with no header", (text) =>
      text.split(",").map((name) => name.trim()),
    )
    .option(
      "--combine <NAME=DATE+TIMECOL>",
      "make an instant of a date column, or a date like 2012-06-21, and a time column",
      pairs("NAME=DATE+TIMECOL, such as Timestamp=Date+Time", (text) => text.indexOf("=")),
    )
    .addOption(new Option("--date-order <order>", "how to read 03/04/2024").choices(["dmy", "mdy", "ymd"]))
    .addOption(new Option("--decimal <mark>", "the decimal mark, if the file does not show it").choices([".", ","]))
    .option("--delimiter <char>", "the character between cells, or tab", (text) =>
      /^(?:tab|\\t)$/.test(text) ? "\t" : text,
    )
    .option("--encoding <NAME>", "an encoding other than UTF-8, UTF-16 and Windows-1252")
    .addOption(
      new Option("--on-error <action>", "skip sets bad rows aside in a rejects file").choices(["fail", "skip"]),
    )
    .option("--replace", "replace the partitions that the files cover")
    .option("--again", "import content even if it has been imported before")
    .option("--follow", "go on as files grow, a folder gains files, or a pipe or NATS stream brings more")
    .option("--subject <SUBJECT>", "import only this subject of a NATS stream; wildcards are allowed")
    .option("--instrument", "add the columns SentTime, ReceivedTime and RowSize to a row log's rows")
    .option("--profile", "say where the time went, for a row log, a NATS stream or --follow")
    .action(run);
}

async function run(db: string, table: string, sources: string[], flags: Flags, command: Command): Promise<void> {
  const { type: types, ...rest } = flags;
  // Before anything is loaded, so that no signal finds the process without a handler.
  const signal = flags.follow || sources.some(isNatsAddress) ? untilStopped() : undefined;
  const [{ LocalStore }, { importFiles, checkSources }, { parseOptions }, { summarise }, { progressBar }] =
    await Promise.all([
      import("../locations/store.js"),
      import("../ingest/import.js"),
      import("../ingest/options.js"),
      import("./import-summary.js"),
      import("./progress.js"),
    ]);
  try {
    parseOptions({ ...rest, types });
    checkSources(sources, rest);
  } catch (error) {
    if (!hasCode(error, "BAD_ARGUMENT", "BAD_DEFINITION", "BAD_TIME")) throw error;
    command.error(error.message, { exitCode: 2 });
  }

  const started = performance.now();
  const bar = signal ? undefined : await progressBar();
  const onNotice = signal && ((sentence: string) => process.stderr.write(`${sentence}\n`));
  const store = new LocalStore(db);
  try {
    const options = { ...rest, types, signal, onNotice, onProgress: bar?.update };
    const result = await importFiles(store, table, sources, options).finally(bar?.stop);
    const unsaid = onNotice ? { ...result, notices: [], warnings: [] } : result;
    process.stderr.write(summarise(unsaid, (performance.now() - started) / 1000));
  } finally {
    store.close();
  }
}

/** A signal that aborts at Ctrl-C or SIGTERM. The process then waits for its checkpoint, unless it is signalled again. */
function untilStopped(): AbortSignal {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  process.once("SIGINT", abort).once("SIGTERM", abort);
  return controller.signal;
}
