import { Endianness, tableFromIPC } from "@uwdata/flechette";
import { SplayedError } from "../../errors.js";
import { NEXT_TYPE_UP } from "../../parquet/foreign-numbers.js";
import type { AnyType, ColumnType } from "../../schema/column-type.js";
import type { ByteCursor, Chunks } from "../input/byte-cursor.js";
import { refusal } from "../refusal.js";
import { registerCompressions } from "./arrow-compression.js";
import { arrowPieces } from "./arrow-messages.js";
import { type Translation, translate } from "./arrow-types.js";
import { type Grid, MOST_FIELDS } from "./grid.js";
import { printRows } from "./printed-rows.js";
import { type Reader, tooManyFields } from "./reader.js";

const EXACTLY = { useBigInt: true, useBigIntTimestamp: true, useDecimalInt: true };

interface ArrowField extends Translation {
  readonly name: string;
  type: ColumnType | undefined;
}

/** Reads Arrow IPC, in the stream format or the file format. A row's line is its number. */
export class ArrowReader implements Reader {
  fields: ArrowField[] = [];
  readonly notices = [];

  /** @param open Reads the content from its start, since the file format keeps its index at the end. */
  constructor(private readonly open: () => Chunks) {
    registerCompressions();
  }

  async *batches(grid: Grid, cursor: ByteCursor): AsyncGenerator<void, void> {
    let line = 1;
    try {
      for await (const { messages, offset } of arrowPieces(cursor, this.open)) {
        const table = tableFromIPC(messages, EXACTLY);
        // The library would read such numbers with their bytes reversed.
        if (table.schema.endianness === Endianness.Big) throw new Error("it is big-endian");
        if (this.fields.length === 0)
          this.fields = table.schema.fields.map(({ name, type }) => ({ name: name ?? "", ...translate(type) }));
        if (this.fields.length >= MOST_FIELDS) throw tooManyFields(grid.file);
        grid.width = Math.max(1, this.fields.length);
        grid.rebase(offset);
        let done = 0;
        const printers = this.fields.map(
          (field, index) => (row: number) => printCell(field, table.children[index].at(done + row)),
        );
        do {
          done += printRows(grid, table.numRows - done, line + done, printers);
          yield;
        } while (done < table.numRows);
        line += done;
      }
    } catch (cause) {
      if (cause instanceof SplayedError) throw cause;
      const problem = `this Arrow file cannot be read: ${(cause as Error).message}`;
      throw refusal({ file: grid.file, cause }, problem, "Export it again, or as CSV.");
    }
  }
}

function printCell(field: ArrowField, value: unknown): string | null {
  if (value === null || value === undefined) return null;
  const wider = NEXT_TYPE_UP.get(field.type);
  if (wider && (field.type as AnyType).store(field.scale?.(value as never) ?? value) === undefined) field.type = wider;
  return field.print(value as never);
}
