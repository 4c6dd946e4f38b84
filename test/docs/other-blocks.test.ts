// The fenced blocks that are not programs or commands.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { expect, onTestFinished, test } from "vitest";
import { defineTable, openDatabase } from "../../src/index.js";
import { CLI, scratch, start, until } from "../helpers.js";
import { MANUAL, write } from "../tables.js";
import { RUNNABLE } from "./follow-page.js";
import { blocksOf, PAGES, reported } from "./pages.js";
import { tradesOn } from "./samples.js";

const sourceOf = (page, wanted) => blocksOf(page).find(({ language }) => language === wanted).source;

const tradesWith = (columns) =>
  defineTable({
    name: "Market.Trades",
    columns: { Timestamp: "instant", ...columns },
    partitionBy: { column: "Date", from: "Timestamp" },
  });

async function newDatabase() {
  const db = await openDatabase(join(scratch(), "db"));
  onTestFinished(() => db.close());
  return db;
}

test("no block is without a test, but for diagrams and the forms of commands", () => {
  const isExample = ({ language, source }) => language !== "text" || /^(\$ |splayed [^<[\n]*$)/m.test(source);
  const others = PAGES.flatMap((page) =>
    blocksOf(page)
      .filter((block) => isExample(block) && !RUNNABLE.includes(block.language))
      .map(({ language }) => `${page} ${language}`),
  );
  expect(others).toEqual([
    "docs/format.md json",
    "docs/history.md sql",
    "docs/history.md sql", // It needs clusters, and the page says that it has not been run.
    "docs/streaming.md ini", // Its command's flags are checked with those of every page.
    "docs/watching.md json",
    "docs/watching.md yaml",
  ]);
});

test("the definition in format.md is what is stored, checksum and all", async () => {
  const db = await newDatabase();
  await write(db, tradesWith({ Price: "float64" }), []);
  const stored = readFileSync(join(db.path, "Market/Definitions/Trades.json"), "utf8");
  expect(JSON.parse(stored)).toEqual(JSON.parse(sourceOf("docs/format.md", "json")));
});

test("DuckDB reads history with the query in history.md", async () => {
  const db = await newDatabase();
  await write(db, tradesWith({ Sym: "symbol", Price: "float64", Size: "int32" }), tradesOn("04"));
  await db.merge("Market.Trades");
  const [, query] = /-- DuckDB\n(.*)/.exec(sourceOf("docs/history.md", "sql"));
  const duckdb = await (await DuckDBInstance.create()).connect();
  onTestFinished(() => duckdb.closeSync());
  const result = await duckdb.runAndReadAll(query.replace("'db/", `'${db.path}/`));
  expect(result.getRows().map(String).sort()).toEqual(["2024-03-04,AAPL,700", "2024-03-04,MSFT,50"]);
});

test("the watcher prints the events in watching.md", async () => {
  const db = await newDatabase();
  const writer = await db.writer(tradesWith({}), MANUAL);
  const add = (rows) => {
    writer.appendColumns({ Timestamp: Array(rows).fill("2024-03-04T14:30Z") });
    writer.flush();
  };
  add(1200);
  const watcher = start([CLI, "watch", db.path, "--json"]);
  await until(() => watcher.lines.length >= 2);
  add(150);
  await until(() => watcher.lines.length >= 3);
  expect(watcher.lines).toEqual(sourceOf("docs/watching.md", "json").trimEnd().split("\n"));
});

test("the alerts in watching.md use metrics that are served", () => {
  const used = sourceOf("docs/watching.md", "yaml").match(/\bsplayed_\w+/g);
  expect(reported("Metrics").match(/^\w+/gm)).toEqual(expect.arrayContaining(used));
});
