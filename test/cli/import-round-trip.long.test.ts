import { expect, test } from "vitest";
import { defineTable, openDatabase } from "../../src/index.js";
import { importFiles } from "../../src/ingest/import.js";
import { COLUMN_TYPES } from "../../src/schema/column-types.js";
import { splayed } from "../helpers.js";
import { workbench } from "../ingest/helpers.js";

const TEXT = ["", " ", " a ", "NA", "007", 'say "x"', "a,b;c|d\te", "\r\n", "\ufeff", "#", "\x1a", "é😀", "sep=;"];
const VALUES = {
  boolean: [true, false],
  int8: [-127, 127],
  int16: [-32767, 32767],
  int32: [-2147483647, 2147483647],
  int64: [1n - 2n ** 63n, 2n ** 63n - 1n],
  float32: [1.234, -0, NaN, -Infinity, 3.4028234663852886e38, 1e-45, 16777216e10],
  float64: [1.234, -0, NaN, Infinity, 5e-324, Number.MAX_VALUE, 1e21, 12345678901234567000, 0.1 + 0.2],
  char: ["-", " ", ",", '"', "\n", "€"],
  instant: [1n - 2n ** 63n, 2n ** 63n - 1n, -1n, 1730611800000000001n, 1730615400000000001n],
  date: ["0001-01-01", "-0044-03-15", "+10000-01-01", "2024-02-29"],
  time: ["00:00:00", "23:59:59.999999999"],
  symbol: TEXT,
  string: TEXT,
  compressedString: TEXT,
  decimal: ["1.234", "-0.10", "1".repeat(60)],
  json: ["NA", "", 1.5, { a: [null, "x,y"] }, []],
  bytes: [new Uint8Array(), new Uint8Array([158, 233, 101]), new Uint8Array([0, 255])],
  "boolean[]": [[], [true, null]],
  "int8[]": [[1, null]],
  "int16[]": [[1, 234]],
  "int32[]": [[1, 234]],
  "int64[]": [[2n ** 63n - 1n]],
  "float32[]": [[NaN, 0.5]],
  "float64[]": [[-0, Infinity]],
  "char[]": [[",", null]],
  "string[]": [TEXT],
  symbolSet: [[], ["b", "a"]],
};

/** Writes rows, prints them as CSV, imports that into a twin of the table, and expects the twin to be the same. */
async function expectRoundTrip(spec, rows, ...flags) {
  const bench = workbench();
  const db = await openDatabase(bench.root);
  const writer = await db.writer(defineTable({ name: "Original", ...spec }));
  for (const row of rows) writer.append(row);
  await db.close();
  const { stdout } = splayed("query", bench.root, "Original", "--format", "csv", ...flags);
  await importFiles(bench.store, defineTable({ name: "T", ...spec }), bench.write(stdout));
  expect(await bench.rows()).toEqual(await bench.rows("Original"));
}

test.each([[[]], [["--zone", "America/New_York"]]])(
  "printed CSV imports exactly, for every type, given %j",
  async (flags) => {
    expect(Object.keys(VALUES).sort()).toEqual(Object.keys(COLUMN_TYPES).sort());
    const columns = Object.fromEntries(Object.keys(VALUES).map((type) => [type, type]));
    const rowAt = (row) => Object.fromEntries(Object.entries(VALUES).map(([type, values]) => [type, values[row]]));
    const rows = Array.from({ length: TEXT.length + 1 }, (_, row) => rowAt(row));
    await expectRoundTrip({ columns, partitionBy: { column: "Day", from: "instant" } }, rows, ...flags);
  },
);

test.each([
  ["one column", { s: "string" }, [{}, { s: "a;b" }, { s: "c;d" }, { s: " " }, { s: "" }, {}, {}]],
  [
    "names that look like values",
    { 1.5: "string", " b": "string" },
    [{}, { 1.5: " a", " b": " b" }, { 1.5: " c", " b": " d" }],
  ],
])("printed CSV imports exactly for a table with %s", async (_, columns, rows) => {
  await expectRoundTrip({ columns }, rows);
});
