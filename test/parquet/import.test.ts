import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { failureOf, scratch } from "../helpers.js";
import { database } from "../tables.js";
import { duckFile } from "./support.js";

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
