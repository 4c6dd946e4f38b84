// Seeded CSV files for the benchmarks that do not use the tape.
import { closeSync, openSync, writeSync } from "node:fs";

/** Whole numbers below a bound, the same in every run. */
export function randomFrom(seed) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  return (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * bound);
  };
}

/** So many milliseconds into 2024-03-04, as text. */
export const timeAt = (millis) => new Date(Date.UTC(2024, 2, 4) + millis).toISOString();

/** Writes a table's file. `cellsOf` gives each row's cells. */
export function writeCsv(table, rows, cellsOf) {
  const fd = openSync(table.csv, "w");
  let text = `${Object.keys(table.columns)}\n`;
  for (let row = 0; row < rows; row++) {
    text += `${cellsOf(row)}\n`;
    if (text.length < 2 ** 20 && row < rows - 1) continue;
    writeSync(fd, text);
    text = "";
  }
  closeSync(fd);
  return table;
}
