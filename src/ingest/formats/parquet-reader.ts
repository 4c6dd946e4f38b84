import { randomUUID } from "node:crypto";
import { closeSync, fstatSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { SplayedError } from "../../errors.js";
import { attempt } from "../../io/io-error.js";
import { BLOCK_ROWS } from "../../kernels/lanes.js";
import { ParquetColumn } from "../../parquet/column.js";
import type { Field as ParquetField } from "../../parquet/fields.js";
import { ParquetFile } from "../../parquet/file.js";
import { newChunk, nullOf } from "../../rows/chunk.js";
import type { ColumnReader } from "../../rows/column-source.js";
import { denseSlice } from "../../rows/row-slice.js";
import type { AnyType } from "../../schema/column-type.js";
import { UTC } from "../../time/zone.js";
import type { ByteCursor, Chunks } from "../input/byte-cursor.js";
import { refusal } from "../refusal.js";
import { type Grid, MOST_FIELDS } from "./grid.js";
import { printRows } from "./printed-rows.js";
import { type Field, type Reader, tooManyFields } from "./reader.js";

/** Reads a Parquet file. A row's line is its number. */
export class ParquetReader implements Reader {
  fields: readonly Field[] = [];
  readonly notices = [];

  /** @param open Reads the content from its start. */
  constructor(private readonly open: () => Chunks) {}

  async *batches(grid: Grid, cursor: ByteCursor): AsyncGenerator<void, void> {
    // The format is read out of order, and the content may come from a pipe or an archive.
    const path = join(tmpdir(), `splayed-${randomUUID()}`);
    const fd = attempt("create", path, () => openSync(path, "wx+", 0o600));
    try {
      rmSync(path);
      for await (const chunk of this.open()) attempt("write", path, () => writeFileSync(fd, chunk));
      const { size } = fstatSync(fd);
      const read = (into: Uint8Array, at: number): unknown =>
        attempt("read", path, () => readSync(fd, into, 0, into.length, at));
      const fault = (problem: string): SplayedError =>
        refusal(
          { file: grid.file },
          `this Parquet file cannot be read: ${problem}`,
          "Check that it is complete, or export it again.",
        );
      for (const share of this.#fill(grid, new ParquetFile({ path: grid.file, size, read, fault }))) {
        yield;
        // Progress is measured by the cursor.
        await cursor.skip(Math.floor(share * size) - cursor.offset);
      }
    } finally {
      closeSync(fd);
    }
  }

  /** Yields after each batch, with the share of the rows that came before it. */
  *#fill(grid: Grid, file: ParquetFile): Generator<number> {
    this.fields = file.fields;
    if (this.fields.length >= MOST_FIELDS) throw tooManyFields(grid.file);
    const readers = file.fields.map((field) => new ParquetColumn(file, field, field.type));
    grid.width = Math.max(1, readers.length);
    let first = 0;
    do {
      const count = Math.min(grid.rowLimit, BLOCK_ROWS, file.rows - first);
      const columns = file.fields.map((field, index) => textsOf(field, readers[index], first, count));
      let done = 0;
      do {
        done += printRows(grid, count - done, 1 + first + done, (row) => columns.map((texts) => texts[done + row]));
        yield first / Math.max(1, file.rows);
      } while (done < count);
      first += count;
    } while (first < file.rows);
  }
}

/** Another tool's timestamp with no zone is a wall clock's reading, and so is printed with none. Ours are all UTC. */
function textsOf({ type, leaf }: ParquetField, reader: ColumnReader, first: number, count: number): (string | null)[] {
  const chunk = newChunk(type, count);
  reader.fill(chunk, 0, denseSlice(first, count));
  const end = leaf?.meaning.isWallClock && !leaf.note ? -1 : undefined;
  const none = nullOf(type);
  return Array.from<unknown, string | null>(chunk, (stored) =>
    stored === none ? null : (type as AnyType).print(stored, UTC).slice(0, end),
  );
}
