// What other systems and Node's own quirks do to the engine, each played by a stand-in.
import fs from "node:fs";
import { Server } from "node:net";
import { constants } from "node:os";
import { join, sep } from "node:path";
import { getSystemErrorName } from "node:util";
import { expect, onTestFinished, test, vi } from "vitest";
import { acquireLock } from "../../src/io/lock.js";
import { nodeDisk } from "../../src/io/node-disk.js";
import { watchFolder } from "../../src/io/watch-folder.js";
import { failureOf, scratch, until } from "../helpers.js";
import { database, idsIn, locationOf, MANUAL, range, Trades, trade, write } from "../tables.js";

const diskWith = (changes) => Object.assign(Object.create(nodeDisk), changes);

function fail(name) {
  const errno = -constants.errno[name];
  throw Object.assign(new Error(name), { errno, code: getSystemErrorName(errno) });
}

/** As on Windows, no open file can be replaced, and no folder with one in it can be renamed or removed. */
function pinningDisk() {
  const open = new Map();
  const refuseIf = (isPinned) => [...open.values()].some(isPinned) && fail("EPERM");
  return diskWith({
    pinsOpenFiles: true,
    open(path, mode) {
      const fd = nodeDisk.open(path, mode);
      open.set(fd, path);
      return fd;
    },
    close: (fd) => open.delete(fd) && nodeDisk.close(fd),
    rename: (from, to) => refuseIf((path) => path === to || path.startsWith(from + sep)) || nodeDisk.rename(from, to),
    removeFolder: (folder) => refuseIf((path) => path.startsWith(folder + sep)) || nodeDisk.removeFolder(folder),
  });
}

test("no job renames or removes what its own database has open, where the system would refuse", async () => {
  const db = await database({ disk: pinningDisk() });
  const ids = async () => (await (await db.table("T")).toRows()).map(({ Id }) => Id);
  const file = join(scratch(), "in.csv");
  for (const [id, replace] of [
    [1, false],
    [2, false],
    [3, true],
  ]) {
    fs.writeFileSync(file, `Id,Sym\n${id},a\n`);
    await db.import("T", file, { replace });
    expect(await ids()).toContain(id);
  }
  await db.index("T", ["Sym"]);
  await db.merge("T", { grace: "PT0S" });
  expect(await ids()).toEqual([3]);
  await db.drop("T");
  expect(fs.readdirSync(db.path)).toEqual([]);
});

test("on Windows a rename waits for another program to let go of the file", () => {
  vi.spyOn(process, "platform", "get").mockReturnValue("win32");
  vi.spyOn(fs, "renameSync").mockImplementationOnce(() => fail("EPERM"));
  onTestFinished(() => vi.restoreAllMocks());
  const folder = scratch();
  fs.writeFileSync(join(folder, "a"), "");
  nodeDisk.rename(join(folder, "a"), join(folder, "b"));
  expect(fs.readdirSync(folder)).toEqual(["b"]);
});

test("a used-up quota is a full disk, though Node has no name for it", async () => {
  const db = await database({ disk: diskWith({ write: () => fail("EDQUOT") }) });
  const error = await failureOf(() => db.writer(Trades, MANUAL));
  expect(error).toMatchObject({ code: "DISK_FULL", message: expect.stringContaining("quota") });
});

test("a drop removes symbolic links, and not what they lead to", async () => {
  const db = await database();
  await write(db, Trades, [trade(1), trade(2, 1)]);
  const elsewhere = scratch();
  fs.writeFileSync(join(elsewhere, "kept"), "");
  fs.symlinkSync(elsewhere, join(locationOf(db.path), "notes"), "junction");
  fs.symlinkSync(join(elsewhere, "missing"), join(locationOf(db.path), "dangling"), "junction");
  await db.drop(Trades.name, { partition: "2024-03-04" });
  expect([await idsIn(db.path), fs.readdirSync(elsewhere)]).toEqual([[2], ["kept"]]);
  expect(fs.readdirSync(join(locationOf(db.path), "../.."))).toEqual(["2024-03-05"]);
});

test("a lock rests on its heartbeat where a socket's mode cannot be set", () => {
  vi.spyOn(Server.prototype, "listen").mockImplementationOnce(() => fail("EINVAL"));
  onTestFinished(() => vi.restoreAllMocks());
  const folder = scratch();
  const lock = acquireLock(folder, "a", "it");
  expect(fs.readdirSync(join(folder, "a.lock"))).toEqual([expect.stringMatching(/@beat$/)]);
  lock.release();
  expect(fs.readdirSync(folder)).toEqual([]);
});

function watching(folder) {
  const heard = [];
  onTestFinished(watchFolder(folder, { hint: (name) => heard.push(name), failed: (error) => heard.push(error) }));
  return heard;
}

test("a watch hears of writes to an open file, also once its folder has been replaced", async () => {
  const folder = join(scratch(), "a", "b");
  const heard = watching(folder);
  for (const round of range(0, 3)) {
    fs.rmSync(folder, { recursive: true, force: true });
    fs.mkdirSync(folder, { recursive: true });
    const fd = fs.openSync(join(folder, `${round}`), "w");
    await until(() => fs.writeSync(fd, "x") && heard.filter((name) => name === `${round}`).length > 2);
    fs.closeSync(fd);
  }
  expect(heard.filter((each) => each instanceof Error)).toEqual([]);
});

test("a watch gives way to polling if the environment has turned chokidar's events off", async () => {
  vi.stubEnv("CHOKIDAR_USEPOLLING", "1");
  onTestFinished(() => vi.unstubAllEnvs());
  const heard = watching(scratch());
  await until(() => heard.length > 0);
  expect(heard[0].message).toContain("CHOKIDAR_USEPOLLING");
});

test.each(["db~", "a.b.swp", ".sublime/x.tmp/db"])(
  "a watch hears a folder named like an editor's file: %s",
  async (name) => {
    const folder = join(scratch(), name);
    fs.mkdirSync(folder, { recursive: true });
    const heard = watching(folder);
    await until(() => heard.includes(null));
    fs.writeFileSync(join(folder, "a"), "x");
    await until(() => heard.includes("a"));
    expect(heard.filter((each) => each instanceof Error)).toEqual([]);
  },
);

test.skipIf(sep === "\\")("a watch gives way to polling where chokidar would misread a backslash", async () => {
  const folder = join(scratch(), "a\\b");
  fs.mkdirSync(folder);
  const heard = watching(folder);
  await until(() => heard.length > 0);
  expect(heard[0]?.message).toContain("backslash");
});
