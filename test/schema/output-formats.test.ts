import { deepStrictEqual, ok } from "node:assert";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { defineTable, openDatabase } from "../../src/index.js";
import { scratch, splayed } from "../helpers.js";
import { SAMPLES, SEED } from "./samples.js";

const ROWS = 120;
const LONG_TEXT = `${'01234,"\né😀'.repeat(749_000)}end`;

const definition = defineTable({
  name: "Everything",
  columns: { ...Object.fromEntries(SAMPLES.map(({ name, spec }) => [name, spec])), long: "string" },
});
/** The first row is null in every column. */
const columns = Object.fromEntries(
  SAMPLES.map(({ name, edges, any }) => {
    const random = fc.sample(fc.option(any), { seed: SEED, numRuns: ROWS - 1 - edges.length });
    return [name, [null, ...edges, ...random]];
  }),
);
const root = mkdtempSync(join(tmpdir(), "splayed-"));

beforeAll(async () => {
  const db = await openDatabase(root);
  const long = Array.from({ length: ROWS }, (_, row) => (row === 5 ? LONG_TEXT : null));
  (await db.writer(definition)).appendColumns({ ...columns, long });
  await db.close();
});

afterAll(() => rmSync(root, { recursive: true, force: true }));

test.each(["csv", "jsonl", "arrow"])(
  "every type's values, written as %s and imported, are what they were",
  async (format) => {
    const folder = scratch();
    const file = join(folder, `everything.${format}`);
    expect(splayed("query", root, "Everything", "--format", format, "--output", file)).toMatchObject({ status: 0 });

    const db = await openDatabase(join(folder, "db"));
    await db.import(definition, file);
    const rows = await (await db.table(definition)).toRows();
    await db.close();
    for (const [name, values] of Object.entries(columns)) {
      deepStrictEqual({ [name]: rows.map((row) => row[name]) }, { [name]: values });
    }
    ok(rows[5].long === LONG_TEXT);
  },
);
