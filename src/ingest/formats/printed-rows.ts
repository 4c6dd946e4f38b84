import { type Grid, Kind } from "./grid.js";

/** Gives one field's value in a row of the batch, as its type prints it. */
export type Printer = (row: number) => string | null;

/**
 * Starts a batch with as many as fit of `count` rows of a format that has types, and returns how many that was. `line`
 * is the number of the first row. A field with no printer gets null cells.
 */
export function printRows(grid: Grid, count: number, line: number, printers: readonly (Printer | undefined)[]): number {
  grid.empty();
  const limit = Math.min(grid.rowLimit, count);
  const printed = printers.flatMap((print, field) => (print ? [{ print, field }] : []));
  grid.kernel.words.fill(0, grid.cellAt(0, 0) >>> 2, grid.cellAt(0, limit) >>> 2);
  let at = grid.start;

  /** False if the row does not fit in the rest of the window. */
  const printRow = (row: number): boolean => {
    for (const { print, field } of printed) {
      const text = print(row);
      if (text === null) continue;
      const size = Buffer.byteLength(text);
      if (at + size > grid.start + grid.capacity) return false;
      grid.put(field, row, at, at + size, Kind.quoted);
      if (size > 0) at += grid.kernel.bytes.write(text, at, size);
    }
    return true;
  };

  while (grid.rows < limit) {
    if (printed.length === 0 || printRow(grid.rows)) {
      grid.mark(grid.rows, grid.start, line + grid.rows, grid.start);
      grid.rows++;
    } else if (grid.rows > 0) {
      break;
    } else {
      grid.enlarge(line);
      at = grid.start;
    }
  }
  return grid.rows;
}
