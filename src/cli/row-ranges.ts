import type { Problem } from "../maintenance/problem.js";
import { counted } from "./terminal.js";

/** Rows of a location in words, counted from 0 with both ends included. */
export function describeRows(rows: Problem["rows"]): string {
  if (rows === "all") return "all rows";
  if (rows.length === 0) return "no rows";
  const total = rows.reduce((sum, { from, to }) => sum + to - from, 0);
  return `${counted(total, "row")} (${rows.map(({ from, to }) => `${from} to ${to - 1}`).join(", ")})`;
}
