import { deepStrictEqual, ok } from "node:assert";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { Instant, LocalDate, LocalTime } from "@js-joda/core";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { defineTable, openDatabase } from "../../src/index.js";
import { ResidentSet } from "../../src/locations/resident-set.js";
import { BoundedStringCache } from "../../src/rows/string-cache.js";
import { failureOf, scratch } from "../helpers.js";
import { noteCodec, pointCodec, SAMPLES, SEED } from "../schema/samples.js";

async function databaseAt(root, options = {}) {
  const db = await openDatabase(root, options);
  onTestFinished(() => db.close());
  return db;
}

/** A new table, and what a database that is opened afterwards reads from it. */
async function open(columns) {
  const root = scratch();
  const definition = defineTable({ name: "Values", columns });
  const newWriter = async () => (await databaseAt(root)).writer(definition, { flushEvery: 0, forceEvery: 0 });
  const read = async (table = definition, options = {}) =>
    (await (await databaseAt(root, { readOnly: true, ...options })).table(table)).toRows();
  return { writer: await newWriter(), newWriter, read, file: (name) => join(root, "Main/Tables/Values", name) };
}

const rowsOf = (values) => values.map((Value) => ({ Value }));

describe.each(SAMPLES)("$name", ({ spec, edges, any, misfits }) => {
  test("reads back as it was written, by rows and by columns, however often the table is reopened", async () => {
    const { writer, newWriter, read } = await open({ Value: spec });
    const random = fc.sample(fc.option(any), { seed: SEED, numRuns: 200 });
    for (const Value of [null, ...edges, ...random.slice(0, 100)]) writer.append({ Value });
    await writer.close();
    const next = await newWriter();
    next.appendColumns({ Value: [...random.slice(100), ...edges] });
    next.append({});
    await next.close();
    deepStrictEqual(await read(), rowsOf([null, ...edges, ...random, ...edges, null]));
  });

  test("what does not fit is refused by column and value, and its row or batch leaves no trace", async () => {
    const { writer, read, file } = await open({ Tag: "symbol", Text: "string", Value: spec });
    const row = { Tag: "kept", Text: "kept", Value: edges[0] };
    writer.append(row);
    for (const value of misfits) {
      const refused = expect.objectContaining({ code: "BAD_VALUE", column: "Value", value });
      expect(() => writer.append({ Tag: "gone", Text: "gone", Value: value })).toThrow(refused);
      expect(() => writer.appendColumns({ Tag: ["gone", "gone"], Value: [edges[0], value] })).toThrow(refused);
    }
    writer.append(row);
    await writer.close();
    deepStrictEqual(await read(), [row, row]);
    expect(readFileSync(file("Tag.sym.bytes"), "utf8")).toBe("kept");
  });
});

test("10 MB of text reads back from every type that holds text", async () => {
  const text = `${"0123456é😀".repeat(806_597)}end`;
  const bounded = { type: "symbol", maxSymbols: 1 };
  const columns = {
    a: "string",
    b: "compressedString",
    c: "symbol",
    d: bounded,
    e: "json",
    f: "string[]",
    g: "symbolSet",
  };
  const { writer, read, file } = await open(columns);
  const rows = ["before", text, "after"].map((value) => ({
    a: value,
    b: value,
    c: value,
    d: value,
    e: value,
    f: [value],
    g: [value],
  }));
  for (const row of rows) writer.append(row);
  await writer.close();
  ok(isDeepStrictEqual(await read(), rows));
  expect(statSync(file("a.bytes")).size).toBeGreaterThan(10 * 2 ** 20);
  expect(statSync(file("b.bytes")).size).toBeLessThan(2 ** 17);
});

test.each([
  ["int32", -0, 0],
  ["int64", -(2 ** 53) + 1, 1n - 2n ** 53n],
  ["float32", 0.1, Math.fround(0.1)],
  ["instant", new Date(-1), -1_000_000n],
  ["instant", Instant.ofEpochSecond(1, 2), 1_000_000_002n],
  ["instant", "1970-01-01T01:00:00.5+01:00", 500_000_000n],
  ["date", LocalDate.of(2024, 2, 29), "2024-02-29"],
  ["time", LocalTime.of(9, 30), "09:30:00"],
  ["decimal", "+007.50", "7.50"],
  ["decimal", "-.0", "0.0"],
  ["symbolSet", new Set(["b", "a"]), ["b", "a"]],
  ["symbolSet", ["b", "a", "b"], ["b", "a"]],
  ["bytes", Buffer.from("abc").subarray(1), Uint8Array.of(98, 99)],
  ["json", { kept: 1, dropped: undefined }, { kept: 1 }],
  ["int64[]", Int32Array.of(1, 2), [1n, 2n]],
])("a %s column also takes %o", async (type, given, Value) => {
  const { writer, read } = await open({ Value: type });
  writer.append({ Value: given });
  await writer.close();
  deepStrictEqual(await read(), [{ Value }]);
});

test("in a typed array the sentinel is null, and a boolean is 0 or 1", async () => {
  const { writer, read } = await open({ Flag: "boolean", Price: "float64" });
  expect(() => writer.appendColumns({ Flag: Int8Array.of(2) })).toThrow(/"Flag" cannot hold 2/);
  writer.appendColumns({ Flag: Int8Array.of(1, -128), Price: Float64Array.of(-Number.MAX_VALUE, -0) });
  await writer.close();
  deepStrictEqual(await read(), [
    { Flag: true, Price: null },
    { Flag: null, Price: -0 },
  ]);
});

test("what a row or a batch was made of may be reused as soon as it is appended", async () => {
  const scratchBytes = new Uint8Array(1);
  const reusing = { codec: "reusing", encode: (byte) => scratchBytes.fill(byte), decode: (bytes) => bytes[0] };
  const { writer, read } = await open({ Bytes: "bytes", List: "int32[]", A: reusing, B: reusing, Size: "int32" });
  const [Bytes, List, Size] = [Uint8Array.of(1), [1], Int32Array.of(1)];
  writer.append({ Bytes, List, A: 1, B: 2, Size: 1 });
  writer.appendColumns({ Bytes: [Bytes], List: [List], A: [1], B: [2], Size });
  for (const reused of [Bytes, List, Size, scratchBytes]) reused[0] = 9;
  await writer.close();
  deepStrictEqual(await read(), Array(2).fill({ Bytes: Uint8Array.of(1), List: [1], A: 1, B: 2, Size: 1 }));
});

test("a transaction that throws takes back its symbols, even those that were written", async () => {
  const { writer, read, file } = await open({ Value: "symbol" });
  const abandon = () => {
    writer.appendColumns({ Value: Array.from({ length: 5000 }, (_, index) => `gone ${index}`) });
    throw new Error("abandoned");
  };
  expect(() => writer.transaction(abandon)).toThrow("abandoned");
  writer.append({ Value: "gone 7" });
  await writer.close();
  expect(await read()).toEqual(rowsOf(["gone 7"]));
  expect(readFileSync(file("Value.sym.bytes"), "utf8")).toBe("gone 7");
});

describe("a codec", () => {
  test("is not needed to read its column, or to append to it: the values are then bytes", async () => {
    const { writer, read, file } = await open({ Point: pointCodec, Note: noteCodec });
    writer.append({ Point: { x: 1, y: 2 }, Note: { note: "" } });
    await writer.close();
    const [bytes] = await read("Values");
    deepStrictEqual(bytes, { Point: Uint8Array.of(1, 0, 0, 0, 2, 0, 0, 0), Note: Uint8Array.of() });
    const byName = await (await databaseAt(file("../../.."))).writer("Values");
    expect(() => byName.append({ Point: Uint8Array.of(1) })).toThrow(/a Uint8Array of 8 bytes/);
    byName.append(bytes);
    await byName.close();
    deepStrictEqual(await read(), Array(2).fill({ Point: { x: 1, y: 2 }, Note: { note: "" } }));
    expect(readFileSync(file("../../Definitions/Values.json"), "utf8")).not.toMatch(/encode|decode/);
  });

  test("that throws gives a coded error with its reason, on writing and on reading", async () => {
    const fail = () => {
      throw new Error("out of ink");
    };
    const { writer, read } = await open({
      Value: { codec: "pen", encode: (ok) => (ok ? Uint8Array.of(1) : fail()), decode: fail },
    });
    expect(() => writer.append({ Value: false })).toThrow(
      /Column "Value" cannot hold false.*Codec "pen" could not encode.*out of ink/,
    );
    writer.append({ Value: true });
    await writer.close();
    expect(await failureOf(read)).toMatchObject({ code: "BAD_VALUE", cause: { message: "out of ink" } });
  });

  test.each([[new Uint8Array(7)], ["12345678"], [undefined]])(
    "that encodes as %o, not as its 8 bytes, is refused",
    async (encoded) => {
      const { writer } = await open({ Value: { ...pointCodec, encode: () => encoded } });
      expect(() => writer.append({ Value: {} })).toThrow(/encodes as a Uint8Array of 8 bytes/);
    },
  );

  test("must have the stored name and width, and both its functions", async () => {
    const { writer, read } = await open({ Value: pointCodec });
    await writer.close();
    const tableWith = (changes) => defineTable({ name: "Values", columns: { Value: { ...pointCodec, ...changes } } });
    for (const changes of [{ codec: "other" }, { width: 9 }]) {
      expect(await failureOf(() => read(tableWith(changes)))).toMatchObject({ code: "DEFINITION_MISMATCH" });
    }
    for (const changes of [{ decode: undefined }, { encode: "x => x", decode: "x => x" }]) {
      expect(() => tableWith(changes)).toThrow(/needs both encode and decode/);
    }
  });
});

describe("text that is read", () => {
  test("goes through the caller's cache: each string, and each symbol once", async () => {
    const { writer, read } = await open({ Text: "string", Sym: "symbol", Few: { type: "symbol", maxSymbols: 1 } });
    writer.appendColumns({ Text: ["a", null, "a"], Sym: ["b", "b", "b"], Few: ["c", "d", "c"] });
    await writer.close();
    const decode = vi.fn((bytes, start, end) => bytes.toString("utf8", start, end).toUpperCase());
    const rows = await read("Values", { stringCache: { decode } });
    expect(rows.map((row) => Object.values(row).join())).toEqual(["A,B,C", ",B,D", "A,B,C"]);
    expect(decode).toHaveBeenCalledTimes(5);
  });

  test("is right through the default cache, however its entries collide", () => {
    const cache = new BoundedStringCache();
    const short = fc.string({ unit: fc.constantFrom(..."\0ab1é"), maxLength: 7 });
    for (const text of fc.sample(short, { seed: SEED, numRuns: 20_000 })) {
      const bytes = Buffer.from(`<${text}>`);
      ok(cache.decode(bytes, 1, bytes.length - 1) === text);
    }
  });

  test("never has one location's dictionaries push each other out of memory", () => {
    const residents = ["old", "new", "new"].map((folder) => ({ folder, unload: vi.fn() }));
    const loaded = new ResidentSet(100);
    for (const resident of residents) loaded.used(resident, 60);
    expect(residents.map(({ unload }) => unload.mock.calls.length)).toEqual([1, 0, 0]);
  });
});
