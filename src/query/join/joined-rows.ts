import { BLOCK_ROWS } from "../../kernels/lanes.js";
import { offsetsOf, type RowSlice } from "../../rows/row-slice.js";
import { atOnce, type Work } from "../work.js";
import type { Matcher } from "./matcher.js";
import { Picks } from "./picks.js";
import type { RightBlock } from "./right-blocks.js";

/** Finds the right rows of whichever left rows are read. A slice is matched once, however it is cut up afterwards. */
export class JoinedRows {
  readonly #matcher: Matcher;
  readonly #picks: Picks;
  /** The slice last walked and, once they have been needed, the matches for each row of its span. */
  #current: { readonly rows: RowSlice; matches?: Int32Array } | undefined;
  readonly #spanMatches = new Int32Array(2 * BLOCK_ROWS);
  /** The rows that the picks are planned for. */
  #picked: RowSlice | undefined;

  constructor(matcher: Matcher, blocks: readonly RightBlock[]) {
    this.#matcher = matcher;
    this.#picks = new Picks(blocks);
  }

  /** Says that these are all of the left side's rows within their span, and are about to be read. */
  expect(rows: RowSlice): void {
    if (rows.count > 0) this.#current = { rows };
  }

  /** Finds the right rows of these left rows, which can take the reading of many blocks. */
  *prepare(rows: RowSlice): Work {
    if (this.#picked === rows) return;
    const matches = yield* this.#matchesOf(rows);
    this.#picks.plan(matches, this.#matcher.held);
    this.#picked = rows;
  }

  /** The right rows of these left rows, until the next call. */
  picksOf(rows: RowSlice): Picks {
    atOnce(this.prepare(rows));
    return this.#picks;
  }

  *#matchesOf(rows: RowSlice): Work<Int32Array> {
    const current = this.#current;
    const skipped = current ? rows.first - current.rows.first : -1;
    if (!current || skipped < 0 || skipped + rows.span > current.rows.span) return yield* this.#matcher.match(rows);
    current.matches ??= spread(yield* this.#matcher.match(current.rows), current.rows, this.#spanMatches);
    const span = current.matches.subarray(2 * skipped, 2 * (skipped + rows.span));
    return rows.mask ? compacted(span, rows) : span;
  }
}

/** The matches of a slice's rows, each at its offset in the span. */
function spread(matches: Int32Array, rows: RowSlice, span: Int32Array): Int32Array {
  if (!rows.mask) {
    span.set(matches);
    return span;
  }
  span.fill(-1, 0, 2 * rows.span);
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
