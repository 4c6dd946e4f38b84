// The tables that histories are run on. Every value of a row follows from its id, so a model need only keep ids.
import { resolve } from "node:path";
import { PollingTableLocationProvider } from "../../build/locations/polling-provider.js";
import { LocalStore } from "../../build/locations/store.js";
import { newChunk, nullOf } from "../../build/rows/chunk.js";
import { defineTable, definitionFrom } from "../../build/schema/define-table.js";
import { mapLocations } from "../../build/sources/source-table.js";

export const ROOT = resolve("/data/db");
export const NAME = { namespace: "Main", table: "T" };
export const DAYS = 3;

const list = (element) => (id) => Array.from({ length: id % 3 }, (_, i) => (i === 1 ? null : element(id)));
const pair = { codec: "pair", width: 2, encode: (bytes) => bytes, decode: (bytes) => bytes };
const SCALARS = {
  boolean: (id) => id % 2 === 0,
  int8: (id) => id % 100,
  int16: (id) => -(id % 30_000) - 1,
  int32: (id) => id * 3,
  int64: (id) => BigInt(id) << 33n,
  float32: (id) => (id % 1000) / 4,
  float64: (id) => (id % 11 === 0 ? Number.NaN : id / 3),
  char: (id) => String.fromCharCode(0x3b1 + (id % 20)),
  string: (id) => "é".repeat(id % 4 === 0 && id % 1024 < 100 ? 300 : id % 4),
};
const COLUMNS = [
  ...Object.entries(SCALARS),
  ...Object.entries(SCALARS).map(([type, value]) => [`${type}[]`, list(value)]),
  ["instant", (id) => BigInt(-id)],
  ["date", (id) => `2024-03-1${id % 10}`],
  ["time", (id) => `09:30:0${id % 10}`],
  ["decimal", (id) => `${id}.50`],
  ["symbol", (id) => `s${id % 50}`],
  [{ type: "symbol", maxSymbols: 3 }, (id) => `b${id % 8}`],
  ["symbolSet", (id) => (id % 3 === 0 ? [] : [`m${id % 9}`, `n${id % 4}`])],
  ["compressedString", (id) => "tick ".repeat(id % 1024 < 100 ? id % 30 : 1)],
  ["bytes", (id) => Uint8Array.of(id, id >> 8).slice(id % 3)],
  ["json", (id) => ({ id })],
  [pair, (id) => Uint8Array.of(id, 7)],
  [{ ...pair, width: undefined }, (id) => Uint8Array.of(id)],
];

/** The day that a row belongs to is part of its id. */
export const idOf = (serial, day) => serial * DAYS + day;
const dayLabel = (day) => `1970-01-0${day + 1}`;

/** Successive seeds walk through all the column types. */
export function schemaFor(seed) {
  const extras = [0, 1].map((offset) => COLUMNS[(2 * seed + offset) % COLUMNS.length]);
  const isPartitioned = seed % 4 !== 3;
  const definition = defineTable({
    name: "T",
    columns: { At: "instant", Id: "int32", ...Object.fromEntries(extras.map(([type], i) => [`X${i}`, type])) },
    ...(isPartitioned && { partitionBy: { column: "Day", from: "At" } }),
  });
  const rowOf = (id) => ({
    At: BigInt(id % DAYS) * 86_400_000_000_000n + BigInt(id),
    Id: id,
    ...Object.fromEntries(extras.map(([, value], i) => [`X${i}`, id % 7 === 6 ? null : value(id)])),
  });
  return { definition, rowOf, partitionOf: (id) => (isPartitioned ? dayLabel(id % DAYS) : null) };
}

/** The definition with its ids widened and one more column, which is always null. */
export function evolved(definition) {
  const { columns, ...rest } = definition.toJSON();
  const widened = columns.map((column) => (column.name === "Id" ? { ...column, type: "float64" } : column));
  const id = columns.length + 1;
  return definitionFrom({ ...rest, columns: [...widened, { id, name: `Added${id}`, type: "symbol" }] });
}

/** What a new read-only process sees: by partition, the columns and the import details. */
export function observe(machine) {
  const store = new LocalStore(ROOT, { readOnly: true, disk: machine.process() });
  const definition = store.catalog.find(NAME)?.definition;
  const seen = new Map();
  if (!definition) return seen;
  const provider = new PollingTableLocationProvider(store, definition);
  const manager = mapLocations(provider);
  for (const { location, rowSet } of manager.locationTable) {
    const columns = definition.storedColumns.map(({ name }) => [
      name,
      valuesOf(manager.columnSources.get(name), rowSet),
    ]);
    const details = location.checkpoint.description.importDetails;
    seen.set(location.key.partition, { columns: Object.fromEntries(columns), details });
  }
  return seen;
}

function valuesOf(source, rowSet) {
  const values = [];
  for (const slice of rowSet.slices()) {
    const chunk = newChunk(source.type, slice.count);
    source.fill(chunk, 0, slice);
    for (const stored of chunk) values.push(stored === nullOf(source.type) ? null : source.type.load(stored));
  }
  return values;
}
