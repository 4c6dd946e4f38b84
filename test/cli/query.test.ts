import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Screen } from "../../src/cli/output/screen.js";
import { UTC } from "../../src/time/zone.js";
import { CLI, scratch, splayed, start, until } from "../helpers.js";
import { database, range, Trades, trade, write } from "../tables.js";

async function market(rows = range(1, 10).map((id) => trade(id))) {
  const db = await database();
  await write(db, Trades, rows);
  return { db, query: (...flags) => splayed("query", db.path, Trades.name, ...flags) };
}

test("steps apply in their fixed order, whatever the order of the flags", async () => {
  const { query } = await market();
  const flags = [
    ...["--select", "Total,Sym", "--head", "2", "--sort", "-Total", "--agg", "Total=sum(Twice)", "--by", "Sym"],
    ...["--where", "Twice > 2", "--where", "Sym != 'S7'", "--derive", "Twice=Id * 2"],
  ];
  expect(query(...flags)).toEqual({ status: 0, stdout: "Total,Sym\n22,S2\n16,S1\n", stderr: "" });
  expect(query("--last-by", "Sym", "--count").stdout).toBe("7\n");
});

test("each text format writes nulls, instants and awkward text in its own way", async () => {
  const { query } = await market([
    { ...trade(1), Price: NaN, Note: "=1,2" },
    { ...trade(2), Price: null, Note: "" },
  ]);
  const printed = (format, ...flags) => query("--select", "Price,Note", "--format", format, ...flags).stdout;
  expect(printed("csv")).toBe('Price,Note\nNaN,"=1,2"\n,""\n');
  expect(printed("excel")).toBe(`\ufeffPrice,Note\r\nNaN,"'=1,2"\r\n,""\r\n`);
  expect(printed("table")).toBe("Price  Note\n  NaN  =1,2\n null\n");
  expect(printed("jsonl", "--select", "Timestamp", "--head", "1", "--zone", "ET")).toBe(
    '{"Price":"NaN","Note":"=1,2","Timestamp":"2024-03-03T19:00:00.000000001-05:00"}\n',
  );
});

test("wrong usage exits with 2, and a failure with 1, no stack trace and the output file as it was", async () => {
  const { query } = await market();
  expect(query("--head", "1", "--tail", "1")).toMatchObject({ status: 2, stdout: "" });
  const file = join(scratch(), "kept.csv");
  writeFileSync(file, "kept");
  const failed = query("--derive", "X=epochNanos(Timestamp) * Id", "--output", file);
  expect([failed.status, readFileSync(file, "utf8")]).toEqual([1, "kept"]);
  expect(failed.stderr).toMatch(/^[^\n]*Integer overflow[^\n]*\n$/);
});

test("a reader that leaves early ends the command quietly", async () => {
  const { db } = await market(range(0, 20_000).map((id) => trade(id)));
  const run = start([CLI, "query", db.path, Trades.name]);
  run.child.stdout.once("data", () => run.child.stdout.destroy());
  expect([await run.exited, run.stderr]).toEqual([0, ""]);
});

test("--follow prints a group again when it changes, and ends cleanly when interrupted", async () => {
  const { db } = await market([trade(1), trade(2)]);
  const run = start([CLI, "query", db.path, Trades.name, "--by", "Sym", "--agg", "N=count()", "--follow"]);
  await until(() => run.lines.length === 3);
  await write(db, Trades, [trade(8), trade(3)]);
  await until(() => run.lines.length === 5);
  run.child.kill("SIGINT");
  expect([await run.exited, run.lines]).toEqual([0, ["Sym,N", "S1,1", "S2,1", "S1,2", "S3,1"]]);
});

test("on a terminal, a result is drawn over the last one and never outgrows the window", async () => {
  const table = (await (await market()).db.table(Trades)).select("Id", "Timestamp");
  const drawings = [];
  const screen = new Screen({ write: async (text) => drawings.push(text) }, UTC, "tail");
  for (const count of [1, 9]) await screen.draw(table.head(count).query, { columns: 18, rows: 5 });
  expect(drawings.map((text) => text.replaceAll("\x1b", "^"))).toEqual([
    "Id  Timestamp^[K\n 1  2024-03-04T0…^[K\n^[J",
    "\r^[2AId  Timestamp^[K\n 8  2024-03-04T0…^[K\n 9  2024-03-04T0…^[K\n(7 earlier rows)^[K\n^[J",
  ]);
});
