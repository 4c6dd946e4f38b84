import { availableParallelism } from "node:os";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { LocalAppendableTable } from "../../src/engine.js";
import { defineTable } from "../../src/index.js";
import { nodeDisk } from "../../src/io/node-disk.js";
import { failureOf } from "../helpers.js";
import { database } from "../tables.js";

const Values = defineTable({ name: "Values", columns: { Value: "float64" } });
const counting = (from, length) => Float64Array.from({ length }, (_, row) => from + row);

async function opened(disk, options = {}) {
  const db = await database({ disk: Object.assign(Object.create(nodeDisk), disk) });
  const table = new LocalAppendableTable(
    db.store.catalog.register(Values),
    { store: db.store },
    { mode: "append", ...options },
  );
  const add = (values) => {
    table.column("Value").addArray(values);
    table.updateSize(table.size + values.length);
  };
  return { db, table, add };
}

async function expectCounting(db, size) {
  const { Value } = await (await db.table(Values)).toColumns();
  expect([Value.length, Value.findIndex((value, row) => value !== row)]).toEqual([size, -1]);
}

test("a bulk load is written in large aligned pieces, and an abort among them leaves no trace", async () => {
  const ends = [];
  const write = (fd, bytes, at) => {
    if (bytes.length > 2 ** 15) ends.push(at + bytes.length);
    return nodeDisk.write(fd, bytes, at);
  };
  const { db, table, add } = await opened({ write, writeBehind: undefined });
  for (let batch = 0; batch < 20; batch++) add(counting(table.size, 7001));
  expect(ends).toEqual([2 ** 19, 2 ** 20]);
  table.startTransaction();
  add(counting(-1e6, 70_000));
  table.abortTransaction();
  add(counting(table.size, 7001));
  await table.close();
  await expectCounting(db, 21 * 7001);
});

test("a sync that failed early in a bulk load fails the force, though later ones succeed", async () => {
  let syncs = 0;
  const sync = (fd) =>
    syncs++ === 0 ? Promise.reject(Object.assign(new Error("EIO"), { code: "EIO" })) : nodeDisk.sync(fd);
  const { db, table, add } = await opened({ sync });
  add(new Float64Array(5e6));
  expect(syncs).toBeGreaterThan(0);
  expect((await failureOf(() => table.close())).code).toBe("IO");
  expect(await (await db.table(Values)).count()).toBe(0);
});

/** Writes only when it is waited for, and then only half. */
function tardy(fd, given, at) {
  const bytes = Uint8Array.from(given);
  let rest = null;
  return () => (rest ??= bytes.subarray(nodeDisk.write(fd, bytes.subarray(0, bytes.length >> 1), at)));
}

test("what another thread writes late or leaves unwritten is in place before a checkpoint, and not after an abort", async () => {
  const { db, table, add } = await opened({ writeBehind: tardy }, { writeThrough: true });
  for (let batch = 0; batch < 20; batch++) add(counting(table.size, 7001));
  table.startTransaction();
  add(counting(-1e6, 140_000));
  table.abortTransaction();
  while (table.size < 2 ** 18) add(counting(table.size, Math.min(7001, 2 ** 18 - table.size)));
  table.flush();
  await expectCounting(db, 2 ** 18);
  await table.close();
});

test("a write that fails on another thread fails the commit", async () => {
  const writeBehind = (_fd, bytes) => () => Uint8Array.from(bytes);
  const write = (fd, bytes, at) => {
    if (bytes.length === 2 ** 19) throw Object.assign(new Error("ENOSPC"), { code: "ENOSPC" });
    return nodeDisk.write(fd, bytes, at);
  };
  const { db, table, add } = await opened({ write, writeBehind });
  add(counting(0, 2 ** 16));
  expect((await failureOf(() => table.close())).message).toContain("Value.dat");
  expect(await (await db.table(Values)).count()).toBe(0);
});

test.runIf(availableParallelism() > 1)(
  "the write thread takes over a large load, and gives back what it cannot write",
  async () => {
    let taken = 0;
    const writeBehind = (...job) => {
      const write = nodeDisk.writeBehind(...job);
      if (write) taken++;
      return write;
    };
    const { db, table, add } = await opened({ writeBehind });
    while (taken < 20) {
      add(counting(table.size, 100_000));
      await setTimeout(5);
    }
    const { size } = table;
    await table.close();
    await expectCounting(db, size);

    const readOnly = nodeDisk.open(import.meta.filename, "read");
    expect(nodeDisk.writeBehind(readOnly, Uint8Array.of(1, 2), 0)()).toEqual(Uint8Array.of(1, 2));
    nodeDisk.close(readOnly);
  },
);
