import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { failureOf, scratch, splayed } from "../helpers.js";
import { database, rowsIn } from "../tables.js";

function fileOf(text, name = "in.csv") {
  const file = join(scratch(), name);
  writeFileSync(file, text);
  return file;
}

test("an import does not undo a column that another stream added while it was being planned", async () => {
  const db = await database();
  await db.import("T", fileOf('{"P":"A","V":1}\n', "0.jsonl"), { partitionBy: "P" });
  const wider = fileOf('{"P":"A","V":2,"X":111}\n', "x.jsonl");
  const surprising = fileOf(`${'{"P":"A","V":3}\n'.repeat(400_000)}{"P":"A","V":4.5}\n`, "y.jsonl");
  let other: unknown;
  const onProgress = ({ stage }) => {
    if (stage !== "importing") other ??= splayed("import", db.path, "T", wider, "--stream", "x");
  };
  expect((await failureOf(() => db.import("T", surprising, { stream: "y", onProgress }))).message).toMatch(/Try again/);
  expect(other).toMatchObject({ status: 0 });
  expect((await rowsIn(db.path, "T")).map(({ X }) => X)).toEqual([null, 111]);
});

test.each([
  ["an empty column does not get a type", "", "7", "text"],
  ["an int64 does not become a float64", "5000000000", "1.5", 2n ** 53n + 1n],
])("%s under another stream's open writer", async (_, first, second, value) => {
  const db = await database();
  await db.import("T", fileOf(`P,V\nA,${first}\n`), { partitionBy: "P" });
  const writer = await db.writer("T", { stream: "feed" });
  const next = fileOf(`P,V\nA,${second}\n`);
  expect(await failureOf(() => db.import("T", next))).toMatchObject({
    code: "LOCKED",
    message: expect.stringContaining('"V"'),
  });
  writer.append({ P: "A", V: value });
  await writer.close();
  expect((await rowsIn(db.path, "T")).at(-1).V).toBe(value);
});

test("replacing a table that is not partitioned makes the files of its other streams new again", async () => {
  const db = await database();
  const first = fileOf("V\n1\n");
  await db.import("T", first, { stream: "a" });
  await db.import("T", fileOf("V\n2\n"), { stream: "b", replace: true });
  await db.import("T", first, { stream: "a" });
  expect(await rowsIn(db.path, "T")).toEqual([{ V: 2 }, { V: 1 }]);
});

test("an open table and its follower read a column that started empty and then got its type", async () => {
  const db = await database();
  await db.import("T", fileOf("Sym,Note\nA,\n"));
  const table = await db.table("T");
  const updates = table.follow();
  expect(await (await updates.next()).value.added.toRows()).toEqual([{ Sym: "A", Note: null }]);
  await db.import("T", fileOf("Sym,Note\nC,12\n"));
  expect(await (await updates.next()).value.added.toRows()).toEqual([{ Sym: "C", Note: 12 }]);
  expect((await table.toRows()).map(({ Note }) => Note)).toEqual([null, 12]);
  await updates.return();
});
