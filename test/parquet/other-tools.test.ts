import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { SplayedError } from "../../src/errors.js";
import { ParquetColumn } from "../../src/parquet/column.js";
import { ParquetFile, unreadable } from "../../src/parquet/file.js";
import { newChunk } from "../../src/rows/chunk.js";
import { denseSlice } from "../../src/rows/row-slice.js";
import { failureOf, scratch } from "../helpers.js";
import { randomFrom } from "../simulation/random.mjs";
import { range } from "../tables.js";
import { duckFile, fileOf, inPlace } from "./support.js";

/** By column: how DuckDB makes it from `i`, the type that we give it, and the value that we must read. */
const CASES = {
  id: ["i::INTEGER", "int32", (i) => i],
  flag: ["i % 3 = 0", "boolean", (i) => i % 3 === 0],
  tiny: ["(i % 256 - 128)::TINYINT", "int16", (i) => (i % 256) - 128],
  unsigned: ["(4294967295 - i)::UINTEGER", "int64", (i) => BigInt(4294967295 - i)],
  huge: ["18446744073709551615::UBIGINT - i::UBIGINT", "decimal", (i) => String(2n ** 64n - 1n - BigInt(i))],
  long: ["i * i * 1000003 - 7", "int64", (i) => BigInt(i) ** 2n * 1000003n - 7n],
  single: ["(i / 4)::FLOAT", "float32", (i) => i / 4],
  price: ["CASE WHEN i = 90 THEN 'NaN' ELSE i % 50 / 8 END::DOUBLE", "float64", (i) => (i === 90 ? NaN : (i % 50) / 8)],
  cents: ["((i - 5) / 100)::DECIMAL(9, 2)", "decimal", (i) => ((i - 5) / 100).toFixed(2)],
  wide: ["(-i)::DECIMAL(30, 3)", "decimal", (i) => `${-i}.000`],
  micros: ["make_timestamp(i)::TIMESTAMPTZ", "instant", (i) => 1000n * BigInt(i)],
  nanos: ["make_timestamp_ns(i)", "instant", BigInt],
  day: ["DATE '2024-03-01' + (i % 9)::INTEGER", "date", (i) => `2024-03-0${1 + (i % 9)}`],
  clock: ["TIME '09:30:00.25'", "time", () => "09:30:00.25"],
  sym: ["'é' || i % 7", "symbol", (i) => `é${i % 7}`],
  text: ["chr(65279) || i", "string", (i) => `\ufeff${i}`],
  raw: ["encode('b' || i)", "bytes", (i) => new TextEncoder().encode(`b${i}`)],
  doc: [`('{"a": ' || i || '}')::JSON`, "json", (i) => ({ a: i })],
  uuid: ["'00112233-4455-6677-8899-aabbccddeeff'::UUID", "symbol", () => "00112233-4455-6677-8899-aabbccddeeff"],
  list: ["[i, NULL, 2][:i % 4]", "int64[]", (i) => [BigInt(i), null, 2n].slice(0, i % 4)],
};
const isNull = (name, i) => name !== "id" && i % 11 === 5;
const sqlOf = (rows) => {
  const columns = Object.entries(CASES).map(
    ([name, [sql]]) => `CASE WHEN ${name === "id"} OR i % 11 != 5 THEN ${sql} END AS "${name}"`,
  );
  return `SELECT ${columns} FROM range(${rows}) AS numbers(i)`;
};
const rowOf = (i) =>
  Object.fromEntries(Object.entries(CASES).map(([name, [, , value]]) => [name, isNull(name, i) ? null : value(i)]));

test.each([
  ["COMPRESSION zstd, PARQUET_VERSION v2, ROW_GROUP_SIZE 6000", 17_000],
  ["COMPRESSION snappy", 1000],
  ["COMPRESSION gzip", 300],
  ["COMPRESSION lz4", 300],
  ["COMPRESSION brotli", 300],
])("a file that DuckDB wrote with %s reads exactly, whole and filtered", async (options, rows) => {
  const table = inPlace(await duckFile(sqlOf(rows), options));
  const types = Object.fromEntries(Array.from(table.query.columns, ([name, type]) => [name, type.name]));
  expect(types).toEqual(Object.fromEntries(Object.entries(CASES).map(([name, [, type]]) => [name, type])));
  const some = range(0, rows).filter((i) => i % 97 === 0 || (i > 16_370 && i < 16_400));
  expect(await table.where("id % 97 == 0 || (id > 16370 && id < 16400)").toRows()).toEqual(some.map(rowOf));
  const all = await table.toRows();
  expect(some.map((i) => all[i])).toEqual(some.map(rowOf));
  expect(await table.where("sym == 'é3'").count()).toBe(range(0, rows).filter((i) => rowOf(i).sym === "é3").length);
  expect(await table.where("isNaN(price)").select("id").toRows()).toEqual([{ id: 90 }]);
});

test("another tool's statistics rule rows out, and are never taken for an answer", async () => {
  const path = await duckFile(
    "SELECT (i + 1000000)::INTEGER AS id FROM range(65536) AS numbers(i)",
    "ROW_GROUP_SIZE 16384",
  );
  expect(await inPlace(path).where("id < 1000010").explain()).toMatch(/block figures .* 49,152/);
  const bytes = readFileSync(path);
  const footer = bytes.subarray(bytes.length - 8 - bytes.readUInt32LE(bytes.length - 8));
  const least = Buffer.from(Int32Array.of(1_000_000).buffer);
  while (footer.includes(least)) footer.writeInt32LE(5, footer.indexOf(least));
  expect(
    await inPlace(fileOf(bytes))
      .aggregate({ columns: { Least: "min(id)" } })
      .toRows(),
  ).toEqual([{ Least: 1_000_000 }]);
});

test.each([
  ["{'a': 1}", /is a struct/],
  ["[[1]]", /kind of list/],
  ["INTERVAL 1 DAY", /interval/],
  ["DATE 'infinity'", /no date can hold/],
  ["TIMESTAMP '9999-12-31'", /no instant can hold/],
  ["-1.7976931348623157e308::DOUBLE", /no float64 can hold/],
])("%s is refused by its column's name, and the other columns still read", async (sql, reason) => {
  const table = inPlace(await duckFile(`SELECT ${sql} AS odd, 7 AS plain`));
  const error = await failureOf(() => table.toRows());
  expect(error).toMatchObject({ code: "BAD_VALUE", column: "odd", message: expect.stringMatching(reason) });
  expect(await table.select("plain").toRows()).toEqual([{ plain: 7 }]);
});

test("a Hive folder is one table, with the keys of its folders and the columns of all its files", async () => {
  const root = scratch();
  const files = {
    "year=2023/code=007/a.parquet": "SELECT 1::INTEGER AS n",
    "year=2024/code=a%2Fb/part-0": "SELECT 2::BIGINT AS n, 'x' AS note",
    "year=__HIVE_DEFAULT_PARTITION__/code=1/c.parquet": "SELECT 3::INTEGER AS n",
    "_temporary/d.parquet": "SELECT 4 AS n",
  };
  for (const [name, sql] of Object.entries(files)) {
    mkdirSync(join(root, name, ".."), { recursive: true });
    renameSync(await duckFile(sql), join(root, name));
  }
  writeFileSync(join(root, "README"), "Not Parquet.");
  expect(await inPlace(root).toRows()).toEqual([
    { n: 3n, note: null, year: null, code: "1" },
    { n: 1n, note: null, year: 2023n, code: "007" },
    { n: 2n, note: "x", year: 2024n, code: "a/b" },
  ]);
  expect(await inPlace(root).where("year == 2024 && code == 'a/b'").count()).toBe(1);
});

test.each([
  "COMPRESSION uncompressed",
  "COMPRESSION uncompressed, PARQUET_VERSION v2",
  "COMPRESSION lz4",
  "COMPRESSION snappy",
])(
  "whatever is done to the bytes of a file with %s, reading it ends, with values or with an error of ours",
  async (options) => {
    const original = readFileSync(await duckFile(sqlOf(150), options));
    const random = randomFrom(options.length);
    let refused = 0;
    for (let round = 0; round < 150; round++) {
      const bytes = Buffer.from(original);
      for (let changes = 0; changes < 3; changes++)
        bytes[random.below(bytes.length)] = random.pick([0, 255, random.below(256)]);
      const fault = (problem) => unreadable("fuzzed", problem);
      try {
        const file = new ParquetFile({
          path: "fuzzed",
          size: bytes.length,
          read: (into, at) => bytes.copy(into, 0, at),
          fault,
        });
        const rows = denseSlice(0, Math.min(150, file.rows));
        for (const field of file.fields) {
          const column = new ParquetColumn(file, field, field.type);
          column.figures(rows);
          column.symbols(rows);
          column.fill(newChunk(field.type, rows.count), 0, rows);
        }
      } catch (error) {
        if (!(error instanceof SplayedError)) throw error;
        refused++;
      }
    }
    expect(refused).toBeGreaterThan(20);
  },
);
