import type { SplayedError } from "../../errors.js";
import { BLOCK_ROWS } from "../../kernels/lanes.js";
import { ParquetColumn } from "../../parquet/column.js";
import type { Field as ParquetField } from "../../parquet/fields.js";
import { ParquetFile } from "../../parquet/file.js";
import { TextDictionary } from "../../parquet/text-dictionary.js";
import { type Chunk, chunkToData, newChunk, nullOf } from "../../rows/chunk.js";
import type { ColumnReader } from "../../rows/column-source.js";
import type { ColumnData } from "../../rows/row-batch.js";
import { denseSlice, type RowSlice } from "../../rows/row-slice.js";
import type { AnyType, ColumnType } from "../../schema/column-type.js";
import { COLUMN_TYPES, isText } from "../../schema/column-types.js";
import { canWiden } from "../../schema/evolution.js";
import { UTC } from "../../time/zone.js";
import { isTooVaried } from "../cells/dictionary.js";
import type { ByteCursor } from "../input/byte-cursor.js";
import type { Input } from "../input/input.js";
import { SourceFile } from "../input/source-file.js";
import { refusal } from "../refusal.js";
import type { Translation } from "./arrow-types.js";
import { type Grid, MOST_FIELDS } from "./grid.js";
import { durationsOf } from "./parquet-durations.js";
import { type Printer, printRows } from "./printed-rows.js";
import { type Field, type Reader, type TypedField, tooManyFields } from "./reader.js";

/** Reads a Parquet file. A row's line is its number. Its first batch is empty, so that fields can be taken unprinted. */
export class ParquetReader implements Reader {
  fields: readonly Field[] = [];
  readonly notices = [];
  #file: ParquetFile | undefined;
  /** By field, those that are still to be printed. */
  #printed: (ColumnReader | undefined)[] = [];
  #durations: (Translation | undefined)[] = [];
  /** The rows of the latest batch. */
  #rows = denseSlice(0, 0);

  constructor(private readonly input: Input) {}

  async *batches(grid: Grid, cursor: ByteCursor): AsyncGenerator<void, void> {
    const { bare, chunks } = this.input;
    // The format is read out of order, which an archive cannot be.
    const source = bare ?? (await SourceFile.spool(grid.file, chunks()));
    try {
      const { size } = source;
      const fault = (problem: string): SplayedError =>
        refusal(
          { file: grid.file },
          `this Parquet file cannot be read: ${problem}`,
          "Check that it is complete, or export it again.",
        );
      const file = new ParquetFile({ path: grid.file, size, read: (into, at) => source.read(into, at), fault });
      this.#durations = await durationsOf(file);
      for (const share of this.#fill(grid, file)) {
        yield;
        // Progress is measured by the cursor.
        await cursor.skip(Math.floor(share * size) - cursor.offset);
      }
    } finally {
      if (!bare) source.close();
    }
  }

  take(index: number, type: ColumnType): TypedField | undefined {
    const file = this.#file as ParquetFile;
    const field = file.fields[index];
    if (this.#durations[index]) return undefined;
    // Whether an int64 is exact as a double is for the reading of its digits to say.
    const widens = canWiden(field.type, type) && field.type !== COLUMN_TYPES.int64;
    if (type !== field.type && !widens && !(isText(type) && isText(field.type))) return undefined;
    this.#printed[index] = undefined;
    const column = new ParquetColumn(file, field, type);
    let texts = new TextDictionary();
    const readSymbols = (onOverfull: () => void): ColumnData => {
      if (isTooVaried(texts.size, texts.length, file.fields.length)) {
        onOverfull();
        texts = new TextDictionary();
      }
      const ids = new Int32Array(this.#rows.count);
      if (ids.length > 0) texts.read(column, this.#rows, ids);
      return { ids, dictionary: texts.texts };
    };
    return {
      isWallClock: isWallClock(field),
      read: type.kind === "symbol" ? readSymbols : () => chunkToData(type, chunkOf(column, type, this.#rows)),
    };
  }

  /** Yields after each batch, with the share of the rows that came before it. */
  *#fill(grid: Grid, file: ParquetFile): Generator<number> {
    if (file.fields.length >= MOST_FIELDS) throw tooManyFields(grid.file);
    this.#file = file;
    this.fields = file.fields.map(({ name, type, leaf }) =>
      leaf?.element.logical?.onlyNull ? { name } : { name, type },
    );
    this.#printed = file.fields.map((field) => new ParquetColumn(file, field, field.type));
    this.#rows = denseSlice(0, 0);
    grid.width = Math.max(1, file.fields.length);
    grid.empty();
    yield 0;

    for (let first = 0; first < file.rows; ) {
      const block = denseSlice(first, Math.min(grid.rowLimit, BLOCK_ROWS, file.rows - first));
      const printers = this.#printed.map(
        (column, index) => column && printerOf(file.fields[index], column, block, this.#durations[index]),
      );
      while (first < block.first + block.count) {
        const done = first - block.first;
        const rest = printers.map((print) => print && ((row: number) => print(done + row)));
        this.#rows = denseSlice(first, printRows(grid, block.count - done, 1 + first, rest));
        yield first / file.rows;
        first += this.#rows.count;
      }
    }
  }
}

/** Another tool's timestamp with no zone is a wall clock's reading. Ours are all UTC. */
function isWallClock({ leaf }: ParquetField): boolean {
  return leaf?.meaning.isWallClock === true && !leaf.note;
}

function chunkOf(column: ColumnReader, type: ColumnType, rows: RowSlice): Chunk {
  const chunk = newChunk(type, rows.count);
  column.fill(chunk, 0, rows);
  return chunk;
}

function printerOf(field: ParquetField, column: ColumnReader, rows: RowSlice, duration?: Translation): Printer {
  const chunk = chunkOf(column, field.type, rows);
  const none = nullOf(field.type);
  if (duration) return (row) => (chunk[row] === none ? null : duration.print(chunk[row] as never));
  // Without its Z.
  const end = isWallClock(field) ? -1 : undefined;
  return (row) => (chunk[row] === none ? null : (field.type as AnyType).print(chunk[row], UTC).slice(0, end));
}
