import { offsetsOf, type RowSlice } from "../../rows/row-slice.js";
import type { Matcher } from "./matcher.js";
import { Picks } from "./picks.js";
import type { RightBlock } from "./right-blocks.js";

/** Finds the right rows of whichever left rows are read. A slice is matched once, however it is cut up afterwards. */
export class JoinedRows {
  readonly #matcher: Matcher;
  readonly #blocks: readonly RightBlock[];
  /** The slice last walked and, once they have been needed, the matches for each row of its span. */
  #current: { readonly rows: RowSlice; matches?: Int32Array } | undefined;
  #picked: { readonly rows: RowSlice; readonly picks: Picks } | undefined;

  constructor(matcher: Matcher, blocks: readonly RightBlock[]) {
    this.#matcher = matcher;
    this.#blocks = blocks;
  }

  /** Says that these are all of the left side's rows within their span, and are about to be read. */
  expect(rows: RowSlice): void {
    if (rows.count > 0) this.#current = { rows };
  }

  /** The right rows of these left rows. */
  picksOf(rows: RowSlice): Picks {
    if (this.#picked?.rows !== rows) this.#picked = { rows, picks: new Picks(this.#matchesOf(rows), this.#blocks) };
    return this.#picked.picks;
  }

  #matchesOf(rows: RowSlice): Int32Array {
    const current = this.#current;
    const skipped = current ? rows.first - current.rows.first : -1;
    if (!current || skipped < 0 || skipped + rows.span > current.rows.span) return this.#matcher.match(rows);
    current.matches ??= spread(this.#matcher.match(current.rows), current.rows);
    const span = current.matches.subarray(2 * skipped, 2 * (skipped + rows.span));
    return rows.mask ? compacted(span, rows) : span;
  }
}

/** The matches of a slice's rows, each at its offset in the span. */
function spread(matches: Int32Array, rows: RowSlice): Int32Array {
  if (!rows.mask) return matches.slice();
  const span = new Int32Array(2 * rows.span).fill(-1);
  const offsets = offsetsOf(rows);
  for (let row = 0; row < offsets.length; row++) {
    span[2 * offsets[row]] = matches[2 * row];
    span[2 * offsets[row] + 1] = matches[2 * row + 1];
  }
  return span;
}

function compacted(span: Int32Array, rows: RowSlice): Int32Array {
  const matches = new Int32Array(2 * rows.count);
  const offsets = offsetsOf(rows);
  for (let row = 0; row < offsets.length; row++) {
    matches[2 * row] = span[2 * offsets[row]];
    matches[2 * row + 1] = span[2 * offsets[row] + 1];
  }
  return matches;
}
