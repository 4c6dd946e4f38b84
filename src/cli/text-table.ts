import stringWidth from "string-width";
import { printable } from "./terminal.js";

/** Lays out rows of cells in aligned columns, as lines. `isRight` says which columns hold numbers. */
export function alignColumns(rows: readonly (readonly string[])[], isRight: readonly boolean[] = []): string[] {
  const cells = rows.map((row) => row.map(printable).map((text) => ({ text, width: stringWidth(text) })));
  const widths = (cells[0] ?? []).map((_, column) => cells.reduce((most, row) => Math.max(most, row[column].width), 0));
  return cells.map((row) => {
    const padded = row.map(({ text, width }, column) => {
      const padding = " ".repeat(widths[column] - width);
      return isRight[column] ? padding + text : text + padding;
    });
    return padded.join("  ").trimEnd();
  });
}
