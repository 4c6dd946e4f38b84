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

test("the first and last of many groups by an aggregate are those of a whole sort, ties included", async () => {
  const { table } = await tableOfTexts("string");
  const groups = table.aggregate({
    by: ["Text"],
    columns: { N: "count()", Low: "min(Id % (Id % 900))" },
  });
  expect(await groups.count()).toBeGreaterThan(4096);
  for (const sorted of [
    groups.sort("-N"),
    groups.sort("Low", "-N"),
    groups.where("N < 3").derive({ Half: "Low / 2" }).sort("-Half"),
    table.lastBy("Text").derive({ Rest: "Id % 1000" }).sort("Rest"),
  ]) {
    const all = await sorted.toRows();
    expect(await sorted.head(40).toRows()).toEqual(all.slice(0, 40));
    expect(await sorted.tail(40).toRows()).toEqual(all.slice(-40));
  }
});

test("a column that the filter leaves one value is given that value, and a float keeps the sign of its zero", async () => {
  const db = await database();
  const Mixed = defineTable({ name: "Mixed", columns: { Sym: "symbol", Big: "int64", Real: "float64" } });
  const rows = range(0, 40_000).map((row) => ({
    Sym: row % 9000 === 5 ? "rare" : row % 2 ? null : "common",
    Big: BigInt(row % 3),
    Real: row % 5 ? row : row % 2 ? -0 : 0,
  }));
  const writer = await db.writer(Mixed, MANUAL);
  for (const row of rows) writer.append(row);
  await writer.close();
  const table = await db.table(Mixed);
  const filters = {
    "Sym == 'rare'": ({ Sym }) => Sym === "rare",
    "isNull(Sym) && Big == 2 && Real == 0": ({ Sym, Big, Real }) => Sym === null && Big === 2n && Real === 0,
    "Sym == 'rare' || Real == 7": ({ Sym, Real }) => Sym === "rare" || Real === 7,
  };
  for (const [filter, passes] of Object.entries(filters)) {
    expect(await table.where(filter).toRows(), filter).toEqual(rows.filter(passes));
  }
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
