import { expect, test } from "vitest";
import { defineTable } from "../../src/index.js";
import { compareValues } from "../../src/schema/compare.js";
import { randomFrom } from "../simulation/random.mjs";
import { database, MANUAL, range } from "../tables.js";

const PIECES = ["", "\0", "a", "b", "ab", "é", "\uff21", "😀", "a long start that many share/", "1234567"];

async function tableOfTexts(type) {
  const { below, pick } = randomFrom(5);
  const texts = range(0, 40_000).map(() =>
    below(50) === 0
      ? null
      : range(0, below(7))
          .map(() => pick(PIECES))
          .join(""),
  );
  const db = await database();
  const Texts = defineTable({ name: "Texts", columns: { Text: type, Id: "int32" } });
  const writer = await db.writer(Texts, MANUAL);
  writer.appendColumns({ Text: texts, Id: range(0, texts.length) });
  await writer.close();
  return { table: await db.table(Texts), rows: texts.map((Text, Id) => ({ Text, Id })) };
}

const idsOf = async (table) => [...(await table.select("Id").toColumns()).Id];

test.each(["string", "symbol"])("many distinct values of a %s are sorted and grouped by code point", async (type) => {
  const { table, rows } = await tableOfTexts(type);
  const sorted = rows.toSorted((a, b) => compareValues(a.Text, b.Text));
  expect(await idsOf(table.sort("Text"))).toEqual(sorted.map(({ Id }) => Id));

  const counts = new Map();
  for (const { Text, Id } of sorted) if (Id % 3 > 0 && Id > 100) counts.set(Text, 1 + (counts.get(Text) ?? 0));
  const groups = table.where("Id % 3 > 0 && Id > 100").aggregate({ by: ["Text"], columns: { N: "count()" } });
  expect(await groups.toColumns()).toEqual({ Text: [...counts.keys()], N: Float64Array.from(counts.values()) });
});

test("text is searched for within a row, never across two", async () => {
  const { table, rows } = await tableOfTexts("string");
  const tests = {
    "Text == $part": (text, part) => text === part,
    "Text in ($part, 'b')": (text, part) => text === part || text === "b",
    "contains(Text, $part)": (text, part) => text.includes(part),
    "startsWith(Text, $part)": (text, part) => text.startsWith(part),
    "endsWith(Text, $part)": (text, part) => text.endsWith(part),
  };
  for (const [filter, passes] of Object.entries(tests)) {
    for (const part of ["", "aba", "é\0", "7😀", "\ud83d"].filter(
      (part) => part.isWellFormed() || !/ (==|in) /.test(filter),
    )) {
      const wanted = rows.filter(({ Text, Id }) => Id > 7 && Text !== null && passes(Text, part)).map(({ Id }) => Id);
      expect(await idsOf(table.tail(rows.length - 8).where(filter, { part })), `${filter} ${part}`).toEqual(wanted);
    }
  }
});
