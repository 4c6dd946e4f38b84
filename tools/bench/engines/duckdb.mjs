// DuckDB's side of a contest: a database file, with all the cores.
import { DuckDBInstance } from "@duckdb/node-api";

const TYPES = {
  instant: "TIMESTAMP_NS",
  symbol: "VARCHAR",
  string: "VARCHAR",
  float64: "DOUBLE",
  int32: "INTEGER",
  int64: "BIGINT",
  boolean: "BOOLEAN",
};

export async function connect(path, options) {
  const instance = await DuckDBInstance.create(path, options);
  const connection = await instance.connect();
  const close = () => {
    connection.closeSync();
    instance.closeSync();
  };
  return { connection, close };
}

export const columnsSql = (columns) =>
  Object.entries(columns)
    .map(([name, type]) => `${name} ${TYPES[type]}`)
    .join();

export async function load(path, tables) {
  const { connection, close } = await connect(path);
  for (const { name, csv, columns } of tables) {
    const types = Object.entries(columns).map(([column, type]) => `${column}: '${TYPES[type]}'`);
    await connection.run(`CREATE TABLE ${name} AS FROM read_csv($1, header = true, columns = {${types}})`, [csv]);
  }
  await connection.run("CHECKPOINT");
  close();
}

/** Copies each vector's own array, which is several times faster than any documented way to get at the values. */
async function floatsOf(result) {
  const values = new Float64Array(result.rowCount);
  for (let chunk = 0, at = 0; chunk < result.chunkCount; chunk++) {
    const { items } = result.getChunk(chunk).getColumnVector(0);
    values.set(items, at);
    at += items.length;
  }
  return values;
}

export async function open(path) {
  const { connection, close } = await connect(path, { access_mode: "READ_ONLY" });
  return {
    answer: async ({ duckdb, as }) =>
      as === "floats" ? floatsOf(await connection.run(duckdb)) : (await connection.runAndReadAll(duckdb)).getRows(),
    comparable: (answer) => answer,
    close,
  };
}
