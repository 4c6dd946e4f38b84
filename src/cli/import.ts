import { Command, InvalidArgumentError, Option } from "commander";
import { hasCode, quote } from "../errors.js";
import type { ImportOptions } from "../ingest/import.js";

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
    .description("import CSV, JSON Lines, JSON or Arrow files into a table, making it if need be")
    .argument("<db>", "the database's folder")
    .argument("<table>", "such as Trades or Market.Trades")
    .argument("<source...>", "files, which may be gzipped or zipped, or - for standard input")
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
    .action(run);
}

async function run(db: string, table: string, sources: string[], flags: Flags, command: Command): Promise<void> {
  const [{ LocalStore }, { importFiles }, { parseOptions }, { summarise }, { progressBar }] = await Promise.all([
    import("../locations/store.js"),
    import("../ingest/import.js"),
    import("../ingest/options.js"),
    import("./import-summary.js"),
    import("./progress.js"),
  ]);
  const { type: types, ...rest } = flags;
  try {
    parseOptions({ ...rest, types });
  } catch (error) {
    if (!hasCode(error, "BAD_ARGUMENT", "BAD_DEFINITION", "BAD_TIME")) throw error;
    command.error(error.message, { exitCode: 2 });
  }

  const started = performance.now();
  const bar = await progressBar();
  const store = new LocalStore(db);
  try {
    const result = await importFiles(store, table, sources, { ...rest, types, onProgress: bar?.update }).finally(
      bar?.stop,
    );
    process.stderr.write(summarise(result, (performance.now() - started) / 1000));
  } finally {
    store.close();
  }
}
