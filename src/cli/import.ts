import { Command, Option } from "commander";
import { isNatsAddress } from "../ingest/refusal.js";
import { columnNames, columnTypes, combinations } from "./flag-values.js";
import type { ImportFlags } from "./import-run.js";
import { untilInterrupted } from "./interrupts.js";

const EXAMPLES = `
Examples:
  splayed import db Market.Trades vendor/*.csv --partition-by Timestamp --zone America/New_York
  splayed import db Market.Trades vendor/*.csv                  later: only what is new is added
  splayed import db Market.Trades corrected.csv --replace
  splayed import db Fx ticks.csv --columns Time,Bid,Ask --type 'Time=instant:yyyyMMdd HHmmssSSS'
  splayed import db Sensors incoming/ --follow`;

/** `splayed import`. */
export function importCommand(): Command {
  return new Command("import")
    .description("import CSV, JSON, Arrow, Parquet, row logs or a NATS stream into a table, making it if need be")
    .argument("<db>", "the database's folder")
    .argument("<table>", "the table, such as Trades or Market.Trades")
    .argument(
      "<source...>",
      "files, such as vendor/*.csv, which may be gzipped or zipped; - for standard input; or nats://host:port/STREAM",
    )
    .option("--partition-by <COL[:UNIT]>", "partition a new table by a column, or a time's hour, day, month or year")
    .option("--zone <ZONE>", "the zone of times that name none, and of a new table (default: the table's, or UTC)")
    .option("--stream <NAME>", 'the stream to write (default: "default")')
    .option(
      "--type <COL=TYPE[:FORMAT]>",
      "a column's type; a time's format is a pattern or s, ms, us or ns; repeatable",
      columnTypes,
    )
    .option("--columns <A,B,C>", "names for a file with no header", columnNames)
    .option(
      "--combine <NAME=DATE+TIMECOL>",
      "make an instant of a date column, or a date like 2012-06-21, and a time column; repeatable",
      combinations,
    )
    .addOption(new Option("--date-order <ORDER>", "how to read 03/04/2024").choices(["dmy", "mdy", "ymd"]))
    .addOption(new Option("--decimal <MARK>", "the decimal mark, if the file does not show it").choices([".", ","]))
    .option("--delimiter <CHAR>", "the character between cells, or tab", (text) =>
      /^(?:tab|\\t)$/.test(text) ? "\t" : text,
    )
    .option("--encoding <NAME>", "an encoding other than UTF-8, UTF-16 and Windows-1252")
    .addOption(
      new Option("--on-error <ACTION>", "skip sets bad rows aside in a rejects file").choices(["fail", "skip"]),
    )
    .option("--replace", "replace the partitions that the files cover")
    .option("--again", "import content even if it has been imported before")
    .option("--follow", "go on as files grow, a folder gains files, or a pipe or NATS stream brings more")
    .option("--subject <SUBJECT>", "import only this subject of a NATS stream; wildcards are allowed")
    .option("--instrument", "add the columns SentTime, ReceivedTime and RowSize to a row log's rows")
    .option("--profile", "say where the time went, for a row log, a NATS stream or --follow")
    .addHelpText("after", EXAMPLES)
    .action(async (path: string, table: string, sources: string[], flags: ImportFlags, command: Command) => {
      // Before anything is loaded, so that no signal finds the process without a handler.
      const stop = flags.follow || sources.some(isNatsAddress) ? untilInterrupted("writer") : undefined;
      await (await import("./import-run.js")).runImport({ path, table, sources, flags, stop }, command);
    });
}
