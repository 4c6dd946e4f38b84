import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { openDatabase } from "../../src/index.js";
import { importFiles } from "../../src/ingest/import.js";
import { LocalStore } from "../../src/locations/store.js";
import { failureOf, scratch } from "../helpers.js";

/** More rows than a sample takes, even if they are short. */
export const PAST_SAMPLE = 70_000;

/** Epoch nanoseconds of ISO text with at most three digits of fraction. */
export const at = (text) => BigInt(Date.parse(text)) * 1_000_000n;

/** A scratch database with one table, `T`, and ways to fill and read it. */
export function workbench() {
  const folder = scratch();
  const root = join(folder, "db");
  const store = new LocalStore(root);
  onTestFinished(() => store.close());
  const bench = {
    folder,
    root,
    store,
    write(content, name = "in.csv") {
      writeFileSync(join(folder, name), content);
      return join(folder, name);
    },
    import: (content, options = {}, name = "in.csv") => importFiles(store, "T", bench.write(content, name), options),
    refusal: (...args) => failureOf(() => bench.import(...args)),
    definition: () => store.catalog.find({ namespace: "Main", table: "T" })?.definition,
    types: () => Object.fromEntries(bench.definition().columns.map(({ name, type }) => [name, type.name])),
    async rows(name = "T") {
      const db = await openDatabase(root, { readOnly: true });
      try {
        return await (await db.table(name)).toRows();
      } finally {
        await db.close();
      }
    },
    column: async (name) => (await bench.rows()).map((row) => row[name]),
  };
  return bench;
}

/** Imports content into a new table, and returns what came of it. */
export async function imported(content, options = {}, name = "in.csv") {
  const bench = workbench();
  const result = await bench.import(content, options, name);
  const said = [...result.notices, ...result.warnings].join("\n");
  return { ...result, said, types: bench.types(), rows: await bench.rows() };
}

/** Imports cells under one header, beside a second column, and returns their type and values. */
export async function importedColumn(header, cells, options = {}, delimiter = ",") {
  const quoted = (cell) => (cell.includes(delimiter) ? `"${cell}"` : cell);
  const lines = [header, ...cells].map((cell, row) => `${row === 0 ? "row" : row}${delimiter}${quoted(cell)}\n`);
  const { types, rows, said } = await imported(lines.join(""), options);
  return { type: types[header], values: rows.map((row) => row[header]), said };
}
