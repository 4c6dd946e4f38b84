import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { DurationMicrosecond, Table, tableToIPC, vectorFromArray } from "apache-arrow";
import { expect, test } from "vitest";
import { FOOTER, MAGIC, Physical } from "../../src/parquet/metadata.js";
import { writeStruct } from "../../src/parquet/thrift.js";
import { failureOf, scratch } from "../helpers.js";
import { database } from "../tables.js";
import { duckFile, fileOf, inPlace } from "./support.js";

test("another tool's file is imported once, with its wall clocks read in the zone, or is refused whole", async () => {
  const db = await database();
  const file = await duckFile(
    "SELECT TIMESTAMP '2024-03-04 09:30' AS Clock, i::INTEGER AS Id FROM range(17000) AS numbers(i)",
  );
  const packed = join(scratch(), "packed.gz");
  writeFileSync(packed, gzipSync(readFileSync(file)));
  for (const source of [packed, file]) await db.import("T", source, { zone: "America/New_York" });
  const table = await db.table("T");
  expect([await table.count(), await table.tail(1).toRows()]).toEqual([
    17_000,
    [{ Clock: 1_709_562_600_000_000_000n, Id: 16_999 }],
  ]);

  const nested = await duckFile("SELECT 1 AS Id, {'a': 1} AS Odd");
  expect(await failureOf(() => db.import("U", nested))).toMatchObject({ code: "BAD_VALUE", column: "Odd" });
  writeFileSync(file, readFileSync(file).subarray(0, -9));
  expect((await failureOf(() => db.import("U", file))).message).toMatch(/does not end as a Parquet file does/);
  expect(db.store.catalog.names()).toEqual(["Main.T"]);
});

test("values that go straight in are those that a query reads in place, beside others that are converted", async () => {
  const db = await database();
  const file = await duckFile(
    `SELECT i::INTEGER AS Id, nullif(i % 7, 3)::SMALLINT AS Small, nullif(i % 5, 1) / 3 AS Price, 's' || nullif(i % 9, 2) AS Sym,
      repeat('1', 150) || nullif(i, 4) AS Long, make_timestamp(nullif(i, 5) * 999)::TIMESTAMPTZ AS Zoned, [i, NULL] AS List,
      i AS Digits FROM range(17000) AS numbers(i)`,
  );
  // Long is printed, and so fills the window before a block ends.
  await db.import("T", file, { types: { Small: "float64", Long: "decimal", Digits: "decimal" } });
  const expected = (await inPlace(file).toRows()).map((row) => ({ ...row, Digits: String(row.Digits) }));
  expect(await (await db.table("T")).toRows()).toEqual(expected);
});

test("wall clocks in the repeated hour are settled by their order, and a date and a time can be combined", async () => {
  const db = await database();
  const clocks =
    "SELECT TIMESTAMP '2024-11-03' + to_minutes(m) AS Clock FROM unnest([50, 110, 70, NULL, 130]) AS minutes(m)";
  await db.import("T", await duckFile(clocks), { zone: "ET" });
  const minutes = (await (await db.table("T")).toRows()).map(
    ({ Clock }) => Clock && Number(Clock / 60_000_000_000n) % 1440,
  );
  expect(minutes).toEqual([290, 350, 370, null, 430]);
  await db.import("U", await duckFile("SELECT DATE '1970-01-02' AS D, TIME '00:00:01' AS T"), {
    combine: { At: "D+T" },
  });
  expect(await (await db.table("U")).toRows()).toEqual([{ At: 86_401_000_000_000n }]);
});

test("text that has a dictionary, but too many values for a symbol, becomes a string", async () => {
  const db = await database();
  const sql = "SELECT 'k' || i // 2 AS Key FROM range(180000) AS numbers(i)";
  const file = await duckFile(sql, "DICTIONARY_SIZE_LIMIT 1000000, STRING_DICTIONARY_PAGE_SIZE_LIMIT 10000000");
  expect(inPlace(file).query.columns.get("Key").name).toBe("symbol");
  expect((await db.import("T", file)).columns).toEqual([{ name: "Key", type: "string" }]);
  expect(await (await db.table("T")).tail(1).toRows()).toEqual([{ Key: "k89999" }]);
});

test("a column of the type that holds only null gets its type from a later file", async () => {
  const db = await database();
  const column = { name: "Note", physical: Physical.int32, repetition: 1, logical: { onlyNull: {} } };
  const footer = writeStruct(FOOTER, { version: 1, schema: [{ name: "schema", children: 1 }, column], groups: [] });
  const length = Buffer.from(Uint32Array.of(footer.length).buffer);
  await db.import("T", fileOf(Buffer.concat([Buffer.from(MAGIC), footer, length, Buffer.from(MAGIC)])));
  await db.import("T", await duckFile("SELECT true AS Note"));
  expect(await (await db.table("T")).toRows()).toEqual([{ Note: true }]);
});

test("a duration is imported in nanoseconds, whatever unit its Arrow schema gives", async () => {
  const db = await database();
  const schema = Buffer.from(tableToIPC(new Table({ Wait: vectorFromArray([], new DurationMicrosecond()) })));
  const sql = "SELECT nullif(i, 0) * 1500 AS Wait, i AS Id FROM range(2) AS numbers(i)";
  await db.import("T", await duckFile(sql, `KV_METADATA {'ARROW:schema': '${schema.toString("base64")}'}`));
  await db.import(
    "T",
    await duckFile("SELECT 7::BIGINT AS Wait, 2::BIGINT AS Id", "KV_METADATA {'ARROW:schema': 'odd'}"),
  );
  expect(await (await db.table("T")).toRows()).toEqual([
    { Wait: null, Id: 0n },
    { Wait: 1_500_000n, Id: 1n },
    { Wait: 7n, Id: 2n },
  ]);
});
