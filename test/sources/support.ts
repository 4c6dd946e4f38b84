import { onTestFinished } from "vitest";
import { LocalAppendableTable } from "../../src/append/appendable-table.js";
import { PollingTableLocationProvider } from "../../src/locations/polling-provider.js";
import { LocalStore } from "../../src/locations/store.js";
import { nullOf } from "../../src/rows/chunk.js";
import { RowMarks } from "../../src/rows/row-marks.js";
import { mapLocations } from "../../src/sources/source-table.js";
import { scratch } from "../helpers.js";

/** A store that is closed when the test ends. */
export function storeAt(root = scratch(), options = {}) {
  const store = new LocalStore(root, options);
  onTestFinished(() => store.close());
  return store;
}

/** One location of a table, open for appending until the test ends. */
export function appendableIn(store, definition, partition = undefined) {
  const options = { mode: "append", writeThrough: true } as const;
  const table = new LocalAppendableTable(store.catalog.register(definition), { store, partition }, options);
  onTestFinished(() => table.release());
  return table;
}

/** The column sources and rows of a table, as a reader that has just opened it finds them. */
export function reopen(root, definition, options = {}) {
  const store = storeAt(root, { readOnly: true, ...options });
  const { columnSources, rowSet } = mapLocations(
    new PollingTableLocationProvider(store, store.catalog.resolve(definition)),
  );
  return { sources: columnSources, rows: rowSet };
}

/** A chunk's values as users see them. */
export function loadAll(type, chunk) {
  return Array.from(chunk, (stored) => (stored === nullOf(type) ? null : type.load(stored)));
}

/** The values of these rows as users see them. */
export function valuesOf(source, rows) {
  return loadAll(source.type, source.getChunk(rows));
}

/** These row keys as a row set, ascending. */
export function rowSetOf(rowKeys) {
  return new RowMarks().add(rowKeys).toRowSet();
}

/** The whole numbers from `first` up to `end`. */
export function range(first, end) {
  return Array.from({ length: end - first }, (_, index) => first + index);
}
