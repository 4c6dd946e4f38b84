import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { importFiles } from "../../src/ingest/import.js";
import { PAST_SAMPLE, workbench } from "./helpers.js";

const FILE = "k,n\na,1\nb,2\n";

describe("the same content", () => {
  test("adds nothing and says so, under any name or packing, unless told again", async () => {
    const bench = workbench();
    await bench.import(FILE);
    for (const copy of [FILE, gzipSync(FILE), `\ufeff${FILE}`, FILE.trimEnd(), `${FILE}\n`]) {
      const { rows, notices } = await bench.import(copy, {}, "copy.csv");
      expect([rows, notices.join()]).toEqual([0, expect.stringContaining("already imported")]);
    }
    await bench.import(FILE, { again: true });
    expect(await bench.column("n")).toEqual([1, 2, 1, 2]);
  });

  test("is added once when it is named twice", async () => {
    const bench = workbench();
    await importFiles(bench.store, "T", [
      bench.write(FILE),
      bench.write(`${FILE}c,3\n`, "more.csv"),
      bench.write(FILE),
    ]);
    expect(await bench.column("n")).toEqual([1, 2, 3]);
  });

  test("is told from content that differs only far into the file", async () => {
    const bench = workbench();
    const same = `k,n\n${"a,1\n".repeat(PAST_SAMPLE)}`;
    await bench.import(`${same}b,2\n`);
    expect((await bench.import(`${same}b,3\n`)).rows).toBe(PAST_SAMPLE + 1);
    expect((await bench.import(`${same}b,2\nc,4\n`)).rows).toBe(1);
  });
});

describe("a file that grows", () => {
  const FORMS = {
    "in.csv": (numbers, end) => `k,n\r\n${numbers.map((n) => `"a\n",${n}`).join("\r\n")}${end}`,
    "in.jsonl": (numbers, end) => numbers.map((n) => `{"n":${n}}`).join("\n") + end,
    "in.json": (numbers, end) =>
      JSON.stringify(
        numbers.map((n) => ({ n })),
        null,
        1,
      ) + end,
  };

  test.each(Object.keys(FORMS))("ends with each row of %s once, however it is caught", async (name) => {
    const versions = fc.array(fc.tuple(fc.integer({ min: 1, max: 6 }), fc.constantFrom("", "\r\n")), {
      minLength: 2,
      maxLength: 4,
    });
    const numbers = [7, 7, 8, 7, 9, 9];
    const property = fc.asyncProperty(versions, async (steps) => {
      const bench = workbench();
      steps.sort(([a], [b]) => a - b);
      for (const [length, end] of steps) await bench.import(FORMS[name](numbers.slice(0, length), end), {}, name);
      expect(await bench.column("n")).toEqual(numbers.slice(0, steps.at(-1)[0]));
    });
    await fc.assert(property, { seed: 8, numRuns: 8 });
  });

  test("is refused if a half-written line was imported, and can then replace it", async () => {
    const bench = workbench();
    await bench.import("k,n\na,1\nb,2");
    expect((await bench.refusal("k,n\na,1\nb,25\n")).message).toMatch(/half written.*--replace/s);
    await bench.import("k,n\na,1\nb,25\n", { replace: true });
    expect(await bench.column("n")).toEqual([1, 25]);
  });
});

describe("replacing", () => {
  test("swaps in only the partitions that the files cover", async () => {
    const bench = workbench();
    await bench.import(FILE, { partitionBy: "k" });
    const files = [bench.write("k,n\nb,3\n", "a.csv"), bench.write("k,n\nb,4\nc,5\n", "b.csv")];
    await importFiles(bench.store, "T", files, { replace: true });
    expect(await bench.column("n")).toEqual([1, 3, 4, 5]);
  });

  test("makes the replaced rows, and no others, importable again", async () => {
    const bench = workbench();
    await bench.import(FILE, { partitionBy: "k" });
    await bench.import("k,n\nb,3\n", { replace: true });
    await bench.import(FILE);
    await bench.import(FILE);
    expect(await bench.column("n")).toEqual([1, 3, 2]);
  });

  test("with a file of no rows removes nothing", async () => {
    const bench = workbench();
    await bench.import(FILE);
    await bench.import("k,n\n", { replace: true });
    expect(await bench.column("n")).toEqual([1, 2]);
  });
});

describe("skipping bad rows", () => {
  const DIRTY = 'k,n\na,1\n=b\u009b,1.5k\nc,2,3\n"d"x,4\ne,5\n"f,6\ng,7\n';
  const options = { onError: "skip", types: { n: "int32" } };

  test("puts them in a rejects file with their reasons, and imports the rest", async () => {
    const bench = workbench();
    const { rows, rejectedRows, rejectsFile } = await bench.import(DIRTY, options);
    expect([rows, rejectedRows, await bench.column("n")]).toEqual([3, 4, [1, 5, 7]]);
    const text = readFileSync(rejectsFile, "utf8");
    expect(text).not.toContain("\u009b");
    expect(
      text
        .trimEnd()
        .split("\n")
        .map((line) => JSON.parse(line)),
    ).toMatchObject([
      { line: 3, column: "n", reason: '"1.5k" is not an int32', record: "=b\u009b,1.5k" },
      { line: 4, reason: expect.stringContaining("3 fields"), record: "c,2,3" },
      { line: 5, record: '"d"x,4' },
      { line: 7, reason: expect.stringContaining("never closes"), record: '"f,6' },
    ]);
  });

  test("does not bring them up again when the file grows", async () => {
    const bench = workbench();
    await bench.import(DIRTY, options);
    expect(await bench.import(`${DIRTY}h,8\n`)).toMatchObject({ rows: 1, rejectedRows: 0 });
  });

  test("counts each once, though the import starts again", async () => {
    const bench = workbench();
    const { rejectedRows, rejectsFile } = await bench.import(`k,n\nx\n${"a,1\n".repeat(PAST_SAMPLE)}b,0.5\n`, {
      onError: "skip",
    });
    expect(rejectedRows).toBe(1);
    expect(readFileSync(rejectsFile, "utf8").split("\n")).toHaveLength(2);
    expect(bench.store.files.list(bench.root)).toHaveLength(2);
  });
});

test("a bad time in the column that partitions a new table is refused, not made text", async () => {
  const error = await workbench().refusal("t,n\n2024-03-04T10:00Z,1\nsoon,2\n", { partitionBy: "t" });
  expect(error).toMatchObject({ line: 3, column: "t", value: "soon" });
});

test("more than 10,000 new partitions are refused with a coarser unit suggested", async () => {
  const bench = workbench();
  const hours = Array.from({ length: 10_001 }, (_, hour) => `${1_700_000_000 + 3600 * hour},1\n`);
  const error = await bench.refusal(`ts,n\n${hours.join("")}`, { partitionBy: "ts:hour" });
  expect(error).toMatchObject({ code: "LIMIT", message: expect.stringContaining("coarser") });
  expect(bench.store.files.list(bench.root)).toEqual([]);
});
