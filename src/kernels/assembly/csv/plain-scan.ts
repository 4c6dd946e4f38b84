// Most text is plain: no quotes, and every line has the right number of cells. That can be cut up with no branch for
// each cell, and checked afterwards.

import { CELL_BYTES } from "./cell";
import { CR, LF, QUOTE, Scan } from "./scan-state";

/** So much is cut at once. It stays in the first cache, with its cells, until it has been checked. */
const STRETCH_BYTES: u32 = 8192;
/** After text that was not plain, so much is left to the general scanner. */
const PAUSE_BYTES: u32 = 1 << 18;

@inline
function cuts16(at: u32, delimiters: v128): u64 {
  const bytes = v128.load(at);
  return <u64>i8x16.bitmask(v128.or(i8x16.eq(bytes, i8x16.splat(<i8>LF)), i8x16.eq(bytes, delimiters)));
}

/** Ends a cell at the lowest of these cuts, and starts the next after it. Returns the other cuts. */
@inline
function cut(cell: u32, bases: u64, cuts: u64): u64 {
  store<u64>(cell, bases + ctz(cuts) * 0x1_00000001, 4);
  return cuts & (cuts - 1);
}

/** Makes cells from `cell` on, to a little past `cellsEnd` at most. Returns where the last whole one ends. */
function cutCells(at: u32, end: u32, delimiter: u32, cell: u32, cellsEnd: u32): u32 {
  const delimiters = i8x16.splat(<i8>delimiter);
  store<u32>(cell, at);
  for (; at + 64 <= end && cell < cellsEnd; at += 64) {
    let cuts =
      cuts16(at, delimiters) |
      (cuts16(at + 16, delimiters) << 16) |
      (cuts16(at + 32, delimiters) << 32) |
      (cuts16(at + 48, delimiters) << 48);
    const next = cell + <u32>popcnt(cuts) * CELL_BYTES;
    const bases = (<u64>at) | ((<u64>(at + 1)) << 32);
    // How many there are cannot be predicted, so they go in fives, and those too many are overwritten.
    for (; cell < next; cell += 5 * CELL_BYTES) {
      cuts = cut(cell, bases, cuts);
      cuts = cut(cell + CELL_BYTES, bases, cuts);
      cuts = cut(cell + 2 * CELL_BYTES, bases, cuts);
      cuts = cut(cell + 3 * CELL_BYTES, bases, cuts);
      cuts = cut(cell + 4 * CELL_BYTES, bases, cuts);
    }
    cell = next;
  }
  return cell;
}

@inline
function specials(at: u32): u32 {
  const bytes = v128.load(at);
  const breaks = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>LF)), i8x16.eq(bytes, i8x16.splat(<i8>CR)));
  return i8x16.bitmask(v128.or(breaks, i8x16.eq(bytes, i8x16.splat(<i8>QUOTE))));
}

/** How many bytes are a quote or part of a line break. */
function countSpecials(at: u32, end: u32): u32 {
  let count: u32 = 0;
  for (; at + 32 <= end; at += 32) count += popcnt(specials(at) | (specials(at + 16) << 16));
  return count + popcnt((specials(at) | (specials(at + 16) << 16)) & ((1 << (end - at)) - 1));
}

/** Takes the plain records of the next stretch, just as `scan` would, and says whether there were any. */
export function scanPlain(state: Scan): bool {
  const from = state.position;
  if (from < state.plainFrom) return false;
  const width = state.width;
  const rowBytes = width * CELL_BYTES;
  const first = state.cells + state.row * rowBytes;
  const most = state.cells + state.rowLimit * rowBytes;
  const cellsEnd = min(most, cutCells(from, min(state.end, from + STRETCH_BYTES), state.delimiter, first, most));

  let at = from;
  let line = state.line;
  let mark = state.marks + 12 * state.row;
  let breakBytes: u32 = 0;
  let rowEnd = first + rowBytes;
  for (; rowEnd <= cellsEnd; rowEnd += rowBytes, mark += 12) {
    const feed = load<u32>(rowEnd - 4);
    const stop = feed - <u32>(feed > at && load<u8>(feed - 1) == CR);
    if (load<u8>(feed) != LF || stop - at < width) break;
    store<u32>(rowEnd - 4, stop);
    store<u32>(mark, at);
    store<u32>(mark, line++, 4);
    store<u32>(mark, stop, 8);
    at = feed + 1;
    breakBytes += at - stop;
  }

  // With no special bytes but the rows' own breaks, every other cut was a delimiter, and none was quoted.
  const isTaken = at > from && countSpecials(from, at) == breakBytes;
  if (!isTaken || rowEnd <= cellsEnd) state.plainFrom = at + PAUSE_BYTES;
  if (!isTaken) return false;
  state.row += line - state.line;
  state.line = line;
  state.position = at;
  return true;
}
