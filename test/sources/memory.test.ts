import { once } from "node:events";
import { Worker } from "node:worker_threads";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { REGION_ROWS, RowSet } from "../../src/rows/row-set.js";
import { UpdateCycle } from "../../src/rows/update-cycle.js";
import { COLUMN_TYPES } from "../../src/schema/column-types.js";
import { ByteAsBooleanColumnSource } from "../../src/sources/abstract-source.js";
import { ArraySource } from "../../src/sources/memory/array-source.js";
import { ConstantSource } from "../../src/sources/memory/constant-source.js";
import { DeltaAwareColumnSource } from "../../src/sources/memory/delta-aware-source.js";
import { GroupTable } from "../../src/sources/memory/group-table.js";
import { FIRST_OVERFLOW_KEY, HashTableColumnSource } from "../../src/sources/memory/hash-table-source.js";
import { SingleValueColumnSource } from "../../src/sources/memory/single-value-source.js";
import { SparseArraySource } from "../../src/sources/memory/sparse-array-source.js";
import * as views from "../../src/sources/time-views.js";
import { SEED } from "../schema/samples.js";
import { range, rowSetOf, valuesOf } from "./support.js";

const { boolean, bytes, decimal, float64, instant, int8, int32, int64, string, symbol, symbolSet } = COLUMN_TYPES;

function holding(source, values) {
  source.ensureCapacity(values.length);
  for (const [rowKey, value] of values.entries()) source.set(rowKey, value);
  return source;
}

/** A cycle that these sources follow, and that has just started. */
function started(...sources) {
  const cycle = new UpdateCycle();
  for (const source of sources) source.startTrackingPrevValues(cycle);
  cycle.start();
  return cycle;
}

describe("the update cycle", () => {
  test("is stepped by hand, one cycle at a time", () => {
    const cycle = new UpdateCycle();
    expect(() => cycle.complete()).toThrow(/No update cycle is running/);
    cycle.start();
    expect(() => cycle.start()).toThrow(/Update cycle 1 is running/);
    cycle.complete();
    expect(cycle).toMatchObject({ step: 1, isUpdating: false });
  });

  test("a source follows only one, and cannot become immutable within it", () => {
    const source = new SparseArraySource(int32);
    source.startTrackingPrevValues(started(source));
    expect(() => source.startTrackingPrevValues(new UpdateCycle())).toThrow(/another update cycle/);
    expect(() => source.setImmutable()).toThrow(/within an update cycle/);
  });
});

describe("an array source", () => {
  test("grows by whole pages, keeps its values, and gives new rows their initial value", () => {
    const [nulls, counts] = [holding(new ArraySource(int32), [5]), new ArraySource(float64, 0)];
    expect(() => nulls.set(1024, 1)).toThrow(/room for 1024 rows/);
    for (const source of [nulls, counts]) source.ensureCapacity(5000);
    expect([nulls.capacity, nulls.get(0), nulls.get(4999), counts.get(4999)]).toEqual([5120, 5, null, 0]);
    expect(() => nulls.ensureCapacity(2 ** 31)).toThrow(expect.objectContaining({ code: "LIMIT" }));
    expect(() => nulls.ensureCapacity(-1)).toThrow(/not a capacity/);
  });

  test("is written through its typed array, with previous values kept even if it grows meanwhile", () => {
    const sums = holding(new ArraySource(float64, 0), [1, 2]);
    const cycle = started(sums);
    sums.backingToWrite([1])[1] += 10;
    sums.ensureCapacity(3000);
    const slots = Int32Array.of(1, 2999, 1);
    const backing = sums.backingToWrite(slots);
    for (const slot of slots) backing[slot] += 10;
    const rows = rowSetOf([0, 1, 2999]);
    expect(sums.backing).toBe(backing);
    expect([valuesOf(sums, rows), valuesOf(sums.prevSource, rows)]).toEqual([
      [1, 32, 10],
      [1, 2, 0],
    ]);
    cycle.complete();
    expect(sums.getPrev(1)).toBe(32);
  });

  test("keeps booleans as bytes, and its own copy of a caller's bytes", () => {
    expect(holding(new ArraySource(boolean), [true, false]).backing.slice(0, 3)).toEqual(Int8Array.of(1, 0, -128));
    const buffer = Uint8Array.of(1);
    const source = holding(new ArraySource(bytes), [buffer]);
    buffer[0] = 2;
    expect(source.get(0)).toEqual(Uint8Array.of(1));
  });
});

test.each([
  ["an array", ArraySource, 0],
  ["a sparse array", SparseArraySource, 5 * REGION_ROWS],
])(
  "%s source that has been prepared is filled by worker threads, and keeps its previous values",
  async (_, Source, first) => {
    const source = new Source(float64);
    source.ensureCapacity(first + 1);
    source.set(first, -1);
    started(source);
    const rowKeys = range(first, first + 3000);
    const pages = source.prepareForParallelPopulation(rowSetOf(rowKeys));
    const program = `const { pages, parity } = require("node:worker_threads").workerData;
    for (const { firstRowKey, values } of pages) for (let i = parity; i < values.length; i += 2) values[i] = firstRowKey + i;`;
    await Promise.all(
      [0, 1].map((parity) => once(new Worker(program, { eval: true, workerData: { pages, parity } }), "exit")),
    );
    expect(valuesOf(source, rowSetOf(rowKeys))).toEqual(rowKeys);
    expect([source.getPrev(first), source.getPrev(first + 2999)]).toEqual([-1, null]);
  },
);

test("a delta-aware source says which rows the cycle has changed, until it commits them", () => {
  const source = holding(new DeltaAwareColumnSource(string), ["a", "b", "c"]);
  const cycle = started(source);
  source.fillFromChunkUnordered(["z", null, "y"], [REGION_ROWS, 1, REGION_ROWS]);
  expect([...source.changedRows]).toEqual([1, REGION_ROWS]);
  cycle.complete();
  expect([source.changedRows.size, source.getPrev(1), source.getPrev(REGION_ROWS)]).toEqual([0, null, "y"]);
});

test("a hash table source has the previous values of both its parts", () => {
  const [main, overflow] = [holding(new ArraySource(int32), [1]), holding(new ArraySource(int32), [2])];
  const source = new HashTableColumnSource(main, overflow);
  started(source);
  main.set(0, 10);
  overflow.set(0, 20);
  const rows = rowSetOf([0, FIRST_OVERFLOW_KEY]);
  expect([valuesOf(source, rows), valuesOf(source.prevSource, rows)]).toEqual([
    [10, 20],
    [1, 2],
  ]);
  expect(() => new HashTableColumnSource(main, new ArraySource(int8))).toThrow(/one type/);
});

describe("match", () => {
  const rows = RowSet.range(0, 3);

  test("tests a constant or a single value without reading a row", () => {
    const many = RowSet.range(0, 1e7);
    const single = holding(new SingleValueColumnSource(symbol), ["a"]);
    started(single);
    single.set(0, "b");
    const fill = vi.spyOn(ConstantSource.prototype, "fill");
    expect(new ConstantSource(symbol, "a").match(many, ["a"]).size).toBe(1e7);
    expect([single.match(many, ["a"]).size, single.match(many, ["a"], { usePrev: true }).size]).toEqual([0, 1e7]);
    expect(fill).not.toHaveBeenCalled();
    fill.mockRestore();
  });

  test("builds the grouping when it is first needed, once, and then reads no row", () => {
    const source = holding(new SparseArraySource(symbol), ["a", "b", "a"]);
    source.setImmutable();
    const build = vi.fn(() => [
      { stored: "a", rowKeys: [0, 2] },
      { stored: "b", rowKeys: [1] },
    ]);
    const fill = vi.spyOn(source, "fill");
    expect(source.hasGrouping()).toBe(false);
    source.groupingProvider = { rows, build };
    expect([source.hasGrouping(), source.hasGrouping(RowSet.range(0, 4)), build.mock.calls.length]).toEqual([
      true,
      false,
      0,
    ]);
    expect([[...source.match(rows, ["a"])], [...source.match(rows, ["B"], { caseInsensitive: true })]]).toEqual([
      [0, 2],
      [1],
    ]);
    expect([build.mock.calls.length, fill.mock.calls.length]).toEqual([1, 0]);
    source.releaseCachedResources();
    source.match(rows, ["a"]);
    expect(build).toHaveBeenCalledTimes(2);
  });

  test("is never answered from a grouping that a write has outdated", () => {
    const source = holding(new ArraySource(int32), [1, 2, 1]);
    source.groupingProvider = { rows };
    expect(source.grouping).toHaveLength(2);
    source.set(1, 1);
    expect(source.grouping).toEqual([{ stored: 1, rowKeys: [0, 1, 2] }]);
    expect(source.match(rows, [1]).size).toBe(3);
  });

  test("goes by value, not by spelling, and finds nothing for a value that the type cannot hold", () => {
    const found = (type, values, wanted) => [...holding(new ArraySource(type), values).match(rows, wanted)];
    expect(found(decimal, ["10", "10.00", "1"], ["10.0"])).toEqual([0, 1]);
    expect(found(symbolSet, [["a", "b"], ["a"], ["b", "a"]], [["a", "b"]])).toEqual([0, 2]);
    expect(found(instant, [0n, 1_000_000n, null], [new Date(1)])).toEqual([1]);
    expect(found(int32, [1, 2, null], [1.5, -(2 ** 31)])).toEqual([]);
  });
});

describe("views", () => {
  test("any byte but 0 and null is true, and the bytes stay as they were", () => {
    const source = holding(new ArraySource(int8), [0, 1, 7, -1, null]);
    const flags = new ByteAsBooleanColumnSource(source);
    expect(valuesOf(flags, RowSet.range(0, 5))).toEqual([false, true, true, true, null]);
    expect(flags.reinterpret(int8)).toBe(source);
    expect(new ConstantSource(int8, 7).reinterpret(boolean).match(RowSet.range(0, 2), [true]).size).toBe(2);
    expect(() => new ByteAsBooleanColumnSource(new ArraySource(int32))).toThrow(/not of int32/);
  });

  test("every time view follows its source, and its previous values", () => {
    const nanos = holding(new SparseArraySource(int64), [1710054000000000001n, null]);
    const zoned = views.toZonedDateTime(nanos, "ET");
    const all = [zoned, views.toLocalDate(zoned, "PT"), views.toLocalTime(nanos, "ET"), views.toInstant(zoned)];
    started(all[1]);
    zoned.set(0, zoned.get(0).minusNanos(2));
    expect(all.map((view) => `${view.getPrev(0)} ${view.get(0)} ${view.get(1)}`)).toEqual([
      "2024-03-10T03:00:00.000000001-04:00[America/New_York] 2024-03-10T01:59:59.999999999-05:00[America/New_York] null",
      "2024-03-09 2024-03-09 null",
      "03:00:00.000000001 01:59:59.999999999 null",
      "1710054000000000001 1710053999999999999 null",
    ]);
    expect(views.toEpochNano(zoned)).toBe(nanos);
  });

  test("the views of a constant time are constant, and a source of anything else has none", () => {
    const day = views.toLocalDate(new ConstantSource(instant, -1n), "UTC");
    expect([day.isImmutable, day.constant(RowSet.range(0, 1))]).toEqual([true, { stored: -1 }]);
    expect(views.supportsTimeConversion(day)).toBe(false);
    expect(() => views.toLocalTime(day, "UTC")).toThrow(/has no times/);
  });
});

describe("a group table", () => {
  test("gives keys the slots that a Map would, however far it grows", () => {
    const texts = range(0, 60).map((index) => "s".repeat(index));
    const key = fc.tuple(
      fc.option(fc.nat(59)),
      fc.nat(40).map((minute) => BigInt(minute) << 31n),
      fc.constantFrom(0, -0, 1.5, Number.NaN),
      fc.constantFrom(0, 1, -128),
    );
    const keys = fc.sample(key, { seed: SEED, numRuns: 20_000 });
    const table = new GroupTable([symbol, instant, float64, boolean]);
    const expected = new Map();
    for (const [batch, [from, to]] of [
      [0, 1],
      [1, 1],
      [1, 700],
      [700, 9000],
      [9000, 12_000],
      [12_000, 20_000],
    ].entries()) {
      const rows = keys.slice(from, to);
      const column = (index) => rows.map((row) => row[index]);
      // Each batch of ids has a dictionary of its own, as each location does.
      const dictionary = { size: 60, get: (id) => texts[(id + batch) % 60] };
      const ids = Int32Array.from(column(0), (index) => (index === null ? -(2 ** 31) : (index + 60 - batch) % 60));
      const symbols = batch % 2 ? { ids, dictionary } : column(0).map((index) => texts[index] ?? null);
      const slots = new Int32Array(rows.length);
      table.assignSlots(
        [symbols, BigInt64Array.from(column(1)), Float64Array.from(column(2)), Int8Array.from(column(3))],
        slots,
      );
      const names = rows.map(([index, ...rest]) => [texts[index] ?? "null", ...rest].join());
      for (const name of names) if (!expected.has(name)) expected.set(name, expected.size);
      expect([...slots].join()).toBe(names.map((name) => expected.get(name)).join());
    }
    const [syms, ...others] = table.keySources.map((source) => source.getChunk(RowSet.range(0, table.size)));
    const stored = syms.map((text, slot) => [text ?? "null", ...others.map((chunk) => chunk[slot])].join());
    expect(stored.join("\n")).toBe([...expected.keys()].join("\n"));
  });

  test("every NaN is one key, and -0 is the key 0", () => {
    const values = Float64Array.of(-0, Number.NaN, 0, 0);
    new BigInt64Array(values.buffer)[3] = -1n;
    const [table, slots] = [new GroupTable([float64]), new Int32Array(4)];
    table.assignSlots([values], slots);
    expect([[...slots], table.keySources[0].get(0)]).toEqual([[0, 1, 0, 1], 0]);
    expect(values[0]).toBe(-0);
  });

  test("with no key columns, all rows are one group", () => {
    const [table, slots] = [new GroupTable([]), Int32Array.of(9, 9)];
    table.assignSlots([], slots);
    expect([table.size, ...slots]).toEqual([1, 0, 0]);
  });

  test("keys of the wrong shape are refused", () => {
    const table = new GroupTable([int32]);
    for (const keys of [[], [[1]], [new Int32Array(0)]]) {
      expect(() => table.assignSlots(keys, new Int32Array(1))).toThrow(
        expect.objectContaining({ code: "BAD_ARGUMENT" }),
      );
    }
    expect(table.size).toBe(0);
  });
});
