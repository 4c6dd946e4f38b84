// The mistakes that a new user makes, and what each is told.
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CLI, scratch, splayed, start, until } from "../helpers.js";
import { database, idsIn, locationOf, range, Trades, trade, write } from "../tables.js";

/** A folder with a database `db` that has a table, and five files in `vendor`. Commands are run in it. */
async function workplace() {
  const db = await database();
  await write(db, Trades, [trade(1)]);
  const cwd = join(db.path, "..");
  mkdirSync(join(cwd, "vendor"));
  for (const id of range(2, 7)) writeFileSync(join(cwd, `vendor/${id}.csv`), `Id,Note\n${id},a\n`);
  const run = async (...args) => {
    const running = start([CLI, ...args], { cwd });
    return { status: await running.exited, stderr: running.stderr };
  };
  return { db, cwd, run };
}

const QUERY = "query db Market.Trades";

test.each([
  ["export db Market.Trades", 2, "splayed query with --output"],
  ["restore backup db", 2, "copy its folder back"],
  ["import db vendor/2.csv vendor/3.csv", 2, '"vendor/2.csv" is a file. Name the database'],
  ["import Ids db vendor/2.csv", 2, '"db" is a database, and goes before'],
  ["import db Ids vendor", 1, "Name its files"],
  ["import db Ids vendor/*.tsv", 1, "No file matches"],
  ["import db Ids vendor/*.csv --follow", 2, "name their folder"],
  ["query db", 2, "splayed info db"],
  ["query vendor/2.csv", 1, "splayed import"],
  [`${QUERY} --limit 5`, 2, "Did you mean --head?"],
  [`${QUERY} --select Sym Price`, 2, "join a list with commas"],
  [`${QUERY} --agg O=first(Price),C=last(Price)`, 2, "repeat the flag"],
  [`${QUERY} --agg min(Price),max(Price)`, 2, "repeat the flag"],
  [`${QUERY} --agg N=count() --where N>1`, 1, "--where come before --agg"],
  [`${QUERY} --sort Price_desc`, 1, "-A to descend"],
  [`${QUERY} --output no/such/o.csv`, 1, "there is no folder no/such"],
  [`${QUERY} --output o.json`, 2, "name it .jsonl"],
  [`${QUERY} --output o.xlsx`, 2, "--format excel"],
  [`${QUERY} --count --output o.parquet`, 2, "--count prints text"],
  ["drop db Market.Trades 2024-03-04 --yes", 2, "too many arguments"],
  ["drop db Market.Trades --older-than 2024-03-05", 2, "Did you mean --before?"],
  ["merge dbb Market.Trades", 1, "There is no database"],
  ["verify vendor", 1, "has no tables to verify"],
])("splayed %s exits with %i, says %j and changes nothing", async (line, status, advice) => {
  const { db, cwd, run } = await workplace();
  const words = line.split(" ").map((word) => word.replace("_", " "));
  expect(await run(...words)).toEqual({ status, stderr: expect.stringContaining(advice) });
  expect([readdirSync(cwd), readdirSync(db.path), await idsIn(db.path)]).toEqual([["db", "vendor"], ["Market"], [1]]);
});

test("a comma within brackets or quotes does not make a list", async () => {
  const { db } = await workplace();
  const flags = ["--derive", "Text='),('", "--by", "Text", "--agg", "V=wavg(Price, Id)"];
  expect(splayed("query", db.path, Trades.name, ...flags).stdout).toBe('Text,V\n"),(",0.25\n');
});

test("a pattern that no shell has expanded is imported in order, and a repeat is reported once", async () => {
  const { db, run } = await workplace();
  await run("import", "db", "Ids", "vendor/*.csv");
  const { stderr } = await run("import", "db", "Ids", "vendor/?.csv");
  expect(stderr.split("\n").slice(1)).toEqual([
    expect.stringMatching(/^vendor.2\.csv: It was already imported/),
    "The same goes for 4 more files.",
    "",
  ]);
  expect(await idsIn(db.path, "Ids")).toEqual(range(2, 7));
});

test("Ctrl-C during an import from a pipe leaves neither a database nor a temporary file", async () => {
  const cwd = scratch();
  const run = start([CLI, "import", "db", "Ids", "-"], { cwd, env: { ...process.env, TMPDIR: cwd } });
  // More than a pipe holds, so the import is reading by the time that it has been written.
  await new Promise((resolve) => run.child.stdin.write(`Id\n${"1\n".repeat(2 ** 20)}`, resolve));
  run.child.kill("SIGINT");
  expect([await run.exited, readdirSync(cwd)]).toEqual(["SIGINT", []]);
});

test("a location's folder is followed through the widening of a column", async () => {
  const { db } = await workplace();
  const run = start([CLI, "query", locationOf(db.path), "--select", "Id", "--follow"]);
  await until(() => run.lines.length === 2);
  await db.alter(Trades, { widen: { Id: "float64" } });
  await write(db, Trades.name, [{ ...trade(2), Id: 2.5 }]);
  await until(() => run.lines.length === 3);
  expect([run.lines, run.stderr]).toEqual([["Id", "1", "2.5"], ""]);
});
