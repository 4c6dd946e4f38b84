import { execFileSync } from "node:child_process";
import { appendFileSync, existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { LocalAppendableTable } from "../../src/engine.js";
import { defineTable, openDatabase } from "../../src/index.js";
import { nodeDisk } from "../../src/io/node-disk.js";
import { failureOf, ROOT, scratch, splayed, startProgram, until } from "../helpers.js";
import { database, rowsIn, write } from "../tables.js";

const T = defineTable({ name: "T", columns: { P: "symbol", V: "int32" }, partitionBy: { column: "P" } });
const diskWith = (calls) => Object.assign(Object.create(nodeDisk), calls);
const valuesIn = async (path) => (await rowsIn(path, "T")).map(({ V }) => V);

function fileOf(lines, folder = scratch(), name = "in.csv") {
  writeFileSync(join(folder, name), `P,V\n${lines}\n`);
  return join(folder, name);
}

test("an import that was decided and cut short survives an index and a hand-made writer", async () => {
  const db = await database();
  await db.import(T, fileOf("A,1\nB,2"));
  let renames = 0;
  const rename = (from, to) => {
    if (from.endsWith(".table.size.new") && ++renames === 2) throw Object.assign(new Error("EIO"), { code: "EIO" });
    nodeDisk.rename(from, to);
  };
  const failing = await openDatabase(db.path, { disk: diskWith({ rename }) });
  await expect(failing.import(T, fileOf("A,3\nB,4"))).rejects.toMatchObject({ code: "IO" });
  expect(() => new LocalAppendableTable(T, { store: db.store, partition: "B" }, { mode: "append" })).toThrow(
    /cut short/,
  );
  await db.index("T", ["V"]);
  expect(await valuesIn(db.path)).toEqual([1, 3, 2, 4]);
});

test("a drop stops at a partition that a file was imported into meanwhile", async () => {
  const db = await database();
  await write(
    db,
    T,
    ["A", "B"].map((P) => ({ P, V: 1 })),
  );
  const late = fileOf("B,3");
  const onProgress = () => splayed("import", db.path, "T", late);
  expect((await failureOf(() => db.drop("T", { before: "C", onProgress }))).message).toMatch(/Run it again/);
  expect(await valuesIn(db.path)).toEqual([1, 3]);
  await db.drop("T", { before: "C" });
  await db.import("T", late);
  expect(await valuesIn(db.path)).toEqual([3]);
});

test("a writer that opens while its table is being dropped does not inherit the position", async () => {
  let rival: ReturnType<typeof startProgram> | undefined;
  let isDropping = false;
  const rename = (from, to) => {
    if (isDropping && to.endsWith(".T.new")) {
      const program = `const T = splayed.defineTable({ name: "T", columns: { P: "symbol", V: "int32" }, partitionBy: { column: "P" } });
        console.log(String((await (await splayed.openDatabase(args[0])).writer(T)).position));`;
      rival ??= startProgram(program, db.path);
      const isWaiting = () => nodeDisk.lockedNames(join(db.path, "Main/Locks/T")).includes("stream.default");
      while (!isWaiting()) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
    }
    nodeDisk.rename(from, to);
  };
  const db = await database({ disk: diskWith({ rename }) });
  const writer = await db.writer(T);
  writer.transaction(() => writer.append({ P: "A", V: 0 }), { position: 100n });
  await writer.close();
  isDropping = true;
  await db.drop("T");
  expect([await rival.exited, rival.lines]).toEqual([0, ["null"]]);
});

test("a backup that is cut short does not show replaced rows beside their merged replacements", async () => {
  const [db, copy] = [await database(), scratch()];
  await db.import(T, fileOf("A,1\nB,2"));
  await db.backup(copy);
  await db.import(T, fileOf("A,10"), { replace: true });
  await db.merge("T", { before: "B" });
  const onProgress = () => expect.unreachable("cut short");
  await expect(db.backup(copy, { onProgress })).rejects.toThrow("cut short");
  expect(await valuesIn(copy)).toEqual([10, 2]);
});

test("a backup under an import that follows has a cursor for all of its rows", async () => {
  const [db, folder, copy] = [await database(), scratch(), scratch()];
  await write(db, T, []);
  const file = fileOf("A,1", folder);
  let isDue = true;
  // The source is first read after the backup has read the streams' records, and before it lists the locations.
  const list = (path) => {
    if (isDue && path.endsWith(join("Streams", "T"))) {
      const names = existsSync(path) ? nodeDisk.list(path) : [];
      isDue = false;
      followInAnotherProcess();
      return names;
    }
    return nodeDisk.list(path);
  };
  const followInAnotherProcess = () => {
    const program = `const db = await (await import(${JSON.stringify(pathToFileURL(join(ROOT, "dist/index.js")))})).openDatabase(process.argv[1]);
      const following = db.import("T", process.argv[2], { follow: true });
      while ((await (await db.table("T")).count()) === 0) await new Promise((resolve) => setTimeout(resolve, 10));
      await db.close().then(() => following);`;
    execFileSync(process.execPath, ["--input-type=module", "-e", program, db.path, folder]);
  };
  await (await openDatabase(db.path, { readOnly: true, disk: diskWith({ list }) })).backup(copy);

  appendFileSync(file, "A,2\n");
  const restored = await openDatabase(copy);
  const following = restored.import(T, folder, { follow: true });
  await until(async () => (await valuesIn(copy)).includes(2));
  await restored.close().then(() => following);
  expect(await valuesIn(copy)).toEqual([1, 2]);
});

test("a merge that has lost its lock to another commits nothing, and deletes nothing", async () => {
  const db = await database();
  await db.import(T, fileOf("A,2\nA,1"));
  await db.merge("T");
  let isDue = true;
  const onProgress = () => {
    if (!isDue) return;
    isDue = false;
    rmSync(join(db.path, "Main/Locks/T/history.lock"), { recursive: true });
    splayed("import", db.path, "T", fileOf("A,3"));
    splayed("merge", db.path, "T");
  };
  expect((await failureOf(() => db.merge("T", { sortBy: ["V"], onProgress }))).code).toBe("LOCK_LOST");
  expect(await valuesIn(db.path)).toEqual([2, 1, 3]);
});

test("closing a database ends an import that follows, with its rows kept", async () => {
  const [db, folder] = [await database(), scratch()];
  await write(db, T, []);
  fileOf("A,1", folder);
  const following = db.import(T, folder, { follow: true });
  await until(async () => (await valuesIn(db.path)).length === 1);
  await db.close();
  expect((await following).rows).toBe(1);
});
