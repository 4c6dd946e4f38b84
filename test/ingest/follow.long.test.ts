import { copyFileSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { numbers, workbench } from "./helpers.js";

describe("a growing file", () => {
  const rows = [
    ["é\r\n", 1],
    ['"😀', 2],
    ["", 3],
    ["a,b", 4],
  ];
  const csv = `Title\r\nk,n\r\n${rows.map(([k, n]) => `"${k.replace('"', '""')}",${n}\r\n`).join("")}`;
  test.each([
    ["CSV", Buffer.from(`\ufeff${csv}`)],
    ["UTF-16", Buffer.from(`\ufeff${csv}`, "utf16le")],
    ["JSON Lines", Buffer.from(rows.map(([k, n]) => `${JSON.stringify({ k, n })}\n`).join(""))],
  ])("of %s ends with the same rows wherever the follower is stopped", async (_, bytes) => {
    const property = fc.asyncProperty(fc.array(fc.nat(bytes.length), { maxLength: 3 }), async (cuts) => {
      const bench = workbench();
      for (const cut of [...cuts.sort((a, b) => a - b), bytes.length]) {
        bench.write(bytes.subarray(0, cut));
        await bench.caughtUp();
      }
      expect((await bench.rows()).map(Object.values)).toEqual(rows);
    });
    await fc.assert(property, { seed: 9, numRuns: 4 });
  });
});

describe.each(["running", "stopped"])("while its follower is %s, a file may be", (state) => {
  const CHANGES = {
    "renamed, written to, and succeeded by one that starts the same": [
      (bench, path) => {
        renameSync(path, `${path}.1`);
        bench.append("2\n", "in.csv.1");
        bench.write("n\n1\n3\n");
      },
      [1, 2, 1, 3],
    ],
    "rotated twice": [
      (bench, path) => {
        bench.append("2\n");
        renameSync(path, `${path}.2`);
        bench.write("n\n3\n", "in.csv.1");
        bench.write("n\n4\n");
      },
      [1, 2, 3, 4],
    ],
    "copied and truncated": [
      (bench, path) => {
        bench.append("2\n");
        copyFileSync(path, `${path}-20240304`);
        bench.write("n\n3\n4\n5\n");
      },
      [1, 2, 3, 4, 5],
    ],
    "truncated, and written on with no header": [(bench) => bench.write("2\n3\n4\n"), [1, 2, 3, 4]],
    "replaced by a longer version": [(bench, path) => renameSync(bench.write("n\n1\n2\n", "new"), path), [1, 2]],
    "removed and made anew": [
      (bench, path) => {
        rmSync(path);
        bench.write("n\n2\n");
      },
      [1, 2],
    ],
  };

  test.each(Object.keys(CHANGES))("%s", async (name) => {
    const [change, expected] = CHANGES[name];
    const bench = workbench();
    const path = bench.write("n\n1\n");
    let run = bench.follow();
    await bench.reaches("n", [1]);
    if (state === "stopped") await run.stop();
    change(bench, path);
    if (state === "stopped") run = bench.follow();
    await bench.reaches("n", expected);
    await run.stop();
    await bench.caughtUp();
    expect(await bench.column("n")).toEqual(expected);
  });
});

test("a folder's data files are taken up as they come, and a copy adds nothing", async () => {
  const bench = workbench();
  mkdirSync(join(bench.folder, "in"));
  for (const n of numbers(0, 35)) bench.write(`n\n${n}\n`, `in/${100 + n}.csv`);
  for (const name of ["notes.txt", ".hidden.csv", "next.csv.part"]) bench.write("n\n-1\n", `in/${name}`);
  const run = bench.follow(["in"]);
  await bench.reaches("n", numbers(0, 35));
  bench.append("35\n", "in/100.csv");
  await bench.reaches("n", numbers(0, 36));
  bench.write("n\n1\n", "in/copy.csv");
  await run.says(/copy\.csv is a copy of .*101\.csv/);
  bench.write('{"n":36}\n', "in/last.jsonl");
  await bench.reaches("n", numbers(0, 37));
  await run.stop();
  await bench.caughtUp(["in"]);
  expect(await bench.column("n")).toEqual(numbers(0, 37));
});
