import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { LocalAppendableTable, LocalStore, PollingTableLocationProvider } from "../../src/engine.js";
import { defineTable } from "../../src/index.js";
import { failureOf } from "../helpers.js";
import { COLUMNS, database, Flat, filesUnder, idsIn, range, rowsIn, Trades, trade } from "../tables.js";

const LIVE = { mode: "append", writeThrough: true };

async function setUp(definition = Flat, address = {}) {
  const { path } = await database();
  const store = new LocalStore(path);
  const location = { store, ...address };
  store.catalog.register(definition);
  const open = (options = LIVE, as = definition) => {
    const table = new LocalAppendableTable(as, location, options);
    onTestFinished(() => table.release());
    return table;
  };
  const stored = () => new PollingTableLocationProvider(store, definition).refresh()[0];
  return { path, location, open, stored, visible: () => idsIn(path, definition) };
}

function add(table, ids) {
  for (const [name, column] of table.columns) column.addArray(ids.map((id) => trade(id)[name]));
  table.updateSize(table.size + ids.length);
}

async function force(table) {
  table.flush();
  table.prepareCheckpoint();
  await table.force();
}

describe.each([
  ["splayed", Flat, {}, "Main/Tables/Flat"],
  ["partitioned", Trades, { stream: "a", partition: "2024-03-04" }, "Market/Partitions/a/2024-03-04/Trades"],
])("in the %s layout", (_, definition, address, folder) => {
  test("appending keeps the rows that were there, across blocks", async () => {
    const { path, open } = await setUp(definition, address);
    for (const ids of [range(0, 16_000), range(16_000, 16_384), range(16_384, 40_000)]) {
      const table = open();
      expect(table.size).toBe(ids[0]);
      add(table, ids);
      await table.close();
    }
    expect(await rowsIn(path, definition)).toMatchObject(range(0, 40_000).map((id) => trade(id)));
  });

  test("a .dat file is a bare little-endian array, with nothing left of an abort", async () => {
    const { path, open } = await setUp(definition, address);
    const table = open();
    add(table, [1, 2]);
    table.startTransaction();
    add(table, range(0, 5000));
    await table.close();
    expect(readFileSync(join(path, folder, "Id.dat"))).toEqual(Buffer.from([1, 0, 0, 0, 2, 0, 0, 0]));
  });

  test("a replacement shows all at once, when it is forced", async () => {
    const { open, visible } = await setUp(definition, address);
    const first = open();
    add(first, [1, 2, 3]);
    await first.close();
    const second = open({ mode: "replace" });
    add(second, [7]);
    second.flush();
    expect(await visible()).toEqual([1, 2, 3]);
    await force(second);
    expect(await visible()).toEqual([7]);
    add(second, [8]);
    await second.close();
    expect(await visible()).toEqual([7, 8]);
  });
});

test("with write-through, flush shows rows; without it, only force does", async () => {
  for (const writeThrough of [true, false]) {
    const { open, visible } = await setUp();
    const table = open({ mode: "append", writeThrough });
    add(table, [1]);
    expect(await visible()).toEqual([]);
    table.flush();
    expect(await visible()).toEqual(writeThrough ? [1] : []);
    await force(table);
    expect(await visible()).toEqual([1]);
  }
});

test("force persists the prepared checkpoint, and neither flushes nor prepares", async () => {
  const { open, visible } = await setUp();
  const table = open({ mode: "append" });
  add(table, [1]);
  table.flush();
  table.prepareCheckpoint();
  add(table, [2]);
  table.flush();
  add(table, [3]);
  await table.force();
  expect(await visible()).toEqual([1]);
});

test("maybeForce says whether it had anything to do", async () => {
  const table = (await setUp()).open();
  expect(await table.maybeForce()).toBe(false);
  add(table, [1]);
  table.flush();
  table.prepareCheckpoint();
  expect([await table.maybeForce(), await table.maybeForce()]).toEqual([true, false]);
});

test("a reader never sees half a transaction, and finishing one shows nothing", async () => {
  const { open, visible } = await setUp();
  const table = open();
  add(table, [1]);
  table.startTransaction();
  add(table, range(2, 20_000));
  await force(table);
  expect([table.inTransaction, table.size, await visible()]).toEqual([true, 19_999, [1]]);
  table.finishTransaction();
  expect(await visible()).toEqual([1]);
  table.flush();
  expect(await visible()).toEqual(range(1, 20_000));
});

test("starting a transaction aborts the open one, with its import state", async () => {
  const { open, visible } = await setUp();
  const table = open();
  table.startTransaction();
  add(table, [1]);
  table.setImportDetails({ line: "1" });
  table.startTransaction();
  expect([table.size, table.importState.details]).toEqual([0, {}]);
  add(table, [2]);
  table.finishTransaction();
  await table.close();
  expect(await visible()).toEqual([2]);
});

test("a transaction that was not started can be neither finished nor aborted", async () => {
  const table = (await setUp()).open();
  expect(() => table.finishTransaction()).toThrow(/none was started/);
  expect(() => table.abortTransaction()).toThrow(/none was started/);
});

test("rows added to columns count only once updateSize takes them in", async () => {
  const { open, visible } = await setUp();
  const table = open();
  table.column("Id").add(5);
  table.flush();
  expect(() => table.updateSize(1)).toThrow(/column "Timestamp" has 0 rows/);
  expect(() => table.prepareCheckpoint()).toThrow(/column "Id" has 1 rows/);
  for (const name of ["Timestamp", "Sym", "Price", "Note"]) table.column(name).add(null);
  table.flush();
  expect(await visible()).toEqual([]);
  table.updateSize(1);
  table.flush();
  expect(await visible()).toEqual([5]);
});

test("the import state comes back with its rows, and hears when it resumes", async () => {
  const { open } = await setUp(Trades, { partition: "2024-03-04" });
  const first = open();
  add(first, [1]);
  first.setImportDetails({ offset: "10", padding: "x".repeat(9000) });
  first.flush();
  add(first, [2]);
  first.setImportDetails({ offset: "20" });
  first.release();

  const second = open();
  const onResume = vi.fn();
  second.updateImportState(({ details }) => ({ details: { resumedAt: details.offset }, onResume }));
  expect([second.size, second.importState.details]).toEqual([1, { resumedAt: "10" }]);
  expect(onResume).toHaveBeenCalledExactlyOnceWith(
    expect.objectContaining({ stream: "default", partition: "2024-03-04" }),
  );
});

test("sorted columns and data indexes are recorded, and an index is found in any order", async () => {
  const { open, stored } = await setUp();
  const table = open();
  table.setSortedColumns([{ column: "Id", order: "ascending" }]);
  table.setDataIndexes([["Sym", "Id"]]);
  expect(() => table.setDataIndexes([["Symm"]])).toThrow(/Did you mean "Sym"/);
  await table.close();
  expect(stored().sortedColumns).toEqual([{ column: "Id", order: "ascending" }]);
  expect([stored().hasDataIndexFor("Id", "Sym"), stored().hasDataIndexFor("Sym")]).toEqual([true, false]);
});

test("a definition that does not match is refused with every difference", async () => {
  const { open } = await setUp();
  await open().close();
  const { Note: _, ...rest } = COLUMNS;
  const other = defineTable({
    name: "Flat",
    columns: { ...rest, Price: "int32", Venue: "symbol" },
    zone: "Asia/Tokyo",
  });
  expect(await failureOf(() => open(LIVE, other))).toMatchObject({
    code: "DEFINITION_MISMATCH",
    differences: [
      'column "Price" is int32 here, but stored as float64',
      'column "Venue" is not in the stored table',
      'the stored column "Note" (string) is missing here',
      "the zone is Asia/Tokyo here, but stored as UTC",
    ],
  });
  await open().close();
});

test("a location can be prepared beforehand, and is then not replaced twice", async () => {
  const { location, open, stored } = await setUp();
  const replace = { mode: "replace", writeThrough: true };
  expect(() => open({ ...replace, skipPrepare: true })).toThrow(/has not been prepared/);
  const table = open();
  add(table, [1, 2]);
  await table.close();

  expect(LocalAppendableTable.prepareLocation(Flat, location, LIVE)).toBe(2);
  expect(LocalAppendableTable.prepareLocation(Flat, location, { mode: "replace" })).toBe(2);
  expect(LocalAppendableTable.prepareLocation(Flat, location, replace)).toBe(0);
  const { generation } = stored().checkpoint;
  await open({ ...replace, skipPrepare: true }).close();
  expect(stored().checkpoint.generation).toBe(generation);
});

test.each(["append", "replace"])("releasing before a force, in %s mode, leaves every byte as it was", async (mode) => {
  const { path, open } = await setUp();
  const table = open();
  add(table, [1, 2]);
  await table.close();
  const contents = () => filesUnder(path).map((file) => [file, readFileSync(file)]);
  const before = contents();
  const abandoned = open({ mode });
  add(abandoned, range(3, 20_000));
  abandoned.flush();
  abandoned.release();
  expect(contents()).toEqual(before);
  expect(() => abandoned.flush()).toThrow(/closed/);
});

test("replaced files stay for an hour, and the first writer after that removes them", async () => {
  const { path, open } = await setUp();
  for (const mode of ["append", "replace", "append"]) {
    const table = open({ mode });
    add(table, [1]);
    await table.close();
  }
  const idFiles = () => readdirSync(join(path, "Main/Tables/Flat")).filter((name) => name.startsWith("Id."));
  expect(idFiles().sort()).toEqual(["Id.2.dat", "Id.dat"]);
  const clock = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 3_600_001);
  await open().close();
  clock.mockRestore();
  expect(idFiles()).toEqual(["Id.2.dat"]);
});

test("after a clean close all four slots hold the same record", async () => {
  const { path, open } = await setUp();
  const table = open();
  for (const id of [1, 2, 3]) {
    add(table, [id]);
    table.flush();
  }
  await table.close();
  const file = join(path, "Main/Tables/Flat/table.size");
  const slots = range(0, 4).map((slot) => readFileSync(file).toString("hex", 4096 * slot, 4096 * slot + 4096));
  expect([statSync(file).size, new Set(slots).size]).toEqual([16_384, 1]);
});

test("an address that no row could have is refused", async () => {
  const ByNumber = defineTable({ name: "ByNumber", columns: COLUMNS, partitionBy: { column: "Id" } });
  const { store } = (await setUp()).location;
  for (const [definition, partition] of [
    [ByNumber, "007"],
    [ByNumber, undefined],
    [Flat, "x"],
  ]) {
    expect(() => new LocalAppendableTable(definition, { store, partition }, LIVE)).toThrow(/is no partition/);
  }
  expect(() => new LocalAppendableTable(Flat, { store }, {})).toThrow(/"append" or "replace"/);
});
