import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { LocalAppendableTable } from "../../src/engine.js";
import { openDatabase } from "../../src/index.js";
import { failureOf, scratch, startProgram, until } from "../helpers.js";
import {
  database,
  expectWhole,
  Flat,
  filesUnder,
  idsIn,
  locationOf,
  MANUAL,
  range,
  reading,
  rowsIn,
  TRADES_SOURCE,
  Trades,
  trade,
  write,
} from "../tables.js";

const NAME = Trades.name;
const trades = (from, to, day = 0) => range(from, to).map((id) => trade(id, day));

function flip(file) {
  const bytes = readFileSync(file);
  bytes[9] ^= 1;
  writeFileSync(file, bytes);
}

test("a backup follows appends, merges, replacements and drops, and copies only what is new", async () => {
  const db = await database();
  const copy = join(scratch(), "copy");
  const backUp = async () => {
    const { bytesCopied } = await db.backup(copy);
    expect(await reading(copy, (other) => other.info())).toEqual(await db.info());
    expect(await rowsIn(copy, NAME)).toEqual(await rowsIn(db.path, NAME));
    await expectWhole(copy);
    return bytesCopied;
  };
  await write(db, Trades, [...trades(0, 1000), ...trades(0, 10, 1)]);
  await write(db, Flat, trades(0, 3));
  expect(await backUp()).toBeGreaterThan(30_000);
  expect(await backUp()).toBe(0);
  await write(db, Trades, [trade(1001)]);
  expect(await backUp()).toBe(37);
  for (const late of [2000, 2001]) {
    await db.merge(NAME, { before: "2024-03-05" });
    await write(db, Trades, [trade(late)]);
    await backUp();
  }
  await db.index(NAME, ["Sym"]);
  expect(await backUp()).toBe(0);
  await new LocalAppendableTable(Trades, { store: db.store, partition: "2024-03-05" }, { mode: "replace" }).close();
  await db.alter(NAME, { drop: ["Note"] });
  await backUp();
  await db.drop("Flat");
  await db.drop(NAME, { before: "2024-03-05" });
  await backUp();
  expect(filesUnder(copy).filter((path) => /Flat|2024-03-04/.test(path))).toEqual([]);
});

test("a backup taken under a running writer has whole transactions, and a feed can resume from it", async () => {
  const db = await database();
  const copy = join(scratch(), "copy");
  const feed = startProgram(
    `${TRADES_SOURCE}
    const writer = await (await splayed.openDatabase(args[0])).writer(Trades, { flushEvery: 1, forceEvery: 5 });
    for (let id = 0; ; id += 10) {
      writer.transaction(() => { for (let row = id; row < id + 10; row++) writer.append(trade(row)); }, { position: BigInt(id) });
      if (id === 0) await writer.force().then(() => console.log("started"));
      await new Promise((resolve) => setTimeout(resolve));
    }`,
    db.path,
  );
  await until(() => feed.lines.length > 0);
  let { rows } = await db.backup(copy);
  for (const first = rows; rows < first + 500; ) ({ rows } = await db.backup(copy));
  feed.child.kill("SIGKILL");
  await feed.exited;
  expect([rows % 10, await idsIn(copy)]).toEqual([0, range(0, rows)]);

  const restored = await openDatabase(copy);
  const writer = await restored.writer(Trades, MANUAL);
  for (let id = Number(writer.position) + 10; id <= rows; id += 10) {
    writer.transaction(() => trades(id, id + 10).map((row) => writer.append(row)), { position: BigInt(id) });
  }
  await restored.close();
  expect(await idsIn(copy)).toEqual(range(0, rows + 10));
  await write(db, Trades, [trade(0)]);
});

test("damage in the backup is mended, and damage in the original does not reach it", async () => {
  const db = await database();
  const copy = join(scratch(), "copy");
  await write(db, Trades, [...trades(0, 10), ...trades(10, 20, 1)]);
  await db.merge(NAME, { before: "2024-03-05" });
  await db.backup(copy);
  const targets = (root) => [
    join(locationOf(root, "2024-03-05"), "Price.dat"),
    filesUnder(root).find((path) => path.endsWith(".parquet")),
  ];
  for (const file of targets(copy)) flip(file);
  await db.backup(copy);
  await expectWhole(copy);

  await write(db, Trades, trades(20, 30, 1));
  const [live] = targets(db.path);
  const good = readFileSync(live);
  writeFileSync(live, Buffer.alloc(good.length));
  expect(await failureOf(() => db.backup(copy))).toMatchObject({ code: "DAMAGED", file: live });
  writeFileSync(live, good);
  const definitionFile = join(db.path, "Market/Definitions/Trades.json");
  rmSync(definitionFile);
  expect(await failureOf(() => db.backup(copy))).toMatchObject({ code: "DAMAGED", file: definitionFile });
  expect(await idsIn(copy)).toEqual(range(0, 20));
  await db.repair(NAME);
});

test("it writes only to an empty folder or to its own backup", async () => {
  const [db, other] = [await database(), await database()];
  const copy = join(scratch(), "copy");
  for (const each of [db, other]) await write(each, Trades, [trade(1)]);
  await db.backup(copy);
  const refusal = async (from, to) => (await failureOf(() => reading(from, (source) => source.backup(to)))).message;
  expect(await refusal(other.path, copy)).toContain(`it is a backup of ${db.path}`);
  expect(await refusal(copy, db.path)).toContain("neither empty nor a backup");
  expect(await refusal(db.path, join(db.path, "inside"))).toContain("within the database");
  expect(await refusal(scratch(), copy)).toContain("no tables");
});

test("no backup goes over one that has been given rows of its own", async () => {
  const db = await database();
  const copy = join(scratch(), "copy");
  await write(db, Trades, [trade(1)]);
  await db.backup(copy);
  const restored = await openDatabase(copy);
  expect(await idsIn(copy)).toEqual([1]);
  await db.backup(copy);
  await write(restored, Trades, [trade(2)]);
  await restored.close();
  expect((await failureOf(() => db.backup(copy))).message).toContain("Choose an empty folder");
  expect(await idsIn(copy)).toEqual([1, 2]);
});
