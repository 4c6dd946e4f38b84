import { isDeepStrictEqual } from "node:util";
import { expect, test } from "vitest";
import { defineTable } from "../../src/index.js";
import { DAY, database, MANUAL, MONDAY, range } from "../tables.js";
import { readTable } from "./page-decoder.mjs";

const same = (value) => value;
const codec = { codec: "raw", encode: same, decode: same };

/** By column: its type, a row's value, and that value as the page says it is stored. */
const CASES = {
  At: ["instant", (id) => MONDAY + (id < 17_000 ? 0n : DAY) + BigInt(id)],
  Flag: ["boolean", (id) => id % 2 === 0, Number],
  Tiny: ["int8", (id) => (id % 255) - 127],
  Short: ["int16", (id) => -id - 1],
  Int: ["int32", (id) => id * 1000],
  Long: ["int64", (id) => BigInt(id) << 40n],
  Single: ["float32", (id) => id / 2],
  Double: ["float64", (id) => (id % 100 === 1 ? Number.NaN : id / 3)],
  Char: ["char", () => "é", () => 0xe9],
  Day: ["date", () => "1969-12-30", () => -2],
  Clock: ["time", () => "00:00:01.5", () => 1_500_000_000n],
  Sym: ["symbol", (id) => `é${id % 9}`],
  Few: [{ type: "symbol", maxSymbols: 4 }, (id) => `f${id % 9}`],
  Tags: ["symbolSet", (id) => ["a", `t${id % 3}`]],
  "Text / Note": ["string", (id) => "😀".repeat(id % 1000 === 2 ? 129 : id % 3)],
  Packed: ["compressedString", (id) => "ab".repeat(id % 1000 === 1 ? 99 : 2)],
  Exact: ["decimal", (id) => `-1${id}.50`],
  Doc: ["json", (id) => ({ id }), JSON.stringify],
  Raw: ["bytes", (id) => Uint8Array.of(id)],
  Longs: ["int64[]", (id) => [BigInt(id), null]],
  Texts: ["string[]", (id) => ["", null, `x${id}`]],
  Pair: [{ ...codec, width: 2 }, (id) => Uint8Array.of(id, 1)],
  Any: [codec, (id) => Uint8Array.of(2, id)],
};

const INDEXES = [["Sym"], ["Text / Note", "Flag"], ["Double", "Long", "Char", "Day"]];

const mapCases = (make) => Object.fromEntries(Object.entries(CASES).map(([name, each]) => [name, make(name, ...each)]));
const isNull = (name, id) => name !== "At" && id % 7 === 0;

test.each([undefined, { column: "Date", from: "At" }])(
  "docs/format.md is enough to read a table, and to rebuild its indexes",
  async (partitionBy) => {
    const db = await database();
    const writer = await db.writer(
      defineTable({ name: "T", columns: mapCases((_, type) => type), partitionBy, indexes: INDEXES }),
      MANUAL,
    );
    const ids = range(0, 17_100);
    for (const id of ids) {
      writer.append(mapCases((name, _, value) => (isNull(name, id) ? null : value(id))));
      if (id % 5000 === 3) writer.flush();
    }
    await writer.close();

    const rows = readTable(db.path, "Main", "T");
    expect(rows).toHaveLength(ids.length);
    for (const id of ids) {
      const wanted = mapCases((name, _, value, stored = same) => (isNull(name, id) ? null : stored(value(id))));
      if (partitionBy) wanted.Date = id < 17_000 ? "2024-03-04" : "2024-03-05";
      if (!isDeepStrictEqual(rows[id], wanted)) expect(rows[id]).toEqual(wanted);
    }
  },
);
