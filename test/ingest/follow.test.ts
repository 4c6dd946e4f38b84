import { readFileSync, truncateSync, utimesSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { defineTable } from "../../src/index.js";
import { importFiles } from "../../src/ingest/import.js";
import { CLI, failureOf, splayed, start, until } from "../helpers.js";
import { at, numbers, workbench } from "./helpers.js";

describe("a growing file", () => {
  test("gives a row only once its line is whole, and keeps equal rows", async () => {
    const bench = workbench();
    const run = bench.follow();
    await run.says(/no .*in\.csv yet/);
    bench.append("k,n\na,1\na,1\nb,2");
    await bench.reaches("n", [1, 1]);
    bench.append('5\n"c\n');
    await bench.reaches("n", [1, 1, 25]);
    bench.append('é",3\nd,4');
    await bench.reaches("k", ["a", "a", "b", "c\né"]);
    expect(await run.stop()).toMatchObject({ rows: 4 });
  });

  test("widens its columns and gains new ones, and text that never repeats stops being a symbol", async () => {
    const bench = workbench();
    bench.write('{"id":"x","price":100}\n', "in.jsonl");
    const run = bench.follow(["in.jsonl"]);
    await bench.reaches("price", [100]);
    expect(bench.types()).toEqual({ id: "symbol", price: "int32" });
    bench.append('{"price":100.5,"size":3}\n', "in.jsonl");
    await bench.reaches("price", [100, 100.5]);
    bench.append(`{"id":"${"y".repeat(5_000_000)}"}\n`, "in.jsonl");
    await bench.reaches("size", [null, 3, null]);
    bench.append('{"id":"z"}\n', "in.jsonl");
    await run.says(/"id" was widened/);
    expect(bench.types()).toEqual({ id: "string", price: "float64", size: "int32" });
  });

  test("stops at a value that does not fit, with the rows before it, and goes on once that is mended", async () => {
    const bench = workbench();
    bench.write("k,n\na,1\n");
    const run = bench.follow();
    await bench.reaches("n", [1]);
    bench.append("b,2\nc,x\nd,4\n");
    expect(await failureOf(() => run.done)).toMatchObject({
      line: 4,
      column: "n",
      message: expect.stringContaining("stopped before it"),
    });
    expect(await bench.column("n")).toEqual([1, 2]);
    bench.write("k,n\na,1\nb,2\nc,3\nd,4\n");
    bench.follow();
    await bench.reaches("n", [1, 2, 3, 4]);
  });

  test("has whatever is wrong with a line set aside, if told to skip", async () => {
    const bench = workbench();
    const deep = `{"n":2,"j":${"[".repeat(101)}${"]".repeat(101)}}`;
    bench.write(`{"n":1}\n{"n":"x"}\n{"n":2,"stray":1}\n[1]\n${deep}\n{"n":\n{"n":3}\n`, "in.jsonl");
    const table = defineTable({ name: "T", columns: { n: "int32", j: "json" } });
    const run = bench.follow(["in.jsonl"], { onError: "skip" }, table);
    await bench.reaches("n", [1, 3]);
    const { rejectsFile } = await run.stop();
    const rejects = readFileSync(rejectsFile, "utf8").trim().split("\n");
    expect(rejects.map((line) => JSON.parse(line).line)).toEqual([2, 3, 4, 5, 6]);
  });

  test("is not read from rotations that came before its first follower, but is from any after", async () => {
    const bench = workbench();
    utimesSync(bench.write("n\n1\n", "in.csv.2"), 1e9, 1e9);
    const run = bench.follow();
    await run.says(/Waiting/);
    utimesSync(bench.write("n\n2\n", "in.csv.1"), 2 ** 31, 2 ** 31);
    await bench.reaches("n", [2]);
  });

  test("goes on while its old partitions are dropped, and does not bring them back", async () => {
    const bench = workbench();
    bench.write("k,n\na,1\nb,2\n");
    await bench.caughtUp(["in.csv"], { partitionBy: "k" });
    bench.append("b,3\n");
    const run = bench.follow();
    await bench.reaches("n", [1, 2, 3]);
    expect(splayed("drop", bench.root, "T", "--before", "b", "--yes")).toMatchObject({ status: 0 });
    await run.stop();
    bench.append("b,4\n");
    await bench.caughtUp();
    expect(await bench.column("n")).toEqual([2, 3, 4]);
  });

  test("is shared with imports that do not follow", async () => {
    const bench = workbench();
    await bench.import("n\n1\n2");
    bench.append("\n3\n");
    await bench.caughtUp();
    expect(await bench.import("n\n1\n2\n3\n4\n")).toMatchObject({ rows: 1 });
    bench.append("5\n");
    await bench.caughtUp();
    expect(await bench.column("n")).toEqual([1, 2, 3, 4, 5]);
  });

  test("keeps time rising through the repeated hour, across a restart", async () => {
    const bench = workbench();
    bench.write("t,n\n");
    for (const time of ["00:59", "01:10", "01:55", "01:01", "01:12"]) {
      bench.append(`2024-11-03 ${time},1\n`);
      await bench.caughtUp(["in.csv"], { zone: "America/New_York" });
    }
    const utc = ["04:59", "05:10", "05:55", "06:01", "06:12"];
    expect(await bench.column("t")).toEqual(utc.map((time) => at(`2024-11-03T${time}Z`)));
  });

  test.each([
    ["gzip", gzipSync("a\n1\n")],
    ["a JSON array", '[\n{"a":1}\n'],
  ])("is refused if it is %s", async (_, content) => {
    const bench = workbench();
    bench.write(content);
    expect((await failureOf(() => bench.follow().done)).message).toMatch(/without --follow/);
  });

  test("is refused, not imported again, if it is cut short far into what was imported", async () => {
    const bench = workbench();
    const path = bench.write(`n\n${numbers(0, 20_000).join("\n")}\n`);
    await bench.caughtUp();
    truncateSync(path, 100_000);
    expect((await failureOf(() => bench.follow().done)).message).toMatch(/changed or cut short/);
  });
});

test("two streams widen one table without undoing each other", async () => {
  const bench = workbench();
  await bench.import("k,a,b\nx,1,1\n", { partitionBy: "k" }, "first.csv");
  bench.write("k,a,b\nx,2.5,2\n", "a.csv");
  bench.write("k,a,b\nx,3,3.5\n", "b.csv");
  for (const stream of ["a", "b"]) bench.follow([`${stream}.csv`], { stream });
  await bench.reaches("a", [2.5, 3, 1]);
  expect(await bench.column("b")).toEqual([2, 3.5, 1]);
});

test("an import of files that is told to stop leaves nothing", async () => {
  const bench = workbench();
  const stopped = importFiles(bench.store, "T", bench.write("n\n1\n"), { signal: AbortSignal.abort() });
  expect([(await failureOf(() => stopped)).code, bench.definition()]).toEqual(["CLOSED", undefined]);
});

describe("the command", () => {
  test("shows a pipe's rows as they come, and ends with it", async () => {
    const bench = workbench();
    const run = start([CLI, "import", bench.root, "T", "-", "--follow"]);
    run.child.stdin.write("k,n\na,1\na,");
    await bench.reaches("n", [1]);
    run.child.stdin.end("1");
    expect([await run.exited, await bench.column("n")]).toEqual([0, [1, 1]]);
  });

  test.each(["SIGINT", "SIGTERM"])("exits 0 at %s, with its summary and its profile", async (signal) => {
    const bench = workbench();
    const run = start([CLI, "import", bench.root, "T", bench.write("n\n1\n"), "-", "--follow", "--profile"]);
    await until(() => run.stderr.includes('"n" int32'));
    run.child.kill(signal);
    expect([await run.exited, run.stderr]).toEqual([0, expect.stringMatching(/Imported 1 row.*decode .* ms/s)]);
    expect(await bench.import("n\n1\n")).toMatchObject({ rows: 0 });
  });
});
