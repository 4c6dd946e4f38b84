import { isDeepStrictEqual } from "node:util";
import { SplayedError } from "../../errors.js";
import type { SortColumn } from "../../format/checkpoint.js";
import { bytesOf, LANES } from "../../kernels/lanes.js";
import type { ColumnReaders } from "../../locations/keyed-rows.js";
import type { LocalStore } from "../../locations/store.js";
import { ParquetColumn } from "../../parquet/column.js";
import { ParquetFile } from "../../parquet/file.js";
import { Scratch } from "../../parquet/scratch.js";
import type { Piece } from "../../parquet/writer.js";
import { ParquetWriter } from "../../parquet/writer.js";
import type { Work } from "../../query/work.js";
import type { Chunk } from "../../rows/chunk.js";
import type { ColumnReader, Dictionary } from "../../rows/column-source.js";
import { denseSlice, type RowSlice } from "../../rows/row-slice.js";
import type { ColumnDefinition } from "../../schema/definition.js";

/** Some rows in order. It hands them over a piece at a time, as often as it is asked. */
export type Rows = (visit: (piece: Piece) => void) => Work;

/** A Parquet file that has been written, and found to hold what it should. */
export interface CheckedFile extends ColumnReaders {
  readonly size: number;
  readonly bytes: number;
  readonly footerChecksum: number;
  /** Gives up its descriptor and its memory. Reading again brings them back. */
  close(): void;
}

/** Writes rows as a new Parquet file, reads that back, and compares every value. The file is not synced. */
export function* writeChecked(
  store: LocalStore,
  path: string,
  columns: readonly ColumnDefinition[],
  order: readonly SortColumn[],
  rows: Rows,
): Work<CheckedFile> {
  const handle = store.files.file(path, "create");
  const fault = (problem: string): SplayedError => {
    const message = `${path} did not read back as it was written: ${problem}. Nothing was changed.`;
    return new SplayedError("IO", `${message} Check the disk and the memory of this machine.`, { file: path });
  };
  try {
    const writer = new ParquetWriter(columns, order, (bytes, at) => handle.write(bytes, at));
    yield* rows((piece) => writer.add(piece));
    const { bytes, footerChecksum } = writer.finish();

    const file = new ParquetFile({
      path,
      size: bytes,
      footerChecksum,
      read: (into, at) => handle.read(into, at),
      fault,
    });
    const readers = columns.map(({ type }, index) => new ParquetColumn(file, file.fields[index], type));
    const comparisons = columns.map((column, index) => new Comparison(column, readers[index]));
    let compared = 0;
    yield* rows((piece) => {
      const differing = comparisons.findIndex(
        (each, index) => !each.agrees(piece.readers[index], piece.rows, compared),
      );
      if (differing >= 0) throw fault(`column ${columns[differing].name} differs, at or after row ${compared}`);
      compared += piece.rows.count;
    });
    if (compared !== file.rows) throw fault(`it has ${file.rows} rows, and not ${compared}`);
    const close = (): void => {
      for (const reader of readers) reader.unload();
      handle.close();
    };
    close();
    return {
      size: file.rows,
      bytes,
      footerChecksum,
      columnLocation: (column) => readers[columns.indexOf(column)],
      close,
    };
  } finally {
    handle.close();
  }
}

const SCRATCHES = [new Scratch(), new Scratch()];

/** Compares one column as it was written with where it came from. */
class Comparison {
  readonly #column: ColumnDefinition;
  readonly #written: ColumnReader;
  /** For two dictionaries: by an id in the source's, the id plus one that has the same text in the file's. */
  #pairs: { source: Dictionary; written: Dictionary; ids: Int32Array } | undefined;

  constructor(column: ColumnDefinition, written: ColumnReader) {
    this.#column = column;
    this.#written = written;
  }

  /** Whether these rows of the source are those of the file from row `first` on. */
  agrees(source: ColumnReader, rows: RowSlice, first: number): boolean {
    const there = denseSlice(first, rows.count);
    const sourceSymbols = source.symbols?.(rows);
    const writtenSymbols = sourceSymbols && this.#written.symbols?.(there);
    const { type } = this.#column;
    const lane = writtenSymbols ? LANES.i32 : type.kind === "fixed" ? type.lane : undefined;
    const [wanted, found] = SCRATCHES.map(
      (scratch): Chunk => (lane ? scratch.array(lane, rows.count) : new Array(rows.count)),
    );
    if (sourceSymbols && writtenSymbols) {
      sourceSymbols.ids.fill(wanted, 0, rows);
      writtenSymbols.ids.fill(found, 0, there);
      return this.#idsAgree(
        wanted as Int32Array,
        sourceSymbols.dictionary,
        found as Int32Array,
        writtenSymbols.dictionary,
      );
    }
    source.fill(wanted, 0, rows);
    this.#written.fill(found, 0, there);
    if (!Array.isArray(wanted) && Buffer.compare(bytesOf(wanted), bytesOf(found as Int32Array)) === 0) return true;
    return (wanted as unknown[]).every(
      (value, row) => Object.is(value, found[row]) || isDeepStrictEqual(value, found[row]),
    );
  }

  #idsAgree(wanted: Int32Array, source: Dictionary, found: Int32Array, written: Dictionary): boolean {
    if (this.#pairs?.source !== source || this.#pairs.written !== written) {
      this.#pairs = { source, written, ids: new Int32Array(source.size) };
    }
    const { ids } = this.#pairs;
    for (let row = 0; row < wanted.length; row++) {
      const id = wanted[row];
      if (id < 0 || found[row] < 0) {
        if (id !== found[row]) return false;
      } else if (ids[id] !== found[row] + 1) {
        if (source.get(id) !== written.get(found[row])) return false;
        ids[id] = found[row] + 1;
      }
    }
    return true;
  }
}
