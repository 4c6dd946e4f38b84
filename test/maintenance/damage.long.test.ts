import { existsSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { crc32 } from "node:zlib";
import { expect, test } from "vitest";
import { openDatabase } from "../../src/index.js";
import { failureOf, scratch, splayed } from "../helpers.js";
import {
  database,
  filesUnder,
  idsIn,
  locationOf,
  MANUAL,
  range,
  reading,
  rowsIn,
  Trades,
  trade,
  write,
} from "../tables.js";

/** Two days. The first has `rows` rows and the second three. */
async function closedTable(rows, db) {
  const open = db ?? (await openDatabase(scratch()));
  const writer = await open.writer(Trades, MANUAL);
  const all = [...range(0, rows).map((id) => trade(id)), ...range(rows, rows + 3).map((id) => trade(id, 1))];
  writer.transaction(() => all.map((row) => writer.append(row)), { position: 1n });
  await writer.close();
  return open;
}

function flip(file, at) {
  const bytes = readFileSync(file);
  bytes[at] ^= 1 << (at % 8);
  writeFileSync(file, bytes);
}

/** Ways to damage a file: flipping each of some bytes, and cutting, zeroing and deleting it. */
function damagesOf(file, flips) {
  const { size } = statSync(file);
  const stride = Math.ceil(size / flips);
  const offsets = range(0, size).filter(
    (at) => at % stride === 0 || at === size - 1 || (size === 16_384 && at % 4096 < 40),
  );
  return [
    ...offsets.map((at) => [`flipping byte ${at}`, () => flip(file, at)]),
    ...[0, 1, size >> 1, size - 1].map((length) => [`cutting at ${length}`, () => truncateSync(file, length)]),
    ["zeroing", () => writeFileSync(file, Buffer.alloc(size))],
    ["deleting", () => rmSync(file)],
  ];
}

const readColumns = (path) => reading(path, async (db) => (await db.table("Market.Trades")).toColumns());

test.each([
  ["any byte of a small table", 9, 120],
  ["bytes throughout sealed blocks", 16_400, 3],
])(
  "damage to %s gives the right answer or an error that names the file",
  async (_, rows, flips) => {
    const { path } = await closedTable(rows);
    const right = await readColumns(path);
    for (const file of filesUnder(path).filter((name) => !name.includes("2024-03-05"))) {
      if (rows > 9 && !/\.(dat|blocks|bytes)$/.test(file)) continue;
      const original = readFileSync(file);
      for (const [how, damage] of damagesOf(file, flips)) {
        damage();
        const what = `${how} of ${file}`;
        const outcome = await readColumns(path).catch((error) => error);
        if (outcome instanceof Error) {
          expect(outcome, what).toMatchObject({ name: "SplayedError", file, message: expect.stringContaining(file) });
        } else {
          expect(isDeepStrictEqual(outcome, right), what).toBe(true);
        }
        const isHarmless =
          (file.endsWith(".stream") && how === "deleting") || (file.endsWith(".json") && !(outcome instanceof Error));
        const { problems } = await reading(path, (db) => db.verify().catch((error) => ({ problems: [error] })));
        if (!isHarmless && !(file.endsWith("table.size") && how === "deleting" && problems.length > 0)) {
          expect(
            problems.map((problem) => problem.file),
            what,
          ).toContain(file);
        }
        writeFileSync(file, original);
      }
    }
  },
  120_000,
);

test("other locations stay queryable, and info shows which is damaged", async () => {
  const { path } = await closedTable(5);
  rmSync(join(locationOf(path), "table.size"));
  const tuesday = await reading(path, async (db) => (await db.table(Trades)).where("Date == '2024-03-05'").count());
  const [{ locations }] = await reading(path, (db) => db.info());
  expect([tuesday, locations.map(({ rows, error }) => [rows, error !== undefined])]).toEqual([
    3,
    [
      [0, true],
      [3, false],
    ],
  ]);
});

test("a writer refuses a damaged location without changing a byte of it", async () => {
  const db = await closedTable(20);
  const folder = locationOf(db.path);
  for (const name of ["Price.dat", "Note.bytes", "Sym.sym", "Sym.sym.bytes", "table.size"]) {
    for (const damage of [
      (file) => truncateSync(file, 5),
      (file) => writeFileSync(file, Buffer.alloc(statSync(file).size, 1)),
    ]) {
      const file = join(folder, name);
      const original = readFileSync(file);
      damage(file);
      const contents = () => filesUnder(folder).map((each) => readFileSync(each));
      const before = contents();
      const writer = await db.writer(Trades, MANUAL);
      expect(await failureOf(() => writer.append(trade(99)))).toMatchObject({ code: "DAMAGED", file });
      await writer.close();
      expect(contents()).toEqual(before);
      writeFileSync(file, original);
    }
  }
});

test("a newer format is refused by name, and a repair leaves it alone", async () => {
  const db = await closedTable(2);
  const file = join(locationOf(db.path), "table.size");
  const bytes = readFileSync(file);
  bytes.writeUInt32LE(7, 12);
  bytes.writeUInt32LE(crc32(bytes.subarray(12, 32 + bytes.readUInt32LE(28))), 8);
  writeFileSync(file, bytes);
  for (const use of [() => rowsIn(db.path), () => write(db, Trades, [trade(1)]), () => db.repair("Market.Trades")]) {
    expect(await failureOf(use)).toMatchObject({
      code: "NEWER_FORMAT",
      file,
      message: expect.stringContaining("version 7"),
    });
  }
  expect(readFileSync(file)).toEqual(bytes);
});

test("verify lists the damaged file and rows, and repair keeps the rest and says what was lost", async () => {
  const db = await closedTable(40_000, await database());
  const file = join(locationOf(db.path), "Price.dat");
  flip(file, 8 * 20_000);
  const damagedBytes = readFileSync(file);
  const verified = splayed("verify", db.path);
  expect(verified.status).toBe(1);
  expect(verified.stdout).toMatch(/^.*Price\.dat is damaged.*16,384 rows \(16384 to 32767\)\.\n$/);

  const repaired = splayed("repair", db.path, "Market.Trades");
  expect([repaired.status, repaired.stdout]).toEqual([
    0,
    expect.stringContaining("Lost: 16,384 rows (16384 to 32767)"),
  ]);
  expect(await idsIn(db.path)).toEqual([...range(0, 16_384), ...range(32_768, 40_003)]);
  const aside = filesUnder(join(db.path, "Market/Damaged")).find((copy) => basename(copy) === "Price.dat");
  expect(readFileSync(aside).equals(damagedBytes)).toBe(true);
  expect([splayed("verify", db.path, "Market.Trades").status, await db.repair("Market.Trades")]).toEqual([0, []]);
});

test.each([
  ["a block's figures", (path) => flip(join(locationOf(path), "Id.blocks"), 3), 20_003],
  ["a block's checksum", (path) => flip(join(locationOf(path), "Id.blocks"), 25), 3619],
  ["one slot", (path) => flip(join(locationOf(path), "table.size"), 8300), 20_003],
  ["the whole checkpoint", (path) => rmSync(join(locationOf(path), "table.size")), 3],
  ["the dictionary", (path) => flip(join(locationOf(path), "Sym.sym.bytes"), 1), 3],
  ["the definition", (path) => rmSync(join(path, "Market/Definitions/Trades.json")), 20_003],
  ["the stream's record", (path) => truncateSync(join(path, "Market/Streams/Trades/default.stream"), 9), 20_003],
])("after the loss of %s, repair keeps all that can be shown to be good", async (_, damage, kept) => {
  const db = await closedTable(20_000, await database());
  damage(db.path);
  expect((await db.verify()).problems).not.toEqual([]);
  const [{ lostRows, aside }, ...others] = await db.repair("Market.Trades");
  const lost = lostRows === "all" ? 20_000 : lostRows.reduce((sum, { from, to }) => sum + to - from, 0);
  expect([(await idsIn(db.path)).length, lost, others]).toEqual([kept, 20_003 - kept, []]);
  if (lost > 0) expect(existsSync(join(aside, "Id.dat"))).toBe(true);
  await write(db, Trades, [trade(50_000)]);
  expect(await idsIn(db.path)).toContain(50_000);
});
