import { expect, test } from "vitest";
import { defineTable } from "../../src/index.js";
import { writeChecked } from "../../src/maintenance/history/checked-file.js";
import { Sorter } from "../../src/maintenance/history/sorter.js";
import { memoryView } from "../../src/query/views.js";
import { Pacer } from "../../src/query/work.js";
import { denseSlice } from "../../src/rows/row-slice.js";
import { compareValues } from "../../src/schema/compare.js";
import { failureOf, scratch } from "../helpers.js";
import { randomFrom } from "../simulation/random.mjs";
import { database, range } from "../tables.js";

const definition = defineTable({ name: "T", columns: { Id: "int32", Key: "float64", Sym: "symbol" } });
const NULL = -Number.MAX_VALUE;

function sourceOf(rows) {
  const chunks = new Map([
    ["Id", Int32Array.from(rows, ({ Id }) => Id)],
    ["Key", Float64Array.from(rows, ({ Key }) => Key ?? NULL)],
    ["Sym", rows.map(({ Sym }) => Sym)],
  ]);
  const view = memoryView({ chunks, size: rows.length });
  return { size: rows.length, columnLocation: ({ name }) => view.reader(name) };
}

test.each([
  [[["Key", 1]]],
  [
    [
      ["Sym", -1],
      ["Key", 1],
    ],
  ],
  [[]],
])("with room for one block, a sort by %j spills, merges in passes, and is stable", async (keys) => {
  const { store } = await database();
  const folder = scratch();
  const { below, pick } = randomFrom(keys.length);
  const compare = (a, b) => keys.reduce((order, [name, sign]) => order || sign * compareValues(a[name], b[name]), 0);
  let next = 0;
  const rowsOf = (count) =>
    range(0, count).map(() => ({
      Id: next++,
      Key: pick([null, NaN, -0, 0, below(40), below(40)]),
      Sym: pick([null, "", "é", "b"]),
    }));
  const inputs = [rowsOf(40_000), rowsOf(0), rowsOf(20_000).sort(compare), rowsOf(5)];
  const order = keys.map(([column, sign]) => ({ column, order: sign > 0 ? "ascending" : "descending" }));
  let spills = 0;
  const spill = (rows) => writeChecked(store, `${folder}/${spills++}`, definition.storedColumns, order, rows);

  const sorted = await new Pacer().finish(new Sorter(definition, order, spill, 1).sort(inputs.map(sourceOf)));
  const ids = new Int32Array(next);
  let at = 0;
  const collecting = sorted(({ readers, rows }) => {
    readers[0].fill(ids, at, rows);
    at += rows.count;
  });
  await new Pacer().finish(collecting);
  expect(
    ids.join() ===
      inputs
        .flat()
        .sort(compare)
        .map(({ Id }) => Id)
        .join(),
  ).toBe(true);
  expect(spills).toBeGreaterThan(keys.length > 0 ? 4 : 0);
});

test.each(["Id", "Key", "Sym"])("a file whose %s is not what the source has is refused", async (column) => {
  const { store } = await database();
  const row = { Id: 1, Key: 0, Sym: "a" };
  const versions = [row, { ...row, [column]: { Id: 2, Key: -0, Sym: "b" }[column] }];
  function* rows(visit) {
    const source = sourceOf([versions.shift()]);
    yield visit({ readers: definition.storedColumns.map(source.columnLocation), rows: denseSlice(0, 1) });
  }
  const writing = () =>
    new Pacer().finish(writeChecked(store, `${scratch()}/file`, definition.storedColumns, [], rows));
  expect((await failureOf(writing)).message).toContain(`column ${column} differs`);
});
