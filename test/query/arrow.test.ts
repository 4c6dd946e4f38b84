import { readFileSync } from "node:fs";
import { join } from "node:path";
import { tableFromIPC } from "apache-arrow";
import { expect, test } from "vitest";
import { defineTable } from "../../src/index.js";
import { scratch, splayed } from "../helpers.js";
import { SAMPLES } from "../schema/samples.js";
import { database, MONDAY, range, Trades, trade, write } from "../tables.js";

const ARROW_TYPES = {
  boolean: "Bool",
  int8: "Int8",
  int16: "Int16",
  int32: "Int32",
  int64: "Int64",
  float32: "Float32",
  float64: "Float64",
  instant: "Timestamp<NANOSECOND, UTC>",
  date: "Date32<DAY>",
  time: "Time64<NANOSECOND>",
  bytes: "Binary",
  "fixed-width codec": "Binary",
  "variable-width codec": "Binary",
  symbolSet: "List<Utf8>",
};
const arrowTypeOf = (name) =>
  name.endsWith("[]") ? `List<${arrowTypeOf(name.slice(0, -2))}>` : (ARROW_TYPES[name] ?? "Utf8");

/** Reads from the buffers where Apache's `get` would round a time, or drop a leading byte-order mark. */
function valuesOf(vector) {
  return vector.data.flatMap((data, index) => {
    const part = new vector.constructor([vector.data[index]]);
    return range(0, data.length).map((row) => {
      const type = String(vector.type);
      if (!part.isValid(row)) return null;
      if (type.startsWith("List")) return valuesOf(part.get(row));
      if (type === "Utf8") return Buffer.from(data.values).toString("utf8", ...data.valueOffsets.slice(row, row + 2));
      return /^(Time|Date)/.test(type) ? data.values[row] : part.get(row);
    });
  });
}

test("Apache Arrow reads every type's values from toArrow", async () => {
  const db = await database();
  const definition = defineTable({ name: "All", columns: Object.fromEntries(SAMPLES.map((s) => [s.name, s.spec])) });
  const length = 1 + Math.max(...SAMPLES.map(({ edges }) => edges.length));
  const rows = range(0, length).map((row) => Object.fromEntries(SAMPLES.map(({ name, edges }) => [name, edges[row]])));
  await write(db, definition, rows);

  const read = tableFromIPC(await (await db.table(definition)).toArrow());
  for (const { name } of SAMPLES) {
    const { type } = definition.column(name);
    const isStoredForm = /^(date|time|json|codec:.*)$/.test(type.name);
    const expected = rows.map((row) =>
      row[name] === undefined ? null : isStoredForm ? type.store(row[name]) : row[name],
    );
    expect([name, String(read.getChild(name).type)]).toEqual([name, arrowTypeOf(name)]);
    expect([name, valuesOf(read.getChild(name))]).toEqual([name, expected]);
  }
});

test("--format arrow is one stream of many batches, with instants labelled by --zone", async () => {
  const db = await database();
  const rows = range(0, 20_000).map((id) => trade(id, id >> 13));
  await write(db, Trades, rows);
  const file = join(scratch(), "trades.arrow");
  expect(splayed("query", db.path, Trades.name, "--zone", "ET", "--output", file).status).toBe(0);

  const read = tableFromIPC(readFileSync(file));
  expect(read.batches.length).toBeGreaterThan(3);
  expect(read.schema.fields[0].type.timezone).toBe("America/New_York");
  expect(valuesOf(read.getChild("Timestamp"))).toEqual(rows.map(({ Timestamp }) => Timestamp));
  expect([...read.getChild("Note")]).toEqual(rows.map(({ Note }) => Note));
});

test("an empty result keeps its schema, and a sum of int64 is an int64", async () => {
  const db = await database();
  await write(db, Trades, [trade(1), trade(2)]);
  const trades = await db.table(Trades);
  const none = tableFromIPC(await trades.where("Id > 5").select("Sym", "Id").toArrow());
  expect([none.numRows, none.schema.fields.map(String)]).toEqual([0, ["Sym: Utf8", "Id: Int32"]]);
  const sum = trades.aggregate({ columns: { Sum: "sum(epochNanos(Timestamp))" } });
  expect([...tableFromIPC(await sum.toArrow()).getChild("Sum")]).toEqual([2n * MONDAY + 3n]);
});
