import { mkdirSync, readdirSync, renameSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { openDatabase } from "../../src/index.js";
import { failureOf, scratch, startProgram, until } from "../helpers.js";
import { database, Flat, idsIn, MANUAL, range, TRADES_SOURCE, Trades, trade, write } from "../tables.js";

const locksOf = (path) => join(path, "Market/Locks/Trades");

async function startOwner(path, then = "setInterval(() => {}, 1000)") {
  const program = `${TRADES_SOURCE}
    const writer = await (await splayed.openDatabase(args[0])).writer(Trades);
    writer.append(trade(1));
    writer.flush();
    console.log("open");
    ${then}`;
  const owner = startProgram(program, path);
  await until(() => owner.lines.length > 0);
  return owner;
}

function ageHeartbeats(path) {
  for (const name of readdirSync(locksOf(path)))
    if (name.endsWith(".beat")) utimesSync(join(locksOf(path), name), 1, 1);
}

test.each([
  ["running", undefined, () => {}],
  ["stopped", undefined, (child) => child.kill("SIGSTOP")],
  ["blocking its event loop", "for (;;);", () => {}],
])("a second writer is refused, with the pid and host of an owner that is %s", async (_, then, disturb) => {
  const db = await database();
  const { child } = await startOwner(db.path, then);
  disturb(child);
  ageHeartbeats(db.path);
  const error = await failureOf(() => db.writer(Trades));
  expect(error).toMatchObject({ code: "LOCKED", pid: child.pid, host: hostname() });
  expect(error.message).toContain(`process ${child.pid}`);
});

test("a writer in a tight loop still dies of SIGTERM", async () => {
  const owner = await startOwner((await database()).path, "for (;;);");
  owner.child.kill("SIGTERM");
  expect(await owner.exited).toBe("SIGTERM");
});

test("a dead owner's lock is taken, even if its pid is in use and its path too long for a socket", async () => {
  const db = await openDatabase(join(scratch(), "long".repeat(40)));
  const owner = await startOwner(db.path);
  expect((await failureOf(() => db.writer(Trades))).code).toBe("LOCKED");
  owner.child.kill("SIGKILL");
  await owner.exited;
  const lock = join(locksOf(db.path), "stream.default.lock");
  const [claim] = readdirSync(lock);
  renameSync(join(lock, claim), join(lock, claim.replace(/^\d+/, String(process.pid))));

  await write(db, Trades, [trade(2)]);
  expect([await idsIn(db.path), readdirSync(locksOf(db.path))]).toEqual([[1, 2], []]);
  await db.close();
});

test("a dead owner's lock is taken by a program with a preload that cannot run in a worker thread", async () => {
  const { path } = await database();
  const owner = await startOwner(path);
  owner.child.kill("SIGKILL");
  await owner.exited;
  const preload = join(scratch(), "preload.cjs");
  writeFileSync(preload, 'process.chdir(".");');
  vi.stubEnv("NODE_OPTIONS", `--require ${JSON.stringify(preload)}`);
  onTestFinished(() => vi.unstubAllEnvs());
  expect(await (await startOwner(path, "await writer.close();")).exited).toBe(0);
});

test("of 20 processes that race for a dead owner's lock, exactly one wins", async () => {
  const { path } = await database();
  const owner = await startOwner(path);
  owner.child.kill("SIGKILL");
  await owner.exited;
  const program = `${TRADES_SOURCE}
    const db = await splayed.openDatabase(args[0]);
    console.log("ready");
    process.stdin.on("data", () => db.writer(Trades).then(() => console.log("won"), (error) => console.log(error.code)));`;
  const racers = range(0, 20).map(() => startProgram(program, path));
  await until(() => racers.every(({ lines }) => lines.length === 1), 50_000);
  for (const { child } of racers) child.stdin.write("go");
  await until(() => racers.every(({ lines }) => lines.length === 2), 50_000);
  expect(racers.map(({ lines }) => lines[1]).sort()).toEqual([...Array(19).fill("LOCKED"), "won"]);
});

test("writers on different streams do not meet, except in a table with one location", async () => {
  const db = await database();
  await startOwner(db.path);
  await write(db, Trades, [trade(2)], { stream: "other" });
  expect(await idsIn(db.path)).toEqual([1, 2]);
  await db.writer(Flat, { stream: "a" });
  expect(await failureOf(() => db.writer(Flat, { stream: "b" }))).toMatchObject({ code: "LOCKED", pid: process.pid });
});

test("an owner on another host keeps its lock for as long as its heartbeat is fresh", async () => {
  const db = await database();
  mkdirSync(join(locksOf(db.path), "stream.default.lock"), { recursive: true });
  writeFileSync(join(locksOf(db.path), "stream.default.lock/77@elsewhere@0a1b@c0ffee@socket"), "");
  mkdirSync(join(locksOf(db.path), "c0ffee.beat"));
  expect(await failureOf(() => db.writer(Trades))).toMatchObject({ code: "LOCKED", pid: 77, host: "elsewhere" });
  ageHeartbeats(db.path);
  await write(db, Trades, [trade(1)]);
  expect(await idsIn(db.path)).toEqual([1]);
});

test("a writer that has lost its lock writes nothing more", async () => {
  const db = await database();
  const ousted = await db.writer(Trades, MANUAL);
  ousted.append(trade(1));
  ousted.flush();
  rmSync(locksOf(db.path), { recursive: true });
  await write(db, Trades, [trade(2)]);
  ousted.append(trade(3));
  expect((await failureOf(() => ousted.flush())).code).toBe("LOCK_LOST");
  await ousted.close().catch(() => {});
  expect(await idsIn(db.path)).toEqual([1, 2]);
});
