import { ParquetColumn } from "../parquet/column.js";
import type { Field } from "../parquet/fields.js";
import type { ParquetFile } from "../parquet/file.js";
import { fillChunk } from "../rows/chunk.js";
import type { ColumnReader } from "../rows/column-source.js";
import type { ColumnType } from "../schema/column-type.js";
import type { ColumnDefinition } from "../schema/definition.js";
import type { TableLocationKey } from "./location-key.js";
import type { LocalStore } from "./store.js";
import { TableLocation } from "./table-location.js";

/** A location that is one Parquet file. Its rows never change. */
export abstract class ParquetTableLocation extends TableLocation {
  readonly format = "parquet";
  /** @internal */
  readonly store: LocalStore;
  readonly #columns = new Map<string, ParquetColumn>();

  /** @internal */
  constructor(store: LocalStore, key: TableLocationKey) {
    super(key);
    this.store = store;
  }

  /** @internal A reader of a field of the file as a column's type. What it decodes counts against the store's budget. */
  protected readerOf(file: ParquetFile, field: Field, { name, type }: ColumnDefinition): ColumnReader {
    const id = `${type.name}:${name}`;
    const reader = this.#columns.get(id) ?? new ParquetColumn(file, field, type, this.store.residents);
    this.#columns.set(id, reader);
    return reader;
  }

  protected override closeFiles(): void {
    for (const column of this.#columns.values()) {
      this.store.residents.forget(column);
      column.unload();
    }
  }
}

/** A reader of a column that has one stored value, or null, in every row. */
export function constantReader(type: ColumnType, stored: unknown): ColumnReader {
  return { fill: (into, at, { count }) => fillChunk(type, into, at, count, stored), constant: () => ({ stored }) };
}
