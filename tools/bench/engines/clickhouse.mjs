// ClickHouse's side of a contest: chdb, with a MergeTree ordered by time and all the cores.
import { createRequire } from "node:module";
import { chdbFolder } from "../chdb.mjs";

const { Session } = createRequire(`${chdbFolder}/`)("chdb");

const TYPES = {
  instant: "DateTime64(9, 'UTC')",
  symbol: "LowCardinality(String)",
  string: "String",
  float64: "Float64",
  int32: "Int32",
  int64: "Int64",
  boolean: "Bool",
};

export async function load(path, tables) {
  const session = new Session(path);
  session.query("CREATE DATABASE bench");
  for (const { name, csv, columns, time } of tables) {
    const list = Object.entries(columns).map(([column, type]) => `${column} ${TYPES[type]}`);
    session.query(`CREATE TABLE bench.${name} (${list}) ENGINE = MergeTree PARTITION BY toDate(${time}) ORDER BY ${time}
      SETTINGS fsync_after_insert = 1, fsync_part_directory = 1`);
    session.query(
      `INSERT INTO bench.${name} FROM INFILE '${csv}' SETTINGS date_time_input_format = 'best_effort' FORMAT CSVWithNames`,
    );
  }
  session.close();
}

/** Merges the parts, as a server would in time, so that no merge runs beside the queries. */
export async function settle(path, tables) {
  const session = new Session(path);
  for (const { name } of tables) session.query(`OPTIMIZE TABLE bench.${name} FINAL`);
  session.close();
}

export async function open(path) {
  const session = new Session(path);
  session.query("USE bench");
  // Remembering which rows passed a filter is a cache of results, which the others do without.
  session.query("SET use_query_condition_cache = 0, output_format_json_quote_64bit_integers = 1");
  return {
    async answer({ clickhouse, as }) {
      if (as !== "floats") return JSON.parse(session.query(clickhouse, "JSONCompact")).data;
      const bytes = (await session.queryAsync(clickhouse, { format: "RowBinary" })).bytes();
      return new Float64Array(bytes.buffer, bytes.byteOffset, bytes.length / 8);
    },
    comparable: (answer) => answer,
    close: () => session.close(),
  };
}
