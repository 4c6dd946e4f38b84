import type { SplayedError } from "../../errors.js";
import type { ColumnData } from "../../rows/row-batch.js";
import type { ColumnType } from "../../schema/column-type.js";
import type { ByteCursor } from "../input/byte-cursor.js";
import { refusal } from "../refusal.js";
import type { Grid } from "./grid.js";

/** One column of a file. */
export interface Field {
  /** As the file spells it. It may be empty, or the same as another's. */
  readonly name: string;
  /** Its type, in a format that has them. Its cells are then as that type prints its values. */
  readonly type?: ColumnType;
}

/** A field whose values need not go through text. */
export interface TypedField {
  /** Whether its instants are a wall clock's readings, as if that clock were in UTC. */
  readonly isWallClock: boolean;
  /** Its values in the latest batch. `onOverfull` is called before a dictionary is emptied for being too large. */
  read(onOverfull: () => void): ColumnData;
}

/** Divides one file into records and cells, as many times as it is asked. */
export interface Reader {
  /** Known by the first batch, though in JSON any batch may add to them. */
  readonly fields: readonly Field[];
  /** Of delimited text. */
  readonly delimiter?: string;
  /** What was assumed about the file's layout in the latest reading, as sentences. */
  readonly notices: readonly string[];
  /** Fills the grid with one batch after another. There is at least one, which may have no rows. */
  batches(grid: Grid, cursor: ByteCursor): AsyncGenerator<void, void>;
  /** Gives a field's values as this type, if it can do so exactly. For the rest of this reading its cells are null. */
  take?(field: number, type: ColumnType): TypedField | undefined;
}

/** The refusal of a file with more fields than a table may have. */
export function tooManyFields(file: string, line?: number): SplayedError {
  const advice = "Divide the columns between several tables.";
  return refusal({ file, line }, "there are more than 4,096 columns, which is the limit", advice, "LIMIT");
}
