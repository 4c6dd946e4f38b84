import { deepStrictEqual } from "node:assert";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { BLOCK_ROWS, bytesOf } from "../../src/kernels/lanes.js";
import { RowSet } from "../../src/rows/row-set.js";
import { COLUMN_TYPES } from "../../src/schema/column-types.js";
import { defineTable } from "../../src/schema/define-table.js";
import { ConstantSource } from "../../src/sources/memory/constant-source.js";
import { SparseArraySource } from "../../src/sources/memory/sparse-array-source.js";
import { failureOf } from "../helpers.js";
import { pointCodec, SAMPLES, SEED, sampleOf } from "../schema/samples.js";
import { appendableIn, reopen, storeAt, valuesOf } from "../sources/support.js";

/** A new table with a column `Value`, and any others. */
function open(spec, others = {}) {
  const store = storeAt();
  const definition = defineTable({ name: "Values", columns: { Value: spec, ...others } });
  const table = appendableIn(store, definition);
  const column = table.column("Value");
  const folder = join(store.root, "Main/Tables/Values");
  const read = () => {
    const { sources, rows } = reopen(store.root, definition);
    return valuesOf(sources.get("Value"), rows);
  };
  const finish = async () => {
    table.updateSize(column.length);
    await table.close();
    return read();
  };
  const files = () =>
    readdirSync(folder)
      .filter((name) => name.startsWith("Value."))
      .map((name) => [name, readFileSync(join(folder, name), "hex")])
      .filter(([, content]) => content !== "");
  return { store, definition, table, column, read, finish, files };
}

function sourceOf(type, values) {
  const source = new SparseArraySource(type);
  for (const [rowKey, value] of values.entries()) source.set(rowKey, value);
  return source;
}

function encoded(type, value) {
  if (value === null) return null;
  const stored = type.store(value);
  if (type.kind === "fixed") return bytesOf(type.lane.Array.of(stored));
  return Buffer.from(type.kind === "symbol" ? stored : type.encode(stored));
}

const coded = (code) => expect.objectContaining({ code });

describe.each(SAMPLES)("a column of $name", ({ spec, edges, misfits }) => {
  const values = [...edges, null];
  const rows = RowSet.range(0, values.length);

  test("takes values in every way, and no misfit leaves a trace", async () => {
    const { column, finish } = open(spec);
    const source = sourceOf(column.type, values);
    for (const value of values) column.add(value);
    column.add(values[1], 3);
    column.add(values[0], 0);
    column.addArray([misfits[0], ...values, misfits[0]], 1, values.length);
    column.addChunk(source.getChunk(rows));
    for (const value of misfits) {
      const refused = expect.objectContaining({ code: "BAD_VALUE", column: "Value", value });
      expect(() => column.add(value, 2)).toThrow(refused);
      expect(() => column.addArray([values[0], value])).toThrow(refused);
      expect(() => column.addComputed(2, (index) => [values[0], value][index])).toThrow(refused);
    }
    column.addComputed(values.length, (index) => values[index]);
    column.addEncoded(values.length, (index) => encoded(column.type, values[index]));
    column.addFromSource(source, rows);
    deepStrictEqual(await finish(), [values, Array(3).fill(values[1]), values, values, values, values, values].flat());
  });
});

test.each(["float64", "string", "symbol", "bounded symbol", "symbolSet", "fixed-width codec"])(
  "the files of a %s column are the same as if what was aborted had never been appended",
  async (name) => {
    const { spec, any } = sampleOf(name);
    const run = fc.tuple(any, fc.constantFrom(1, 1, 2, 2047, 2048, BLOCK_ROWS - 1));
    const transaction = fc.record({
      runs: fc.array(run, { minLength: 1, maxLength: 2 }),
      isFlushed: fc.boolean(),
      isKept: fc.boolean(),
      isTables: fc.boolean(),
    });
    const [tried, plain] = [open(spec), open(spec)];
    const expected = [];
    for (const { runs, isFlushed, isKept, isTables } of fc.sample(transaction, { seed: SEED, numRuns: 16 })) {
      const scope = isTables ? tried.table : tried.column;
      scope.startTransaction();
      for (const [value, count] of runs) tried.column.add(value, count);
      if (isFlushed) tried.column.flush();
      scope[isKept ? "finishTransaction" : "abortTransaction"]();
      tried.table.updateSize(tried.column.length);
      for (const [value, count] of isKept ? runs : []) {
        plain.column.add(value, count);
        expected.push(...Array(count).fill(value));
      }
    }
    await plain.finish();
    deepStrictEqual(await tried.finish(), expected);
    deepStrictEqual(tried.files(), plain.files());
  },
);

test("an abort frees its place in a bounded dictionary", async () => {
  const { column, finish, files } = open({ type: "symbol", maxSymbols: 2 });
  column.add("kept");
  column.startTransaction();
  column.addArray(["gone", "spilled"]);
  column.flush();
  column.abortTransaction();
  column.addArray(["next", "gone"]);
  expect(await finish()).toEqual(["kept", "next", "gone"]);
  const texts = Object.fromEntries(files().map(([name, hex]) => [name, Buffer.from(hex, "hex").toString()]));
  expect(texts).toMatchObject({ "Value.sym.bytes": "keptnext", "Value.ovr": "\x04\0\0\0gone" });
});

test.each([
  ["boolean", Int8Array.of(1, 7)],
  ["char", Uint16Array.of(65, 0xd800)],
  ["date", Int32Array.of(0, 2 ** 31 - 1)],
  ["time", BigInt64Array.of(0n, 86_400_000_000_000n)],
  ["time", BigInt64Array.of(0n, -1n)],
  ["int32", Float64Array.of(1)],
  ["string", ["a", "\ud83d"]],
  ["string", ["a", undefined]],
  ["symbol", ["a", 1]],
  ["decimal", ["1", "one"]],
  ["json", ["1", "{"]],
  ["bytes", [Uint8Array.of(1), "AQ=="]],
  ["int32[]", [[1], [1.5]]],
  ["boolean[]", [[1], [7]]],
  ["symbolSet", [["a"], ["a", "a"]]],
  [pointCodec, [new Uint8Array(8), new Uint8Array(9)]],
])("a chunk that is not all values is refused whole: %s, case %#", (spec, chunk) => {
  const { column } = open(spec);
  expect(() => column.addChunk(chunk)).toThrow(expect.objectContaining({ code: "BAD_VALUE", column: "Value" }));
  expect(column.length).toBe(0);
});

test.each([
  ["int32", [1, 2, 3]],
  ["boolean", [7]],
  ["boolean[]", [1, 7]],
  ["int16[]", [1, 0, 1]],
  ["string", [0xff]],
  ["symbol", [0xed, 0xa0, 0xbd]],
  ["string[]", [9, 0, 0, 0, 65]],
  ["compressedString", [1, 0xff, 0xff]],
  ["json", [0x7b]],
  [pointCodec, [1]],
])("bytes that encode no value are refused: %s, case %#", (spec, bytes) => {
  const { column } = open(spec);
  expect(() => column.addEncoded(2, (index) => (index === 0 ? null : Uint8Array.from(bytes)))).toThrow(
    coded("BAD_VALUE"),
  );
  expect(column.length).toBe(0);
});

test("a source that fails after some blocks leaves none of them, nor their symbols", async () => {
  const [tried, plain] = [open("symbol"), open("symbol")];
  const failing = new ConstantSource(COLUMN_TYPES.symbol, "never kept");
  failing.fill = (into, at, { first, count }) => {
    if (first === 2 * BLOCK_ROWS) throw new Error("unreadable");
    into.fill("never kept", at, at + count);
  };
  for (const { column } of [tried, plain]) column.add("before");
  expect(() => tried.column.addFromSource(failing, RowSet.range(0, 3 * BLOCK_ROWS))).toThrow("unreadable");
  expect(() => tried.column.addFromSource(new ConstantSource(COLUMN_TYPES.int8, 1), RowSet.EMPTY)).toThrow(
    /source is int8/,
  );
  for (const { column } of [tried, plain]) column.add("after");
  expect(await tried.finish()).toEqual(await plain.finish());
  expect(tried.files()).toEqual(plain.files());
});

test.each([3, 5000])("a caller may reuse its memory as soon as a call returns, with %i values", async (count) => {
  const numbers = open("int32");
  const array = new Int32Array(count).fill(1);
  numbers.column.addArray(array);
  numbers.column.addChunk(array.fill(2));
  array.fill(3);
  expect(await numbers.finish()).toEqual([...Array(count).fill(1), ...Array(count).fill(2)]);

  const bytes = open("bytes");
  const buffer = Buffer.alloc(1);
  bytes.column.addComputed(count, (index) => buffer.fill(index));
  bytes.column.addEncoded(count, (index) => buffer.fill(count + index));
  buffer.fill(0xee);
  deepStrictEqual(
    await bytes.finish(),
    Array.from({ length: 2 * count }, (_, index) => Uint8Array.of(index)),
  );
});

test("a count or a range that cannot be meant is refused", () => {
  const { column } = open("int32");
  for (const count of [-1, 1.5, Number.NaN, "2"]) {
    expect(() => column.add(1, count)).toThrow(coded("BAD_ARGUMENT"));
    expect(() => column.addComputed(count, () => 1)).toThrow(coded("BAD_ARGUMENT"));
  }
  for (const range of [[[1], 1, 1], [[1], -1], [[1], 2], [[1], 0, -1], [null], ["12"]]) {
    expect(() => column.addArray(...range)).toThrow(coded("BAD_ARGUMENT"));
  }
  expect(() => column.add(1, 2 ** 32 + 1)).toThrow(coded("LIMIT"));
  expect(column.length).toBe(0);
});

test("columns of unequal length cannot be checkpointed", () => {
  const { table, column } = open("int32", { Other: "string" });
  column.add(1, 2);
  table.column("Other").add("a");
  table.flush();
  expect(() => table.updateSize(2)).toThrow(/column "Other" has 1 rows/);
  expect(() => table.prepareCheckpoint()).toThrow(coded("BAD_STATE"));
});

test("starting a transaction aborts the open one, and none can end that has not started", async () => {
  const { table, column, finish } = open("int32");
  expect(() => column.finishTransaction()).toThrow(/none was started/);
  expect(() => column.abortTransaction()).toThrow(/none was started/);
  column.startTransaction();
  column.add(1);
  expect(() => table.updateSize(1)).toThrow(/transaction of its own/);
  column.startTransaction();
  column.add(2);
  column.finishTransaction();
  table.startTransaction();
  expect(column.inTransaction).toBe(true);
  expect(() => column.startTransaction()).toThrow(/Cannot start .* its table's transaction/);
  expect(() => column.abortTransaction()).toThrow(/Cannot abort .* its table's transaction/);
  table.abortTransaction();
  expect(await finish()).toEqual([2]);
});

test("a column's flush and force write its file, and show readers nothing", async () => {
  const { table, column, read, files } = open("int16");
  table.flush();
  column.add(1);
  expect(await column.maybeForce()).toBe(false);
  column.flush();
  expect(files()).toEqual([["Value.dat", "0100"]]);
  expect(await column.maybeForce()).toBe(true);
  expect(await column.maybeForce()).toBe(false);
  expect(read()).toEqual([]);
});

test.each(["doneAppending", "close"])("after %s a column takes no more, and its table keeps its rows", async (end) => {
  const { column, finish } = open("symbol");
  column.add("kept");
  await column[end]();
  await column[end]();
  column.release();
  expect(() => column.add("late", 0)).toThrow(coded("CLOSED"));
  expect(() => column.startTransaction()).toThrow(coded("CLOSED"));
  expect(await finish()).toEqual(["kept"]);
});

test("closing a column aborts its transaction and forces the rest", async () => {
  const { column, finish } = open("int32");
  column.add(1);
  column.startTransaction();
  column.add(2);
  await column[Symbol.asyncDispose]();
  expect(await column.maybeForce()).toBe(false);
  expect(await finish()).toEqual([1]);
});

test("releasing a column saves nothing more, and frees the location for the next writer", async () => {
  const { store, definition, table, column, read } = open("int32");
  column.add(1);
  table.updateSize(1);
  table.flush();
  column.add(2);
  column.release();
  column.release();
  expect(await failureOf(() => column.force())).toMatchObject({ code: "CLOSED" });
  expect(appendableIn(store, definition).size).toBe(1);
  expect(read()).toEqual([1]);
});

test("a writer that reopens a dictionary gives its texts the ids that they have", async () => {
  const { store, definition, column, finish, read, files } = open("symbol");
  const texts = [...sampleOf("symbol").edges, ...Array.from({ length: 3000 }, (_, index) => `s${index}`)];
  column.addArray(texts);
  await finish();
  const table = appendableIn(store, definition);
  table.column("Value").addArray(["new", ...texts, "new"]);
  table.updateSize(2 * texts.length + 2);
  await table.close();
  expect(read()).toEqual([...texts, "new", ...texts, "new"]);
  expect(Buffer.from(Object.fromEntries(files())["Value.sym.bytes"], "hex").toString()).toBe(`${texts.join("")}new`);
});

test("an abort takes back symbols even if the dictionary was put away and read again meanwhile", async () => {
  const [tried, plain] = [open("symbol"), open("symbol")];
  tried.column.add("kept");
  tried.column.startTransaction();
  tried.column.addArray(["gone", "again"]);
  tried.table.rest();
  tried.column.addArray(["again", "kept", "later"]);
  tried.column.flush();
  tried.column.abortTransaction();
  tried.column.addArray(["again", "later", "kept"]);
  plain.column.addArray(["kept", "again", "later", "kept"]);
  expect(await tried.finish()).toEqual(await plain.finish());
  expect(tried.files()).toEqual(plain.files());
});
