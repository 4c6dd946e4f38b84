import { quote, SplayedError } from "../errors.js";
import type { PooledFile } from "../io/pooled-file.js";
import type { HiveFile } from "../locations/hive-folder.js";
import { locationKey, type TableLocationKey } from "../locations/location-key.js";
import { constantReader, ParquetTableLocation } from "../locations/parquet-location.js";
import { TableLocationProvider } from "../locations/provider.js";
import type { LocalStore } from "../locations/store.js";
import { ParquetFile, unreadable } from "../parquet/file.js";
import type { ColumnReader } from "../rows/column-source.js";
import type { ColumnType } from "../schema/column-type.js";
import { COLUMN_TYPES } from "../schema/column-types.js";
import { type ColumnDefinition, TableDefinition } from "../schema/definition.js";
import { canRead } from "../schema/evolution.js";
import { UTC } from "../time/zone.js";
import { type Table, tableOver } from "./table.js";

interface OpenFile extends HiveFile {
  readonly file: ParquetFile;
}

/** A file outside any database. Its columns are matched by name, and one that it lacks is null. */
class FileLocation extends ParquetTableLocation {
  readonly formatVersion = 1;
  readonly #source: OpenFile;

  constructor(store: LocalStore, key: TableLocationKey, source: OpenFile) {
    super(store, key);
    this.#source = source;
  }

  refresh(): void {
    this.setSize(this.#source.file.rows);
  }

  columnLocation(column: ColumnDefinition): ColumnReader {
    const { file, keys } = this.#source;
    const { name, type } = column;
    const field = file.fields.find((each) => each.name === name);
    const text = keys.get(name) ?? null;
    if (!field) return constantReader(type, text === null ? null : (type.parse(text, UTC) ?? null));
    if (!field.leaf || canRead(field.type, type)) return this.readerOf(file, field, column);
    throw file.refusal(name, `is ${field.type.name}, where another file has ${type.name}`);
  }
}

class FilesProvider extends TableLocationProvider {
  readonly #locations: readonly FileLocation[];

  constructor(definition: TableDefinition, locations: readonly FileLocation[]) {
    super(definition, { supportsSubscriptions: false, updateMode: "static", locationUpdateMode: "static" });
    this.#locations = locations;
  }

  protected discover(): void {
    for (const location of this.#locations) this.addLocation(location).refresh();
  }
}

/** Parquet files as one table, where they are. It has the columns of them all, then the keys of their folders. */
export function parquetTable(store: LocalStore, hiveFiles: readonly HiveFile[]): Table {
  const sources = hiveFiles.map((each) => ({ ...each, file: open(store.files.file(each.path, "read")) }));
  const types = new Map<string, ColumnType>();
  for (const { name, type } of sources.flatMap(({ file }) => file.fields)) {
    if (canRead(types.get(name) ?? type, type)) types.set(name, type);
  }
  const keys = [...new Set(sources.flatMap((source) => [...source.keys.keys()]))].filter((key) => !types.has(key));
  for (const key of keys) types.set(key, keyType(sources.map((source) => source.keys.get(key) ?? null)));

  const columns = Array.from(types, ([name, type], index) => ({ id: index + 1, name, type }));
  const partitionBy = keys.length > 0 ? { column: keys[0] } : undefined;
  const definition = new TableDefinition({ name: "Parquet", columns, partitionBy, zone: "UTC" });
  const locations = sources.map((source) => {
    const key = locationKey(definition, { stream: source.path, partition: source.keys.get(keys[0]) ?? null });
    return new FileLocation(store, key as TableLocationKey, source);
  });
  return tableOver(new FilesProvider(definition, locations));
}

function open(handle: PooledFile): ParquetFile {
  const { path, incarnation } = handle;
  const read = (into: Uint8Array, byteOffset: number): void => {
    if (handle.incarnation !== incarnation) throw unreadable(path, "it was replaced while it was being read");
    handle.read(into, byteOffset);
  };
  const file = new ParquetFile({ path, size: handle.size(), read, fault: (problem) => unreadable(path, problem) });
  const twin = file.fields.find(({ name }, index) => file.fields.findIndex((each) => each.name === name) < index);
  if (!twin) return file;
  const message = `${path} has two columns named ${quote(twin.name)}. Import it, which numbers them.`;
  throw new SplayedError("BAD_INPUT", message, { file: path, column: twin.name });
}

/** A key is a number only if every value is one as we would print it, so that `007` stays text. */
function keyType(values: readonly (string | null)[]): ColumnType {
  const { int64, symbol } = COLUMN_TYPES;
  return values.every((text) => text === null || int64.parse(text, UTC)?.toString() === text) ? int64 : symbol;
}
