// What a million distinct symbols cost beside 500, and how fast rows find their groups.
// It also writes a `.bytes` file past 4 GiB in the temporary folder and reads it back.
import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { join } from "node:path";
import { LocalAppendableTable } from "../../build/append/appendable-table.js";
import { PollingTableLocationProvider } from "../../build/locations/polling-provider.js";
import { LocalStore } from "../../build/locations/store.js";
import { newChunk } from "../../build/rows/chunk.js";
import { COLUMN_TYPES } from "../../build/schema/column-types.js";
import { defineTable } from "../../build/schema/define-table.js";
import { GroupTable } from "../../build/sources/memory/group-table.js";
import { mapLocations } from "../../build/sources/source-table.js";
import { inScratchFolder, timed } from "./measure.mjs";

const ROWS = 2_000_000;
const BATCH_ROWS = 16_384;
const ROUNDS = 2;

const millis = async (work) => (await timed(work)).millis;

/** Opens the table afresh, lets `fill` add to its columns, and closes it. */
async function append(root, definition, fill) {
  const store = new LocalStore(root);
  const table = new LocalAppendableTable(store.catalog.register(definition), { store }, { mode: "append" });
  const columns = [...table.columns.values()];
  fill(columns);
  table.updateSize(columns[0].length);
  await table.close();
  store.close();
}

/** Opens the table afresh, and gives `use` its column sources and its rows. */
function read(root, definition, use) {
  const store = new LocalStore(root, { readOnly: true });
  const manager = mapLocations(new PollingTableLocationProvider(store, store.catalog.resolve(definition)));
  use([...manager.columnSources.values()], manager.rowSet);
  store.close();
}

/** Reads a block of each column in turn, as a query does. */
function scan(sources, rows, check) {
  for (const slice of rows.slices()) {
    for (const source of sources) {
      const chunk = newChunk(source.type, slice.count);
      source.fill(chunk, 0, slice);
      check(chunk, slice.first);
    }
  }
}

async function symbolCosts(root, type, texts) {
  const definition = defineTable({ name: "Orders", columns: { Order: type, Parent: type } });
  const textAt = (row) => texts[row % texts.length];
  const appendAll = (columns) => {
    for (let first = 0; first < ROWS; first += BATCH_ROWS) {
      for (const column of columns)
        column.addComputed(Math.min(BATCH_ROWS, ROWS - first), (row) => textAt(first + row));
    }
  };
  const appendOne = (columns) => {
    for (const column of columns) column.add(textAt(ROWS));
  };
  const reading = (use) => millis(() => read(root, definition, use));
  return {
    "append and close": await millis(() => append(root, definition, appendAll)),
    "open a reader": await reading((_, rows) => assert.equal(rows.size, ROWS)),
    "read one value": await reading(([source]) => assert.equal(source.get(ROWS - 1), textAt(ROWS - 1))),
    "read every row": await reading((sources, rows) =>
      scan(sources, rows, (chunk, first) => assert.equal(chunk[0], textAt(first))),
    ),
    "reopen and append one row": await millis(() => append(root, definition, appendOne)),
  };
}

async function compareSymbols() {
  const table = {};
  for (const [type, distinct] of [
    ["symbol", 500],
    ["symbol", 1e6],
    ["string", 1e6],
  ]) {
    const texts = Array.from({ length: distinct }, (_, index) => `ORD${1e8 + index}`);
    const rounds = [];
    for (let round = 0; round < ROUNDS; round++)
      rounds.push(await inScratchFolder((root) => symbolCosts(root, type, texts)));
    for (const work of Object.keys(rounds[0])) {
      const best = Math.min(...rounds.map((costs) => costs[work]));
      table[work] = { ...table[work], [`${type}, ${distinct} distinct`]: Number(best.toFixed(1)) };
    }
  }
  console.log(`Milliseconds for ${ROWS} rows of two columns, best of ${ROUNDS}`);
  console.table(table);
}

async function compareGroups() {
  const { instant, int32, symbol } = COLUMN_TYPES;
  const texts = Array.from({ length: 500 }, (_, index) => `S${index}`);
  const scattered = (distinct) => new Int32Array(ROWS).map((_, row) => (Math.imul(row, 0x2545f491) >>> 3) % distinct);
  const symbols = { ids: scattered(texts.length), dictionary: { size: texts.length, get: (id) => texts[id] } };
  const minutes = new BigInt64Array(ROWS).map((_, row) => BigInt(Math.floor((390 * row) / ROWS)) * 60_000_000_000n);
  const cases = {
    "symbol, as ids": [[symbol], [symbols]],
    "symbol, as text": [[symbol], [Array.from(symbols.ids, (id) => texts[id])]],
    "minute and symbol": [
      [instant, symbol],
      [minutes, symbols],
    ],
    int32: [[int32], [scattered(1e6)]],
  };
  const table = {};
  const slots = new Int32Array(ROWS);
  for (const [name, [types, keys]] of Object.entries(cases)) {
    const tables = Array.from({ length: ROUNDS }, () => new GroupTable(types));
    const times = [];
    for (const groups of tables) times.push(await millis(() => groups.assignSlots(keys, slots)));
    table[name] = { groups: tables[0].size, "ns a row": Number(((1e6 * Math.min(...times)) / ROWS).toFixed(1)) };
  }
  console.log(`Finding the groups of ${ROWS} rows, best of ${ROUNDS}`);
  console.table(table);
}

async function passFourGiB(root) {
  const definition = defineTable({ name: "Blobs", columns: { Blob: "bytes" } });
  // Three blocks, of which the second crosses 4 GiB and the third starts past it. Each value spells its own row.
  const rowCount = 2 * BATCH_ROWS + 100;
  const blobAt = (row) => (row % 1000 === 999 ? null : Buffer.alloc(133_001 + (row % 7), `${row},`));
  const writing = await millis(() =>
    append(root, definition, ([column]) => {
      for (let row = 0; row < rowCount - 1; row++) column.add(blobAt(row));
    }),
  );
  await append(root, definition, ([column]) => column.add(blobAt(rowCount - 1)));
  const { size } = statSync(join(root, "Main/Tables/Blobs/Blob.bytes"));
  assert.ok(size > 2 ** 32);
  const reading = await millis(() =>
    read(root, definition, ([source], rows) => {
      assert.equal(rows.size, rowCount);
      for (const row of rows) assert.ok(blobAt(row)?.equals(source.get(row)) ?? source.get(row) === null, `row ${row}`);
    }),
  );
  console.log(
    `Blob.bytes has ${size} bytes: written in ${Math.round(writing)} ms, every value checked in ${Math.round(reading)} ms`,
  );
}

export async function run() {
  await compareSymbols();
  await compareGroups();
  await inScratchFolder(passFourGiB);
}
