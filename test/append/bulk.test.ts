import { expect, test } from "vitest";
import { LocalAppendableTable } from "../../src/engine.js";
import { defineTable } from "../../src/index.js";
import { nodeDisk } from "../../src/io/node-disk.js";
import { failureOf } from "../helpers.js";
import { database } from "../tables.js";

const Values = defineTable({ name: "Values", columns: { Value: "float64" } });
const counting = (from, length) => Float64Array.from({ length }, (_, row) => from + row);

async function opened(disk) {
  const db = await database({ disk: Object.assign(Object.create(nodeDisk), disk) });
  const table = new LocalAppendableTable(db.store.catalog.register(Values), { store: db.store }, { mode: "append" });
  const add = (values) => {
    table.column("Value").addArray(values);
    table.updateSize(table.size + values.length);
  };
  return { db, table, add };
}

test("a bulk load is written in large aligned pieces, and an abort among them leaves no trace", async () => {
  const ends = [];
  const write = (fd, bytes, at) => {
    if (bytes.length > 2 ** 15) ends.push(at + bytes.length);
    return nodeDisk.write(fd, bytes, at);
  };
  const { db, table, add } = await opened({ write });
  for (let batch = 0; batch < 20; batch++) add(counting(table.size, 7001));
  expect(ends).toEqual([2 ** 19, 2 ** 20]);
  table.startTransaction();
  add(counting(-1e6, 70_000));
  table.abortTransaction();
  add(counting(table.size, 7001));
  await table.close();
  expect((await (await db.table(Values)).toColumns()).Value).toEqual(counting(0, 21 * 7001));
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
