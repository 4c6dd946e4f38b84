import { type Grid, Kind } from "./grid.js";

/**
 * Starts a batch with as many as fit of `count` rows of a format that has types, and returns how many that was.
 * `textsOf` gives a row's values as their types print them, and `line` is the number of the first row.
 */
export function printRows(
  grid: Grid,
  count: number,
  line: number,
  textsOf: (row: number) => (string | null)[],
): number {
  grid.empty();
  const limit = Math.min(grid.rowLimit, count);
  let at = grid.start;
  while (grid.rows < limit) {
    const texts = textsOf(grid.rows);
    const size = texts.reduce((sum, text) => sum + (text === null ? 0 : Buffer.byteLength(text)), 0);
    if (at + size > grid.start + grid.capacity) {
      if (grid.rows > 0) break;
      grid.enlarge(line);
      at = grid.start;
      continue;
    }
    for (const [index, text] of texts.entries()) {
      const start = at;
      if (text) at += grid.kernel.bytes.write(text, at, size);
      grid.put(index, grid.rows, start, at, text === null ? Kind.bare : Kind.quoted);
    }
    grid.mark(grid.rows, grid.start, line + grid.rows, grid.start);
    grid.rows++;
  }
  return grid.rows;
}
