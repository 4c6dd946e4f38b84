import type { TableInfo } from "../database/info.js";
import type { Database } from "../open-database.js";
import { describePartitioning, splitTableName, type TableDefinition } from "../schema/definition.js";
import { byteSize, counted, digits, printable } from "./terminal.js";
import { alignColumns } from "./text-table.js";

const bytesOf = ({ locations }: TableInfo): number => locations.reduce((sum, { bytes }) => sum + bytes, 0);

/** What `splayed info` prints: the list of tables or, if one was asked for by name, that one in full. */
export function describe(db: Database, tables: readonly TableInfo[], name: string | undefined): string[] {
  if (tables.length === 0) return [printable(`There are no tables in ${db.path}. Add one with splayed import.`)];
  if (name === undefined) return overview(tables);
  const [table] = tables;
  return details(table, table.error ? [] : settings(db.store.catalog.get(splitTableName(name)).definition));
}

function settings(definition: TableDefinition): string[] {
  const { zone, time, indexes } = definition;
  return alignColumns([
    ["Partitioning", describePartitioning(definition)],
    ["Zone", zone],
    ["Time column", time ?? "none"],
    ["Indexes", indexes.map((columns) => columns.join(",")).join("; ") || "none"],
  ]);
}

function overview(tables: readonly TableInfo[]): string[] {
  const rows = tables.map((table) => {
    const { name, columns, locations } = table;
    return [name, digits(table.rows), digits(columns.length), digits(locations.length), byteSize(bytesOf(table))];
  });
  return alignColumns([["Table", "Rows", "Columns", "Locations", "Size"], ...rows], [false, true, true, true, true]);
}

function details(table: TableInfo, about: readonly string[]): string[] {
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
    ...about,
    "",
    ...alignColumns([["Column", "Type"], ...table.columns.map(({ name, type }) => [name, type])]),
    "",
    ...alignColumns([["Partition", "Stream", "Rows", "Size", "Path"], ...locations], [false, false, true, true]),
  ];
}
