import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { failureOf } from "../helpers.js";
import { database, filesUnder, idsIn, range, reading, rowsIn, Trades, trade, write } from "../tables.js";

const BLOCK = 16_384;

async function merged(count, options = {}) {
  const db = await database();
  await write(
    db,
    Trades,
    range(0, count).map((id) => trade(id)),
  );
  await db.merge(Trades.name, { grace: "PT0S", ...options });
  const folder = join(db.path, "Market/History/Trades/Date=2024-03-04");
  const fileNamed = (pattern) =>
    join(
      folder,
      readdirSync(folder).find((name) => pattern.test(name)),
    );
  return { db, folder, fileNamed };
}

function flip(file, at) {
  const bytes = readFileSync(file);
  bytes[(at + bytes.length) % bytes.length] ^= 0x10;
  writeFileSync(file, bytes);
}

test("verify finds a changed byte anywhere in a Parquet file, and a query never reads it as a value", async () => {
  const { db, fileNamed } = await merged(30);
  const file = fileNamed(/\.parquet$/);
  const rows = await rowsIn(db.path);
  for (let at = 0; at < readFileSync(file).length; at += 19) {
    flip(file, at);
    expect((await db.verify()).problems, `byte ${at}`).toMatchObject([{ file }]);
    const outcome = await rowsIn(db.path).catch((error) => error.code);
    expect(outcome, `byte ${at}`).toEqual(at < 4 ? rows : "DAMAGED");
    flip(file, at);
  }
});

test("repair keeps the good blocks of a damaged file, and the other columns read meanwhile", async () => {
  const { db, fileNamed } = await merged(3 * BLOCK + 5);
  const file = fileNamed(/\.parquet$/);
  flip(file, Math.floor(readFileSync(file).length / 3));
  expect(await reading(db.path, async (other) => (await other.table(Trades)).where("Id % 2 == 0").count())).toBe(
    24_579,
  );
  const [{ rows }] = (await db.verify()).problems;
  expect(rows).toEqual([{ from: rows[0].from, to: rows[0].from + BLOCK }]);
  const damaged = readFileSync(file);
  const [{ lostRows, aside }] = await db.repair(Trades.name);
  expect(lostRows).toEqual(rows);
  expect(filesUnder(aside).some((path) => readFileSync(path).equals(damaged))).toBe(true);
  expect(await idsIn(db.path)).toEqual(range(0, 3 * BLOCK + 5).filter((id) => id < rows[0].from || id >= rows[0].to));
});

test.each([
  ["a damaged index", (named) => flip(named(/\.idx$/), 5)],
  ["a damaged manifest", (named) => flip(named(/manifest/), 200)],
  ["a lost manifest", (named) => rmSync(named(/manifest/))],
  ["a lost definition", (named) => rmSync(join(named(/manifest/), "../../../../Definitions/Trades.json"))],
])("%s is reported, and repaired with no row lost", async (_, damage) => {
  const { db, fileNamed } = await merged(BLOCK + 5, { indexes: [["Sym"]] });
  damage(fileNamed);
  expect((await db.verify()).problems).toHaveLength(1);
  expect(await db.repair(Trades.name)).toMatchObject([{ lostRows: [] }]);
  expect(await idsIn(db.path)).toEqual(range(0, BLOCK + 5));
});

test.each([
  ["is missing", rmSync],
  ["has lost its footer", (file) => flip(file, -20)],
])("a file that %s is damage and not an empty day, and late rows outlive its repair", async (_, damage) => {
  const { db, fileNamed } = await merged(10);
  await write(db, Trades, [trade(10)]);
  damage(fileNamed(/\.parquet$/));
  expect((await failureOf(() => rowsIn(db.path))).code).toBe("DAMAGED");
  expect((await failureOf(() => db.merge(Trades.name))).code).toBe("DAMAGED");
  expect(await db.repair(Trades.name)).toMatchObject([{ lostRows: [{ from: 0, to: 10 }] }]);
  expect(await idsIn(db.path)).toEqual([10]);
});
