import { appendFileSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished } from "vitest";
import { openDatabase } from "../../src/index.js";
import { importFiles } from "../../src/ingest/import.js";
import { LocalStore } from "../../src/locations/store.js";
import { failureOf, scratch, until } from "../helpers.js";

/** More rows than a sample takes, even if they are short. */
export const PAST_SAMPLE = 70_000;

/** Epoch nanoseconds of ISO text with at most three digits of fraction. */
export const at = (text) => BigInt(Date.parse(text)) * 1_000_000n;

/** The whole numbers from one up to another. */
export const numbers = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);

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
    append: (content, name = "in.csv") => appendFileSync(join(folder, name), content),
    /** Follows these sources until `stop`, which gives the result. */
    follow(sources = ["in.csv"], options = {}, table = "T") {
      const controller = new AbortController();
      const said = [];
      const paths = sources.map((source) => (source.includes("://") ? source : join(folder, source)));
      const live = { follow: true, signal: controller.signal, onNotice: (sentence) => said.push(sentence) };
      const done = importFiles(store, table, paths, { ...live, ...options });
      const ended = done.catch(() => {});
      onTestFinished(() => {
        controller.abort();
        return ended;
      });
      const stop = () => {
        controller.abort();
        return done;
      };
      return { done, stop, said, says: (pattern) => until(() => pattern.test(said.join("\n"))) };
    },
    /** Follows these sources until it has all that they hold now. */
    async caughtUp(sources, options) {
      // Files are taken oldest first, so it has been through the others when it refuses the newest.
      const last = bench.write(gzipSync(""), "newest.csv");
      utimesSync(last, 2 ** 31, 2 ** 31);
      const error = await failureOf(() => bench.follow([...(sources ?? ["in.csv"]), "newest.csv"], options).done);
      expect(error).toMatchObject({ file: last });
    },
    /** Waits until a column has so many values, which must then be these. */
    async reaches(name, values) {
      await until(async () => bench.definition() && (await bench.rows()).length >= values.length);
      expect(await bench.column(name)).toEqual(values);
    },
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
