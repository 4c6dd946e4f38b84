import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, scratch, splayed, start } from "../helpers.js";
import { database, filesUnder } from "../tables.js";

test.each([[[]], [["--partition-by", "Timestamp"]]])(
  "the tape, imported with %j, comes back with every value equal",
  async (flags) => {
    const { path } = await database();
    const tape = join(scratch(), "tape.csv");
    execFileSync(process.execPath, [join(ROOT, "tools/ticks.mjs"), "100000", tape]);
    expect(splayed("import", path, "Market.Trades", tape, ...flags).status).toBe(0);
    const original = readFileSync(tape, "utf8");
    const { stdout } = splayed("query", path, "Market.Trades", "--select", original.slice(0, original.indexOf("\n")));
    // Prices are written with two decimals and printed with no more than they need.
    expect(stdout === original.replace(/,(\d+\.\d\d),/g, (_, price) => `,${Number(price)},`)).toBe(true);
  },
);

async function smallTable() {
  const { path } = await database();
  const file = join(scratch(), "in.csv");
  writeFileSync(file, "t,size\n2024-03-04T10:00:00Z,1\n2024-03-05T10:00:00Z,2\n");
  splayed("import", path, "Market.Trades", file, "--partition-by", "t", "--type", "size=int32");
  return { path, file };
}

test("info describes tables and locations", async () => {
  const { path } = await smallTable();
  const location = (partition) => {
    return {
      stream: "default",
      partition,
      format: "splayed",
      rows: 1,
      bytes: 12,
      path: `Market/Partitions/default/${partition}/Trades`,
    };
  };
  const columns = [
    { name: "t", type: "instant" },
    { name: "size", type: "int32" },
    { name: "Date", type: "symbol" },
  ];
  expect(JSON.parse(splayed("info", path, "--json").stdout)).toEqual({
    tables: [{ name: "Market.Trades", rows: 2, columns, locations: [location("2024-03-04"), location("2024-03-05")] }],
  });
  expect(splayed("info", path).stdout).toMatch(/Market\.Trades +2 +3 +2 +24 B/);
  expect(splayed("info", path, "Market.Trades").stdout).toMatch(
    /2 rows in 2 locations.*size +int32.*2024-03-05 +default +1 /s,
  );
});

test("a bad cell, a missing file or an unknown table gets one message and exit 1, and the table is as it was", async () => {
  const { path, file } = await smallTable();
  writeFileSync(
    file,
    `t,size\n${"2024-03-05T11:00:00Z,3\n2024-03-06T11:00:00Z,4\n".repeat(20_000)}2024-03-06T12:00:00Z,1.5k\n`,
  );
  const contents = () => filesUnder(path).map((each) => [each, readFileSync(each, "latin1")]);
  const before = contents();
  const mistakes = [
    [["import", path, "Market.Trades", file], /line 40,?002, column "size": "1.5k"/],
    [["import", path, "Market.Trades", `${file}.missing`], /in\.csv\.missing/],
    [["query", path, "Market.Trade"], /no table "Market.Trade".*Did you mean "Market.Trades"/],
    [["info", path, "Quotes"], /no table "Main.Quotes"/],
    [["verify", path, "Quotes"], /no table "Main.Quotes"/],
    [["repair", `${path}2`, "Quotes"], /no database/],
  ];
  for (const [args, message] of mistakes) {
    const { status, stdout, stderr } = splayed(...args);
    expect([status, stdout, stderr]).toEqual([1, "", expect.stringMatching(message)]);
    expect(stderr).not.toMatch(/\n\s+at /);
  }
  expect([contents(), existsSync(`${path}2`)]).toEqual([before, false]);
});

test("wrong usage exits 2, and help exits 0", () => {
  const usages = [[], ["frob"], ["info"], ["info", "db", "--jsno"], ["--help"], ["watch", "--help"]];
  expect(usages.map((args) => splayed(...args).status)).toEqual([2, 2, 2, 2, 0, 0]);
});

test("the demo shows rows arriving and a query, says where the database is, and ends by itself", async () => {
  const demo = start(["tools/start.mjs"], { env: { ...process.env, TMPDIR: scratch() } });
  expect(await demo.exited).toBe(0);
  const output = demo.lines.join("\n");
  expect(demo.lines.filter((line) => /process \d+ -> \d+/.test(line))).toHaveLength(10);
  expect(output).toMatch(/Sym +Trades +Volume/);
  expect(
    splayed("query", /The database is in (.*)\. Try next/.exec(output)[1], "Market.Trades", "--count").stdout,
  ).toBe("300010\n");
});
