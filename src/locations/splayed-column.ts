import { hasCode, SplayedError } from "../errors.js";
import type { Checkpoint } from "../format/checkpoint.js";
import type { Figures } from "../kernels/figures.js";
import { BLOCK_ROWS, LANES, type NumberArray } from "../kernels/lanes.js";
import { type Chunk, fillChunk } from "../rows/chunk.js";
import type { ColumnReader, Dictionary } from "../rows/column-source.js";
import type { EncodedValues } from "../rows/row-batch.js";
import type { RowSlice } from "../rows/row-slice.js";
import type { FixedType } from "../schema/column-type.js";
import { COLUMN_TYPES } from "../schema/column-types.js";
import type { ColumnDefinition } from "../schema/definition.js";
import { decodeRows, fillNumbers } from "./column-decoders.js";
import { ColumnFiles } from "./column-files.js";
import { readEncoded } from "./encoded-texts.js";
import { checkReadable } from "./read-errors.js";
import type { LocalStore } from "./store.js";
import { widenFigures, widenNumbers } from "./widening.js";

/** What a column needs of its location. */
export interface ColumnHome {
  readonly store: LocalStore;
  readonly folder: string;
  /** The latest checkpoint that is known. */
  readonly checkpoint: Checkpoint;
  /** Throws if what looks like damage is in fact the location's removal. If it is a move, `folder` follows it. */
  checkPresent?(): void;
}

/** One column of a splayed location, read as the table now defines it, whatever the location's own definition. */
export class SplayedColumn implements ColumnReader {
  readonly #home: ColumnHome;
  readonly #column: ColumnDefinition;
  /** Undefined while the location has no such column: it was added later, and is null there. */
  #files: ColumnFiles | undefined;
  /** The entries of those files, if they are symbols. */
  #ids: ColumnReader | undefined;
  #knownRows = 0;

  constructor(home: ColumnHome, column: ColumnDefinition) {
    this.#home = home;
    this.#column = column;
  }

  fill(into: Chunk, at: number, rows: RowSlice): void {
    const { type } = this.#column;
    const files = this.#filesFor(rows);
    if (!files || rows.count === 0) {
      fillChunk(type, into, at, rows.count, null);
    } else if (type.kind === "fixed" && files.type !== type) {
      const stored = files.type as FixedType;
      const values = new stored.lane.Array(rows.count);
      this.#reading(() => fillNumbers(files, stored.lane, values, 0, rows));
      widenNumbers(values, stored, into as NumberArray, at, type);
    } else {
      this.#reading(() => decodeRows(files, into, at, rows));
    }
  }

  stage(rows: RowSlice): number | undefined {
    const files = this.#filesFor(rows);
    return files?.type === this.#column.type && files.type.kind === "fixed" ? this.#stage(files, rows) : undefined;
  }

  figures(rows: RowSlice): Figures | undefined {
    const { type } = this.#column;
    const files = this.#filesFor(rows);
    const figures = files && this.#figures(files, rows);
    return figures && type.kind === "fixed" && files.type !== type ? widenFigures(figures, type) : figures;
  }

  constant(rows: RowSlice): { stored: unknown } | undefined {
    return this.#filesFor(rows) ? undefined : { stored: null };
  }

  symbols(rows: RowSlice): { dictionary: Dictionary; ids: ColumnReader } | undefined {
    const files = this.#filesFor(rows);
    if (files?.type.kind !== "symbol" || (files.state.files.heap?.length ?? 0) > 0) return undefined;
    const dictionary = this.#reading(() => files.dictionary());
    this.#ids ??= {
      fill: (into, at, slice) => this.#reading(() => fillNumbers(files, LANES.i32, into as Int32Array, at, slice)),
      stage: (slice) => this.#stage(files, slice),
      figures: (slice) => this.#figures(files, slice),
    };
    return { dictionary, ids: this.#ids };
  }

  texts(rows: RowSlice): EncodedValues | undefined {
    const files = this.#filesFor(rows);
    return files?.type === COLUMN_TYPES.string ? this.#reading(() => readEncoded(files, rows)) : undefined;
  }

  /** Gives up descriptors and memory. Reading again brings them back. */
  close(): void {
    this.#files?.close();
  }

  #stage(files: ColumnFiles, rows: RowSlice): number {
    return this.#reading(() => files.stageEntries(rows));
  }

  #figures(files: ColumnFiles, rows: RowSlice): Figures {
    return this.#reading(() => files.record(Math.floor(rows.first / BLOCK_ROWS)).figures);
  }

  #reading<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      if (!hasCode(error, "DAMAGED")) throw error;
      this.#home.checkPresent?.();
      if (!this.#files || this.#files.folder === this.#home.folder) throw error;
      this.#files.movedTo(this.#home.folder);
      return this.#reading(read);
    }
  }

  /** Moves on to the latest checkpoint only for rows that need it: committed bytes never change. */
  #filesFor({ first, span }: RowSlice): ColumnFiles | undefined {
    if (first + span <= this.#knownRows) return this.#files;
    const { store, folder, checkpoint } = this.#home;
    if (first + span > checkpoint.rows) {
      throw new SplayedError("BAD_ARGUMENT", `${folder} has ${checkpoint.rows} rows, and no row ${first + span - 1}.`);
    }
    const { storedColumns } = checkpoint.description.definition;
    const index = storedColumns.findIndex(({ id }) => id === this.#column.id);
    const state = checkpoint.columns[index];
    if (this.#files && state?.files.data.name === this.#files.state.files.data.name) {
      this.#files.state = state;
    } else {
      if (state) checkReadable(storedColumns[index], this.#column, folder);
      this.close();
      this.#ids = undefined;
      this.#files = state && new ColumnFiles(store, folder, storedColumns[index].type, state);
    }
    this.#knownRows = checkpoint.rows;
    return this.#files;
  }
}
