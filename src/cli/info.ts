import { Command } from "commander";
import type { TableInfo } from "../database/info.js";
import { byteSize, counted, printable } from "./terminal.js";

/** `splayed info`. */
export function infoCommand(): Command {
  return new Command("info")
    .description("list the tables, or show one table's columns and locations")
    .argument("<db>", "the database's folder")
    .argument("[table]", "a table, such as Market.Trades")
    .option("--json", "print JSON, with every table's columns and locations")
    .action(info);
}

async function info(path: string, table: string | undefined, { json }: { json?: boolean }): Promise<void> {
  const { openDatabase } = await import("../open-database.js");
  const db = await openDatabase(path, { readOnly: true });
  const tables = await db.info(table).finally(() => db.close());
  const lines = json
    ? [JSON.stringify({ tables })]
    : await (table === undefined ? overview(tables) : details(tables[0]));
  process.stdout.write(`${lines.join("\n")}\n`);

  const errors = tables.flatMap((each) => [each, ...each.locations]).flatMap(({ error }) => error ?? []);
  for (const error of errors) process.stderr.write(`${printable(error)}\n`);
  if (errors.length > 0) process.exitCode = 1;
}

const bytesOf = ({ locations }: TableInfo): number => locations.reduce((sum, { bytes }) => sum + bytes, 0);
const digits = (count: number): string => count.toLocaleString("en-US");

async function overview(tables: readonly TableInfo[]): Promise<string[]> {
  if (tables.length === 0) return ["No tables yet. Add one with splayed import."];
  const { alignColumns } = await import("./text-table.js");
  const rows = tables.map((table) => {
    const { name, columns, locations } = table;
    return [name, digits(table.rows), digits(columns.length), digits(locations.length), byteSize(bytesOf(table))];
  });
  return alignColumns([["Table", "Rows", "Columns", "Locations", "Size"], ...rows], [false, true, true, true, true]);
}

async function details(table: TableInfo): Promise<string[]> {
  const { alignColumns } = await import("./text-table.js");
  const locations = table.locations.map(({ stream, partition, format, rows, bytes, path, error }) => {
    return [
      partition ?? (stream !== null || path.includes("=") ? "null" : "-"),
      stream ?? (format === "parquet" ? "(merged)" : "-"),
      error ? "?" : digits(rows),
      byteSize(bytes),
      path,
    ];
  });
  const size = `${counted(table.rows, "row")} in ${counted(locations.length, "location")}, ${byteSize(bytesOf(table))}`;
  return [
    `${printable(table.name)}: ${size}`,
    "",
    ...alignColumns([["Column", "Type"], ...table.columns.map(({ name, type }) => [name, type])]),
    "",
    ...alignColumns([["Partition", "Stream", "Rows", "Size", "Path"], ...locations], [false, false, true, true]),
  ];
}
