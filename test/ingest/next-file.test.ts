import { describe, expect, test } from "vitest";
import { defineTable, openDatabase } from "../../src/index.js";
import { importFiles } from "../../src/ingest/import.js";
import { failureOf } from "../helpers.js";
import { at, PAST_SAMPLE, workbench } from "./helpers.js";

async function after(first, options) {
  const bench = workbench();
  await bench.import(first, options);
  return bench;
}

describe("the next file", () => {
  test("may have its headers in another order and letter case", async () => {
    const bench = await after("Sym,Size\nIBM,1\n");
    await bench.import("size; SYM \n2;T\n");
    expect(await bench.rows()).toEqual([
      { Sym: "IBM", Size: 1 },
      { Sym: "T", Size: 2 },
    ]);
  });

  test("needs no flags for names or units", async () => {
    const bench = await after("5,x\n", { columns: ["pt", "s"], types: { pt: "instant:s" } });
    await bench.import("6,y\n");
    expect(await bench.column("pt")).toEqual([5_000_000_000n, 6_000_000_000n]);
  });

  test("widens a column, in partitions that it does not touch as well", async () => {
    const bench = await after("k,x\na,1\n", { partitionBy: "k" });
    await bench.import("k,x\nb,3000000000\n");
    expect(await bench.column("x")).toEqual([1n, 3000000000n]);
    const { notices } = await bench.import("k,x\na,0.5\n");
    expect(notices.join()).toContain("widened from int64 to float64");
    expect(await bench.column("x")).toEqual([1, 0.5, 3000000000]);
  });

  test.each([
    ["text among stored numbers", "1", "A7", {}],
    ["leading zeros among stored numbers", "1", "007", {}],
    ["a fraction beside a stored long integer", "9007199254740993", "0.5", {}],
    ["a long integer among stored doubles", "0.5", "9007199254740993", {}],
    ["a time of day among stored dates", "2024-03-04", "2024-03-04 10:00", {}],
    ["a fraction in a declared integer", "1", "0.5", { types: { x: "int32" } }],
  ])("is refused for %s, and the table is as it was", async (_, stored, next, options) => {
    const bench = await after(`n,x\n1,${stored}\n`, options);
    const before = [bench.types(), await bench.rows()];
    const error = await bench.refusal(`n,x\n2.5,${stored}\n3,${next}\n`);
    expect(error).toMatchObject({ code: "BAD_VALUE", line: 3, column: "x", value: next });
    expect([bench.types(), await bench.rows()]).toEqual(before);
  });

  test("keeps numbers as typed in a column of text", async () => {
    const bench = await after("n,x\n1,A7\n");
    await bench.import("n,x\n2,1.50\n3,NA\n");
    expect(await bench.column("x")).toEqual(["A7", "1.50", "NA"]);
  });

  test.each(["", "NA"])("gives its type to a column that has held only %j", async (blank) => {
    const bench = await after(`n,x\n1,${blank}\n`);
    await bench.import(`n,x\n2,${blank}\n`);
    await bench.import("n,x\n3,1.5\n");
    expect(await bench.column("x")).toEqual([null, null, 1.5]);
  });

  test("does not retype an empty column that a writer has since filled", async () => {
    const bench = await after("n,x\n1,\n");
    const db = await openDatabase(bench.root);
    const writer = await db.writer(bench.definition());
    writer.append({ n: 2, x: "mine" });
    await db.close();
    await bench.import("n,x\n3,1.5\n");
    expect(await bench.column("x")).toEqual([null, "mine", "1.5"]);
  });

  test("may add columns or lack them, with a notice, but not both", async () => {
    const bench = await after("a,b\n1,2\n");
    expect((await bench.import("a,b,c\n3,4,5\n")).notices.join()).toContain('"c"');
    expect((await bench.import("a,c\n6,7\n")).notices.join()).toContain('"b"');
    expect((await bench.refusal("a,b,z\n1,2,3\n")).message).toMatch(/adds "z" and lacks "c"/);
    expect((await bench.rows()).map(Object.values)).toEqual([
      [1, 2, null],
      [3, 4, 5],
      [6, null, 7],
    ]);
  });

  test("cannot change the partitioning, or lack its column", async () => {
    const bench = await after("t,n\n2024-03-04T10:00Z,1\n", { partitionBy: "t:month" });
    expect((await bench.refusal("t,n\n2024-03-05T10:00Z,1\n", { partitionBy: "t:day" })).code).toBe(
      "DEFINITION_MISMATCH",
    );
    expect((await bench.refusal("n\n2\n")).message).toContain('lacks "t"');
  });

  test("has its times read in the table's zone, unless it is given another", async () => {
    const bench = await after("t,n\n2024-01-01 10:00,1\n", { zone: "ET" });
    await bench.import("t,n\n2024-01-02 10:00,1\n", { zone: "UTC" });
    await bench.import("t,n\n2024-01-03 10:00,1\n");
    expect(await bench.column("t")).toEqual(["2024-01-01T15:00Z", "2024-01-02T10:00Z", "2024-01-03T15:00Z"].map(at));
    expect(bench.definition().zone).toBe("America/New_York");
  });
});

test("a table that a program defined never changes", async () => {
  const bench = workbench();
  const definition = defineTable({ name: "T", columns: { a: "int32", b: "string" } });
  await importFiles(bench.store, definition, bench.write("a\n1\n"));
  expect((await bench.refusal("a,b\n1.5,x\n")).code).toBe("BAD_VALUE");
  expect((await bench.refusal("a,b,c\n1,x,2\n")).code).toBe("DEFINITION_MISMATCH");
  expect(await bench.rows()).toEqual([{ a: 1, b: null }]);
});

describe("several files", () => {
  test("share their types and their order of day and month", async () => {
    const { store, write, rows } = workbench();
    await importFiles(store, "T", [
      write("d,x\n03/04/2024,1\n", "a.csv"),
      write('{"x":"A7","d":"13/04/2024"}', "b.jsonl"),
    ]);
    expect(await rows()).toEqual([
      { d: "2024-04-03", x: "1" },
      { d: "2024-04-13", x: "A7" },
    ]);
  });

  test("go in together or not at all", async () => {
    const bench = await after("a,b\n1,2\n");
    const files = [bench.write("a,b\n3,4\n", "a.csv"), bench.write("a,b\n5,x\n", "b.csv")];
    expect((await failureOf(() => importFiles(bench.store, "T", files))).file).toBe(files[1]);
    expect(await bench.column("a")).toEqual([1]);
  });
});

test.each([
  [{ partitonBy: "a" }, /Did you mean "partitionBy"/],
  [{ onError: "ignore" }, /"fail" or "skip"/],
  [{ types: { a: "int" } }, /not a column type/],
  [{ types: { a: "int32:ms" } }, /takes a format/],
  [{ types: { prize: "int32" } }, /Did you mean "price"/],
  [{ partitionBy: "prize" }, /Did you mean "price"/],
  [{ partitionBy: "price:day" }, /line 2, column "price": "2" is not an instant/],
  [{ combine: { t: "a+b" } }, /"b", which is not a column/],
  [{ encoding: "klingon" }, /not an encoding/],
])("the options %j are refused", async (options, message) => {
  expect((await workbench().refusal("a,price\n1,2\n", options)).message).toMatch(message);
});

describe("a remembered epoch unit", () => {
  test.each([
    ["instant:us", "1710451805000000", "1710451805000", "instant:ms"],
    ["instant:s", "1710451805", "1710451805000", "instant:ms"],
    ["date:ms", "1710451805000", "1710451805", "date:s"],
  ])("%s is not applied to counts of another size", async (type, first, next, advised) => {
    const bench = await after(`time,n\n${first},1\n`, { types: { time: type } });
    expect((await bench.refusal(`time,n\n${next},2\n`)).message).toContain(`Use --type time=${advised},`);
    await bench.import(`time,n\n${next},2\n`, { types: { time: advised } });
    const [earlier, later] = await bench.column("time");
    expect(later).toBe(earlier);
  });

  test("is checked in every row, and obeyed when it is given again", async () => {
    const types = { time: "instant:us" };
    const bench = await after("time,n\n1710451805000000,1\n", { types });
    const next = `time,n\n${"1710451805000000,2\n".repeat(PAST_SAMPLE)}1710451805000,3\n`;
    expect(await bench.refusal(next)).toMatchObject({ line: PAST_SAMPLE + 2, column: "time" });
    await bench.import("time,n\n1710451805000,3\n", { types });
    expect((await bench.column("time"))[1]).toBe(1710451805000000n);
  });
});

test("the next file's amounts may have a currency sign, if it is the column's", async () => {
  const bench = await after("x,n\n1,1\n");
  await bench.import("x,n\n$1.25,2\n");
  expect((await bench.refusal("x,n\n€2,3\n")).message).toContain("other amounts are in $");
  expect(await bench.column("x")).toEqual([1, 1.25]);
});

test("an id in the next file does not turn stored integers into floats", async () => {
  const bench = await after("x,n\n594918104,1\n");
  expect((await bench.refusal("x,n\n92343E102,2\n")).message).toContain("--type x=string");
});
