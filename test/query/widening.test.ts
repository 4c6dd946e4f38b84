import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CLI, scratch, start, until } from "../helpers.js";
import { database } from "../tables.js";

/** A table whose `Price` starts as an int32, and a way to import more lines into it. */
async function growing() {
  const [db, folder] = [await database(), scratch()];
  let files = 0;
  async function add(lines, header = "Timestamp,Sym,Price") {
    const file = join(folder, `${files++}.csv`);
    writeFileSync(file, [header, ...lines.map((line) => `2024-03-0${line}`), ""].join("\n"));
    await db.import("Ticks", file, { partitionBy: "Timestamp" });
  }
  await add(["4T10:00:00Z,A,100", "4T10:00:01Z,B,7", "5T10:00:00Z,B,"]);
  expect((await db.info("Ticks"))[0].columns[2]).toEqual({ name: "Price", type: "int32" });
  return { db, add, table: await db.table("Ticks") };
}

const valuesOf = async (table) => (await table.toRows()).map((row) => Object.values(row).join());

test("an open table reads a column that has been widened, and keeps the columns that it was opened with", async () => {
  const { add, table } = await growing();
  const queries = [
    table.select("Price"),
    table.where("Price == 100.5").select("Sym"),
    table.aggregate({ columns: { Sum: "sum(Price * 2)" } }),
    table.asOf(table.sort("-Price").head(1), { by: ["Sym"] }).select("Ticks_Price"),
  ];
  await add(["5T10:00:01Z,A,100.5,x"], "Timestamp,Sym,Price,Note");
  const results = await Promise.all(queries.map(valuesOf));
  expect(results).toEqual([["100", "7", "", "100.5"], ["A"], ["415"], ["", "", "", "100.5"]]);
  expect(Object.keys(await table.toColumns())).toEqual(["Timestamp", "Sym", "Price", "Date"]);
});

test("a snapshot and an update keep their rows and their types when they are first read after a widening", async () => {
  const { add, table } = await growing();
  const [snapshot, { value: update }] = [table.snapshot(), await table.follow().next()];
  await add(["4T10:00:02Z,A,3000000000", "5T10:00:02Z,A,3000000000"]);
  await add(["4T10:00:03Z,A,0.5"]);
  await table.count();
  for (const old of [snapshot, update.added]) {
    expect((await old.toColumns()).Price).toEqual(Int32Array.of(100, 7, -(2 ** 31)));
    expect(await old.where("Price > 50").count()).toBe(1);
  }
});

test("followers go on through a widening, with no row twice and none lost", async () => {
  const { add, table } = await growing();
  const followers = [
    table.select("Price").follow(),
    table.where("Price == 100.5 || Date == '2024-03-09'").select("Sym").follow({ from: "now" }),
    table.aggregate({ by: ["Sym"], columns: { Sum: "sum(Price)" } }).follow(),
    table.lastBy("Sym").select("Sym", "Price").follow(),
    table.sort("-Price").head(1).select("Price").follow(),
  ];
  async function changesOf(updates) {
    const { added, modified, removed } = (await updates.next()).value;
    return (await Promise.all([added, modified, removed].map(valuesOf))).map((rows) => rows.join(" ")).join("|");
  }
  const started = await Promise.all(followers.toSpliced(1, 1).map(changesOf));
  expect(started).toEqual(["100 7 ||", "A,100 B,7||", "A,100 B,||", "100||"]);

  await add(["5T10:00:01Z,A,100.5", "6T10:00:00Z,C,1"]);
  await table.count();
  const widened = await Promise.all(followers.map(changesOf));
  expect(widened).toEqual(["100.5 1||", "A||", "C,1|A,200.5|", "C,1|A,100.5|", "100.5||100"]);

  await add(["9T10:00:00Z,B,200.25,x"], "Timestamp,Sym,Price,Note");
  const later = await Promise.all(followers.map(changesOf));
  expect(later).toEqual(["200.25||", "B||", "|B,207.25|", "|B,200.25|", "200.25||100.5"]);
});

test("query --follow prints on through a widening, but Arrow, whose schema is fixed, stops and says why", async () => {
  const { db, add } = await growing();
  const follow = (format) =>
    start([CLI, "query", db.path, "Ticks", "--select", "Sym,Price", "--follow", "--format", format]);
  const [csv, arrow] = [follow("csv"), follow("arrow")];
  let arrowBytes = 0;
  arrow.child.stdout.on("data", ({ length }) => (arrowBytes += length));
  await until(() => csv.lines.length === 4 && arrowBytes > 0);
  await add(["5T10:00:01Z,A,100.5,x"], "Timestamp,Sym,Price,Note");
  await until(() => csv.lines.length === 5);
  expect([csv.lines, csv.stderr]).toEqual([["Sym,Price", "A,100", "B,7", "B,", "A,100.5"], ""]);
  expect([await arrow.exited, arrow.stderr]).toEqual([1, expect.stringMatching(/"Price" has become float64/)]);
});
