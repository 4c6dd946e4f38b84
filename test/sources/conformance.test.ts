import { deepStrictEqual } from "node:assert";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { BLOCK_ROWS } from "../../src/kernels/lanes.js";
import { newChunk, nullOf } from "../../src/rows/chunk.js";
import { REGION_ROWS, RowSet } from "../../src/rows/row-set.js";
import { UpdateCycle } from "../../src/rows/update-cycle.js";
import { COLUMN_TYPES, columnType } from "../../src/schema/column-types.js";
import { defineTable } from "../../src/schema/define-table.js";
import { ByteAsBooleanColumnSource } from "../../src/sources/abstract-source.js";
import { ArraySource } from "../../src/sources/memory/array-source.js";
import { ConstantSource } from "../../src/sources/memory/constant-source.js";
import { DeltaAwareColumnSource } from "../../src/sources/memory/delta-aware-source.js";
import { GroupTable } from "../../src/sources/memory/group-table.js";
import { FIRST_OVERFLOW_KEY, HashTableColumnSource } from "../../src/sources/memory/hash-table-source.js";
import { SingleValueColumnSource } from "../../src/sources/memory/single-value-source.js";
import { SparseArraySource } from "../../src/sources/memory/sparse-array-source.js";
import { toEpochNano, toInstant, toLocalDate, toLocalTime } from "../../src/sources/time-views.js";
import { SAMPLES, SEED } from "../schema/samples.js";
import { appendableIn, loadAll, range, reopen, rowSetOf, storeAt, valuesOf } from "./support.js";

/** Runs of keys across the end of a page and the end of a block. */
const NEAR_KEYS = [...range(0, 12), ...range(1018, 1030), ...range(BLOCK_ROWS - 12, BLOCK_ROWS + 12)];
const FAR_KEYS = [...NEAR_KEYS, ...range(7 * REGION_ROWS - 4, 7 * REGION_ROWS + 4), ...range(2 ** 53 - 4, 2 ** 53)];

const stored = (type, value) => (value === null ? nullOf(type) : type.store(value));
const chunkOf = (type, values) =>
  Object.assign(
    newChunk(type, values.length),
    values.map((value) => stored(type, value)),
  );
const spread = (rowKeys, values) => new Map(rowKeys.map((rowKey, index) => [rowKey, values[index % values.length]]));

/** A subject is a source, a `model` of its values by row key and, if it can be changed, a source to write through. */
function filled(source, rowKeys, values) {
  const model = spread(rowKeys, values);
  source.ensureCapacity(rowKeys.at(-1) + 1);
  for (const [rowKey, value] of model) source.set(rowKey, value);
  return { source, model, writable: source };
}

/** Three days of columns, by type name. The first has more than a block of rows. */
async function onDisk(samples) {
  const store = storeAt();
  const columns = { Day: "symbol", ...Object.fromEntries(samples.map(({ name, spec }) => [name, spec])) };
  const definition = defineTable({ name: "Values", columns, partitionBy: { column: "Day" } });
  const rowKeys = [...NEAR_KEYS, ...range(REGION_ROWS, REGION_ROWS + 9)];
  const models = new Map(samples.map(({ name, edges }) => [name, spread(rowKeys, [...edges, null])]));
  for (const [region, size] of [BLOCK_ROWS + 12, 9].entries()) {
    const table = appendableIn(store, definition, `day ${region}`);
    for (const [name, model] of models)
      table.column(name).addComputed(size, (row) => model.get(region * REGION_ROWS + row));
    table.updateSize(size);
    await table.close();
  }
  models.set("Day", new Map(rowKeys.map((rowKey) => [rowKey, `day ${Math.floor(rowKey / REGION_ROWS)}`])));
  const { sources } = reopen(store.root, definition);
  return [...models].map(([name, model]) => ({ source: sources.get(name), model }));
}

const forEachType = (make) => (samples) =>
  samples.map(({ name, spec, edges }) => make(columnType(spec, name), [...edges, null]));

/** A read-only view of a sparse source of another type, which is given `from(value)` for each value. */
function viewed(typeName, values, inner, view, from) {
  const { source } = filled(new SparseArraySource(COLUMN_TYPES[inner]), FAR_KEYS, [...values.map(from), null]);
  expect(view(source).type.name).toBe(typeName);
  return { source: view(source), model: spread(FAR_KEYS, [...values, null]) };
}

const edgesOf = (name) => [...SAMPLES.find((sample) => sample.name === name).edges, null];

const KINDS = {
  "regions on disk": onDisk,
  array: forEachType((type, values) => filled(new ArraySource(type), NEAR_KEYS, values)),
  "sparse array": forEachType((type, values) => filled(new SparseArraySource(type), FAR_KEYS, values)),
  "delta-aware": forEachType((type, values) => filled(new DeltaAwareColumnSource(type), FAR_KEYS, values)),
  "immutable sparse array": forEachType((type, values) => {
    const { source, model } = filled(new SparseArraySource(type), FAR_KEYS, values);
    source.setImmutable();
    return { source, model };
  }),
  constant: forEachType((type, [, value]) => ({
    source: new ConstantSource(type, stored(type, value)),
    model: spread(FAR_KEYS, [value]),
  })),
  "single value": forEachType((type, [, value]) => ({
    ...filled(new SingleValueColumnSource(type), FAR_KEYS, [value]),
    isUniform: true,
  })),
  "hash table": forEachType((type, values) => {
    const [main, overflow] = [values, values.toReversed()].map((part) =>
      filled(new ArraySource(type), NEAR_KEYS, part),
    );
    const beyond = [...overflow.model].map(([rowKey, value]) => [FIRST_OVERFLOW_KEY + rowKey, value]);
    return {
      source: new HashTableColumnSource(main.source, overflow.source),
      model: new Map([...main.model, ...beyond]),
    };
  }),
  "group keys": forEachType((type, values) => {
    const keys = [
      ...spread(
        range(0, 900),
        values.filter((value) => type.kind !== "fixed" || !Object.is(value, -0)),
      ).values(),
    ];
    const table = new GroupTable([type, COLUMN_TYPES.int32]);
    table.assignSlots([chunkOf(type, keys), Int32Array.from(keys.keys())], new Int32Array(keys.length));
    return { source: table.keySources[0], model: new Map([...keys.entries()].filter(([slot]) => slot % 100 < 6)) };
  }),
  "writable views": () => [
    filled(new ArraySource(COLUMN_TYPES.int8).reinterpret(COLUMN_TYPES.boolean), NEAR_KEYS, edgesOf("boolean")),
    filled(toInstant(new SparseArraySource(COLUMN_TYPES.int64)), FAR_KEYS, edgesOf("instant")),
    filled(toEpochNano(new SparseArraySource(COLUMN_TYPES.instant)), FAR_KEYS, edgesOf("int64")),
  ],
  "read-only views": () => [
    viewed(
      "boolean",
      [true, false],
      "int8",
      (bytes) => new ByteAsBooleanColumnSource(bytes),
      (flag) => Number(flag),
    ),
    viewed(
      "date",
      ["1969-12-31", "2024-03-10"],
      "instant",
      (times) => toLocalDate(times, "ET"),
      (day) => `${day}T23:00 ET`,
    ),
    viewed(
      "time",
      ["00:00:00", "09:30:00.25"],
      "instant",
      (times) => toLocalTime(times, "ET"),
      (time) => `2024-03-10T${time} ET`,
    ),
  ],
};

/** Runs `check` on several choices of a model's row keys: all, none, and random ones. */
function forSomeKeys(model, check) {
  const all = [...model.keys()];
  for (const rowKeys of [all, [], ...fc.sample(fc.subarray(all), { seed: SEED, numRuns: 3 })]) check(rowKeys);
}

const valuesAt = (model, rowKeys) => rowKeys.map((rowKey) => model.get(rowKey));
const scrambled = (rowKeys) => [...rowKeys.toReversed(), ...rowKeys.filter((_, index) => index % 3 === 0)];

/** Every way to read a source's current values gives the model's, and every way to read its previous ones `before`. */
function checkReads(source, model, before = model) {
  const { type } = source;
  const read = (method, rows, length) => {
    const chunk = newChunk(type, length + 1);
    source[method](chunk, rows);
    return loadAll(type, chunk.slice(0, length));
  };
  forSomeKeys(model, (rowKeys) => {
    const mixed = scrambled(rowKeys);
    const half = rowKeys.length >> 1;
    const [low, high] = [rowKeys.slice(0, half), rowKeys.slice(half)];
    const outOfOrder = RowSet.concat([rowSetOf(high), rowSetOf(low)]);
    for (const [prev, expected] of [
      ["", model],
      ["Prev", before],
    ]) {
      const some = rowKeys.filter((_, index) => index % 4 === 0);
      deepStrictEqual(
        some.map((rowKey) => source[`get${prev}`](rowKey)),
        valuesAt(expected, some),
      );
      deepStrictEqual(read(`fill${prev}Chunk`, outOfOrder, rowKeys.length), valuesAt(expected, [...high, ...low]));
      deepStrictEqual(read(`fill${prev}ChunkUnordered`, mixed, mixed.length), valuesAt(expected, mixed));
    }
  });
}

function checkMatches(source, model, usePrev = false) {
  const values = [...model.values()];
  const isNumber = source.type.kind === "fixed";
  const folded = (value) => (typeof value === "string" ? value.toLowerCase() : value);
  const hasCase = ["char", "string", "compressedString", "symbol"].includes(source.type.name);
  const rowKeys = [...model.keys()].filter((_, index) => index % 7 !== 3);
  for (const wanted of [[], [null], values.slice(0, 2), values.slice(4, 6)]) {
    for (const [invert, caseInsensitive] of [
      [false, false],
      [true, false],
      [false, true],
      [true, true],
    ]) {
      const fold = caseInsensitive && hasCase ? folded : (value) => value;
      const equal = (a, b) => (isNumber && a === b) || isDeepStrictEqual(fold(a), fold(b));
      const expected = rowKeys.filter((rowKey) => wanted.some((value) => equal(value, model.get(rowKey))) !== invert);
      deepStrictEqual([...source.match(rowSetOf(rowKeys), wanted, { invert, caseInsensitive, usePrev })], expected);
    }
  }
}

describe.each(Object.entries(KINDS))("%s", (_, subjectsOf) => {
  test("every way to read it gives the same values, of every type", async () => {
    for (const { source, model } of await subjectsOf(SAMPLES)) checkReads(source, model);
  });

  test("match finds the same rows with no grouping, with one, and with one of only some rows", async () => {
    for (const { source, model } of await subjectsOf(SAMPLES)) {
      const rowKeys = [...model.keys()];
      for (const grouped of [undefined, rowKeys, rowKeys.slice(0, -5)]) {
        source.groupingProvider = grouped && { rows: rowSetOf(grouped) };
        expect(source.hasGrouping(rowSetOf(rowKeys))).toBe(grouped === rowKeys);
        checkMatches(source, model);
      }
    }
  });

  test("a reinterpretation shows the same bytes, and any other is refused", async () => {
    const twins = { boolean: "int8", instant: "int64", int64: "instant" };
    const samples = SAMPLES.filter(({ name }) => name in twins || name === "date");
    for (const { source, model } of await subjectsOf(samples)) {
      expect(source.reinterpret(source.type)).toBe(source);
      expect(source.allowsReinterpret(COLUMN_TYPES.float64)).toBe(false);
      expect(() => source.reinterpret(COLUMN_TYPES.float64)).toThrow(/cannot be read as float64/);
      const twin = COLUMN_TYPES[twins[source.type.name]];
      if (!twin) continue;
      const asTwin = (value) => (typeof value === "boolean" ? Number(value) : value);
      checkReads(source.reinterpret(twin), new Map([...model].map(([rowKey, value]) => [rowKey, asTwin(value)])));
      checkReads(source.reinterpret(twin).reinterpret(source.type), model);
    }
  });

  test("what is not a row key, or not a chunk of its type, is refused", async () => {
    for (const { source, model } of await subjectsOf(SAMPLES.slice(0, 1))) {
      const refused = expect.objectContaining({ code: "BAD_ARGUMENT" });
      for (const rowKey of [-1, 0.5, Number.NaN, 2 ** 53]) {
        expect(() => source.get(rowKey)).toThrow(refused);
        expect(() => source.fillChunkUnordered(newChunk(source.type, 2), [0, rowKey])).toThrow(refused);
      }
      expect(() => source.fillChunk(newChunk(source.type, 1), rowSetOf([...model.keys()]))).toThrow(refused);
      expect(() => source.fillChunkUnordered(new Float32Array(1), [0])).toThrow(refused);
    }
  });
});

/** Each way to write: it sets these rows, which are ascending, to these values, and returns what they then hold. */
const WRITES = [
  (source, rowKeys, values) => values.map((value, index) => source.set(rowKeys[index], value) ?? value),
  (source, rowKeys, values) => source.fillFromChunk(chunkOf(source.type, values), rowSetOf(rowKeys)) ?? values,
  (source, rowKeys, values) => {
    const chunk = chunkOf(source.type, [...values.toReversed(), ...values]);
    return source.fillFromChunkUnordered(chunk, [...rowKeys, ...rowKeys]) ?? values;
  },
  (source, rowKeys) => source.setNull(rowSetOf(rowKeys)) ?? rowKeys.map(() => null),
  (source, rowKeys) => rowKeys.map((rowKey) => source.setNull(rowKey) ?? null),
  (source, rowKeys, values) =>
    values.map(
      (value, index) =>
        source.copy(new ConstantSource(source.type, stored(source.type, value)), 5, rowKeys[index]) ?? value,
    ),
];

describe.each(["array", "sparse array", "delta-aware", "single value", "writable views"])("%s, written", (kind) => {
  const oneOfEachStorage = SAMPLES.filter(({ name }) =>
    ["boolean", "char", "float32", "int64", "symbol", "bytes"].includes(name),
  );

  test("previous values are those at the start of the cycle, and the current ones between cycles", () => {
    for (const [index, { source, model, isUniform }] of KINDS[kind](oneOfEachStorage).entries()) {
      const edges = edgesOf(source.type.name);
      const write = fc.tuple(fc.constantFrom(...WRITES), fc.subarray([...model.keys()], { minLength: 1 }), fc.nat(99));
      const steps = fc.sample(fc.oneof(write, write, fc.constant("tick")), { seed: SEED + index, numRuns: 24 });
      const cycle = new UpdateCycle();
      let before = model;
      source.startTrackingPrevValues(cycle);
      for (const step of ["tick", ...steps]) {
        if (step === "tick") {
          before = cycle.isUpdating ? model : new Map(model);
          cycle[cycle.isUpdating ? "complete" : "start"]();
        } else {
          const [how, rowKeys, turn] = step;
          const written = how(
            source,
            rowKeys,
            rowKeys.map((_, at) => edges[(at + turn) % edges.length]),
          );
          for (const [rowKey, value] of isUniform
            ? spread([...model.keys()], [written.at(-1)])
            : spread(rowKeys, written)) {
            model.set(rowKey, value);
          }
        }
        checkReads(source, model, before);
        checkMatches(source, before, true);
      }
    }
  });

  test("until it tracks a cycle, previous values are the current ones", () => {
    for (const { source } of KINDS[kind](oneOfEachStorage)) {
      new UpdateCycle().start();
      source.setNull(1);
      expect(source.getPrev(1)).toBe(null);
    }
  });

  test("a write that is refused changes nothing", () => {
    for (const { source, model } of KINDS[kind](SAMPLES)) {
      const chunk = chunkOf(source.type, [null, null]);
      expect(() => source.set(0, { x: 1n, note: 1n })).toThrow(expect.objectContaining({ code: "BAD_VALUE" }));
      expect(() => source.fillFromChunkUnordered(chunk, [0, -1])).toThrow(/not a row key/);
      expect(() => source.fillFromChunk(chunk, RowSet.range(0, 3))).toThrow(/A chunk of 3/);
      source.setImmutable();
      expect(source.isImmutable).toBe(true);
      for (const how of WRITES) expect(() => how(source, [0], [null])).toThrow(/immutable/);
      deepStrictEqual(valuesOf(source, rowSetOf([...model.keys()])), [...model.values()]);
    }
  });

  test.each([3, -3, 40])("a shift by %i moves the values, and leaves null behind", (delta) => {
    for (const { source, model, isUniform } of KINDS[kind](oneOfEachStorage)) {
      const before = new Map(model);
      const moved = [3, 4, 5, 7, 8, ...range(1021, 1027)];
      const cycle = new UpdateCycle();
      source.startTrackingPrevValues(cycle);
      cycle.start();
      source.shift(rowSetOf(moved), delta);
      for (const rowKey of isUniform ? [] : moved) model.set(rowKey, null);
      for (const rowKey of moved) model.set(rowKey + delta, before.get(rowKey));
      for (const rowKey of model.keys()) if (!before.has(rowKey)) before.set(rowKey, isUniform ? model.get(0) : null);
      checkReads(source, new Map([...model].sort(([a], [b]) => a - b)), before);
    }
  });
});
