import { quote, SplayedError } from "../errors.js";

const MOST_LISTED = 20;

/** A sentence that offers the name nearest to a mistyped one or, if none is near, lists what there is. */
export function suggest(name: string, candidates: readonly string[], plural: string): string {
  const typed = name.slice(0, 100).toLowerCase();
  let nearest: string | undefined;
  let least = Math.max(2, typed.length / 3 + 1);
  for (const candidate of candidates) {
    const distance = editDistance(typed, candidate.slice(0, 100).toLowerCase());
    if (distance < least && distance < typed.length) [nearest, least] = [candidate, distance];
  }
  if (nearest !== undefined) return `Did you mean ${quote(nearest)}?`;
  if (candidates.length === 0) return `There are no ${plural}.`;
  const more = candidates.length > MOST_LISTED ? ` and ${candidates.length - MOST_LISTED} more` : "";
  return `The ${plural} are ${candidates.slice(0, MOST_LISTED).map(quote).join(", ")}${more}.`;
}

/** The error for a column name that is not among `columns`. */
export function unknownColumn(name: string, columns: Iterable<string>): SplayedError {
  const advice = suggest(String(name), [...columns], "columns");
  return new SplayedError("UNKNOWN_COLUMN", `There is no column ${quote(name)}. ${advice}`, { column: name });
}

function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
    }
    above = row;
  }
  return above[b.length];
}
