import { Command, Option } from "commander";
import { type Assignments, aggregates, assignments, columnNames, rowCount } from "./flag-values.js";
import { FORMATS } from "./output/format.js";

/** The flags of `splayed query`. */
export interface QueryFlags {
  readonly asOf?: string;
  readonly asOfBy?: readonly string[];
  readonly tolerance?: string;
  readonly derive?: Assignments;
  readonly where?: readonly string[];
  readonly bin?: Assignments;
  readonly by?: readonly string[];
  readonly agg?: Assignments;
  readonly lastBy?: readonly string[];
  readonly sort?: readonly string[];
  readonly head?: number;
  readonly tail?: number;
  readonly select?: readonly string[];
  readonly count?: boolean;
  readonly explain?: boolean;
  readonly follow?: boolean;
  readonly poll?: boolean;
  readonly zone?: string;
  readonly format?: string;
  readonly output?: string;
}

const EXAMPLES = `
Steps apply in this order: as-of, derive, where, aggregate or last-by, sort, head or tail, select.
Aggregates: count, countDistinct, sum, avg, wavg(value, weight), std, min, max, first, last.
Conditions: == != < <= > >= && || ! in (…), with text and times in quotes.

Examples:
  splayed query db Market.Trades --where "Sym == 'AAPL' && Price > 170" --head 10
  splayed query db Market.Trades --bin Timestamp=PT1M --by Sym --agg 'Volume=sum(Size)' --follow
  splayed query db Market.Trades --as-of Market.Quotes --as-of-by Sym --derive 'Spread=Ask - Bid'
  splayed query db Market.Trades --last-by Sym --format jsonl
  splayed query trades.parquet --where 'Size >= 500' --output large.parquet`;

/** `splayed query`. */
export function queryCommand(): Command {
  const conditions = (text: string, before: string[] = []): string[] => [...before, text];
  const lastBy = new Option("--last-by <A,B>", "the latest row for each value of these columns");
  return new Command("query")
    .description("filter, aggregate, export or follow a table")
    .argument("<db>", "the database's folder; or with no table, a Parquet file, a folder of them, or one location")
    .argument("[table]", "the table, such as Market.Trades")
    .option("--as-of <TABLE>", "add the columns of the row of this table that stood at each row's time")
    .option("--as-of-by <A,B>", "the columns that must be equal in that row", columnNames)
    .option("--tolerance <DURATION>", "how much earlier that row may be, such as PT1S")
    .option("--derive <NAME=EXPR>", "add a column; repeatable", assignments("Mid=(Bid + Ask) / 2"))
    .option("--where <EXPR>", "keep the rows that pass; repeatable", conditions)
    .option(
      "--bin <COL=WIDTH>",
      "group by time: PT1M is a minute, P1D a day, P1M a month",
      assignments("Timestamp=PT1M"),
    )
    .option("--by <A,B>", "group by these columns", columnNames)
    .option("--agg <NAME=fn(COL)>", "add an aggregate; repeatable", aggregates)
    .addOption(lastBy.argParser<string[]>(columnNames).conflicts(["agg", "by", "bin"]))
    .option("--sort <A,-B>", "sort by these columns; a minus sign means descending", columnNames)
    .addOption(new Option("--head <N>", "only the first rows").argParser(rowCount).conflicts("tail"))
    .option("--tail <N>", "only the last rows", rowCount)
    .option("--select <A,B>", "only these columns, in this order", columnNames)
    .option("--count", "print the number of rows")
    .addOption(new Option("--explain", "show what each step of the filter saved").conflicts("follow"))
    .option("--follow", "print the rows so far and then new ones, until interrupted")
    .option("--poll", "find changes by polling, for a network mount")
    .option("--zone <ZONE>", "print instants in this zone (default: UTC)")
    .addOption(new Option("--format <FORMAT>", "table on a terminal, else csv").choices(Object.keys(FORMATS)))
    .option("--output <FILE>", "write to a file, whose extension gives the default format")
    .addHelpText("after", EXAMPLES)
    .action(async (path: string, table: string | undefined, flags: QueryFlags, command: Command) => {
      await (await import("./query-run.js")).runQuery(path, table, flags, command);
    });
}
