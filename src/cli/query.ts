import { Command, InvalidArgumentError, Option } from "commander";
import { FORMATS } from "./output/format.js";

type Assignments = readonly (readonly [name: string, value: string])[];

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

Examples:
  splayed query db Market.Trades --where "Sym == 'AAPL' && Price > 170" --head 10
  splayed query db Market.Trades --bin Timestamp=PT1M --by Sym --agg 'Volume=sum(Size)' --follow
  splayed query db Market.Trades --as-of Market.Quotes --as-of-by Sym --derive 'Spread=Ask - Bid'
  splayed query db Market.Trades --last-by Sym --format jsonl
  splayed query trades.parquet --where 'Size >= 500' --output large.parquet`;

/** `splayed query`. */
export function queryCommand(): Command {
  const option = <Value>(flags: string, text: string, read: (value: string, before: Value) => Value): Option =>
    new Option(flags, text).argParser(read);
  return new Command("query")
    .description("filter, aggregate, export or follow a table")
    .argument("<db>", "the database's folder; or with no table, a Parquet file, a folder of them, or one location")
    .argument("[table]", "a table, such as Market.Trades")
    .option("--as-of <TABLE>", "add the columns of the row of this table that stood at each row's time")
    .addOption(option("--as-of-by <A,B>", "the columns that must be equal in that row", columnNames))
    .option("--tolerance <DURATION>", "how much earlier that row may be, such as PT1S")
    .addOption(option("--derive <NAME=EXPR>", "add a column; repeatable", assignments("Mid=(Bid + Ask) / 2")))
    .addOption(
      option("--where <EXPR>", "keep the rows that pass; repeatable", (text, before: string[] = []) => [
        ...before,
        text,
      ]),
    )
    .addOption(option("--bin <COL=WIDTH>", "group by time, such as Timestamp=PT1M", assignments("Timestamp=PT1M")))
    .addOption(option("--by <A,B>", "group by these columns", columnNames))
    .addOption(option("--agg <NAME=fn(COL)>", "add an aggregate; repeatable", aggregates))
    .addOption(
      option("--last-by <A,B>", "the latest row for each value of these columns", columnNames).conflicts([
        "agg",
        "by",
        "bin",
      ]),
    )
    .addOption(option("--sort <A,-B>", "sort by these columns; a minus sign means descending", columnNames))
    .addOption(option("--head <N>", "only the first rows", rowCount).conflicts("tail"))
    .addOption(option("--tail <N>", "only the last rows", rowCount))
    .addOption(option("--select <A,B>", "only these columns, in this order", columnNames))
    .option("--count", "print the number of rows")
    .addOption(new Option("--explain", "show what each step of the filter saved").conflicts("follow"))
    .option("--follow", "print the rows so far and then new ones, until interrupted")
    .option("--poll", "follow by polling, for a network mount")
    .option("--zone <ZONE>", "print instants in this zone (default: UTC)")
    .addOption(new Option("--format <FORMAT>", "table on a terminal, else csv").choices(Object.keys(FORMATS)))
    .option("--output <FILE>", "write to a file, whose extension gives the default format")
    .addHelpText("after", EXAMPLES)
    .action(async (path: string, table: string | undefined, flags: QueryFlags, command: Command) => {
      const { runQuery } = await import("./query-run.js");
      await runQuery(path, table, flags, (problem) => command.error(`error: ${problem}`));
    });
}

const unquoted = (name: string): string => (/^`.*`$/s.test(name) ? name.slice(1, -1).replaceAll("``", "`") : name);

/** Reads `A,B`, adding to the names given before. A name with a comma in it goes in backticks. */
export function columnNames(text: string, before: readonly string[] = []): string[] {
  const names = (text.match(/(?:`[^`]*`|[^,])+/g) ?? []).map((name) => name.trim());
  if (names.length === 0 || names.includes("")) throw new InvalidArgumentError("Give column names, such as Sym,Price.");
  return [...before, ...names.map((name) => (name.startsWith("-`") ? `-${unquoted(name.slice(1))}` : unquoted(name)))];
}

function assignments(example: string): (text: string, before?: Assignments) => Assignments {
  return (text, before = []) => {
    const [, name, value] = /^\s*((?:`[^`]*`)+|[^=`<>!]*[^=`<>!\s])\s*=(?!=)(.*)$/s.exec(text) ?? [];
    if (name === undefined) throw new InvalidArgumentError(`Write a name, =, then its value, as in '${example}'.`);
    return [...before, [unquoted(name), value.trim()]];
  };
}

/** An aggregate that is given no name is named by its own text. */
function aggregates(text: string, before: Assignments = []): Assignments {
  const isBare = /^\s*\w+\(.*\)\s*$/s.test(text) && !/^[^()]*\([^()]*\)\s*=[^=]/.test(text);
  const all = isBare ? [...before, [text.trim(), text] as const] : assignments("Volume=sum(Size)")(text, before);
  if (new Set(all.map(([name]) => name)).size < all.length) throw new InvalidArgumentError("Its name is taken.");
  return all;
}

function rowCount(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number of rows.");
}
