import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { CLI, ROOT, scratch, splayed, start, until } from "../helpers.js";

const CASES = JSON.parse(readFileSync(join(ROOT, "fixtures/import/cases.json"), "utf8"));

function fileWith(content, name = "in.csv") {
  const folder = scratch();
  writeFileSync(join(folder, name), content);
  return { db: join(folder, "db"), file: join(folder, name) };
}

test.each(CASES)("$name", ({ file: name, parts, import: flags = [], query = [], want, refusalNames }) => {
  const { db, file } = fileWith(
    parts.map((part) => (Array.isArray(part) ? part[0].repeat(part[1]) : part)).join(""),
    name,
  );
  const { status, stderr } = splayed("import", db, "T", file, ...flags);
  expect(status, stderr).toBe(want ? 0 : 1);
  if (want) expect(splayed("query", db, "T", "--format", "jsonl", ...query).stdout).toBe(`${want.join("\n")}\n`);
  for (const word of refusalNames ?? []) expect(stderr).toContain(word);
});

test("the summary says what was inferred, on standard error, with nothing that a terminal would obey", () => {
  const { db, file } = fileWith("ts;\u001b[31mpx\n1709287200000;1,5\n");
  const { status, stdout, stderr } = splayed("import", db, "Market.Trades", file, "--partition-by", "ts:month");
  expect([status, stdout]).toEqual([0, ""]);
  expect(stderr).toMatch(/^Imported 1 row into Market.Trades \(1 partition\)/);
  expect(stderr).toMatch(/ts +instant +epoch milliseconds\n +\\u001b\[31mpx +float64 +decimal comma/);
  expect(stderr).not.toContain("\u001b");
});

test("standard input is imported, though it must be read twice", () => {
  const db = join(scratch(), "db");
  const input = gzipSync(`n,x\n${"1,1\n".repeat(70_000)}2,0.5\n`);
  expect(spawnSync(process.execPath, [CLI, "import", db, "T", "-"], { input }).status).toBe(0);
  expect(splayed("query", db, "T", "--tail", "1").stdout).toBe("n,x\n2,0.5\n");
});

test("a missing file gets one message and makes nothing", () => {
  const db = join(scratch(), "db");
  const { status, stderr } = splayed("import", db, "T", "nowhere.csv");
  expect([status, stderr.trimEnd().split("\n").length, existsSync(db)]).toEqual([1, 1, false]);
  expect(stderr).toContain("nowhere.csv");
});

test.each([
  ["--type", "x"],
  ["--type", "x=integer"],
  ["--zone", "Mars"],
  ["--date-order", "dym"],
])("%s %s is wrong usage", (...flags) => {
  expect(splayed("import", join(scratch(), "db"), "T", "in.csv", ...flags).status).toBe(2);
});

test("an import that is killed and run again ends with exactly the file's rows", async () => {
  const { db, file } = fileWith(`k,n\n${Array.from({ length: 300_000 }, (_, n) => `${n % 40},${n}\n`).join("")}`);
  const args = ["import", db, "T", file, "--partition-by", "k"];
  // Once while it writes rows, and once when it has begun to commit.
  for (const sign of ["Main/Partitions", "Main/Definitions/T.json"]) {
    const run = start([CLI, ...args]);
    await until(() => existsSync(join(db, sign)));
    run.child.kill("SIGKILL");
    await run.exited;
  }
  expect(splayed(...args).status).toBe(0);
  const { stdout } = splayed("query", db, "T", "--agg", "rows=count()", "--agg", "sum=sum(n)");
  expect(stdout).toBe(`rows,sum\n300000,${(300_000 * 299_999) / 2}\n`);
});
