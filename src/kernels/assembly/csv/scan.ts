import { CELL_BYTES, matches, QUOTED } from "./cell";
import { scanPlain } from "./plain-scan";
import { CR, LF, QUOTE, Scan } from "./scan-state";

const SPACE: u32 = 0x20;

// Why a scan stopped. The host has the same list.
const FULL = 0;
const DRAINED = 1;
const IRREGULAR = 2;
const UNCLOSED_QUOTE = 3;
const TEXT_AFTER_QUOTE = 4;

@inline
function separators16(at: u32, delimiter: v128): u64 {
  const bytes = v128.load(at);
  const breaks = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>LF)), i8x16.eq(bytes, i8x16.splat(<i8>CR)));
  return <u64>i8x16.bitmask(v128.or(breaks, i8x16.eq(bytes, delimiter)));
}

/** One bit for each of 64 bytes that is a delimiter or a line break. */
@inline
function separators(at: u32, delimiter: v128): u64 {
  return (
    separators16(at, delimiter) |
    (separators16(at + 16, delimiter) << 16) |
    (separators16(at + 32, delimiter) << 32) |
    (separators16(at + 48, delimiter) << 48)
  );
}

let quotedBreaks: u32 = 0;
let hasDoubledQuote = false;

/** The quote that closes text starting at `at`, or `end` if there is none. Counts the line breaks on the way. */
function closingQuote(at: u32, end: u32): u32 {
  hasDoubledQuote = false;
  while (at < end) {
    const bytes = v128.load(at);
    const found = matches(bytes, QUOTE) | matches(bytes, LF) | matches(bytes, CR);
    if (found == 0) {
      at += 16;
      continue;
    }
    at += ctz(found);
    if (at >= end) break;
    const byte = <u32>load<u8>(at);
    const next = <u32>load<u8>(at, 1);
    if (byte == QUOTE) {
      if (next != QUOTE) return at;
      hasDoubledQuote = true;
      at++;
    } else if (byte == LF || next != LF) {
      quotedBreaks++;
    }
    at++;
  }
  return end;
}

/** Copies quoted text to `to` with each doubled quote made single, and returns where the copy ends. */
function undouble(from: u32, end: u32, to: u32): u32 {
  while (from < end) {
    const byte = <u32>load<u8>(from);
    store<u8>(to++, byte);
    from += byte == QUOTE ? 2 : 1;
  }
  return to;
}

/**
 * Turns records into rows of cells until the rows are full, the text runs out, or a record needs the host: one that
 * is malformed, blank or not `width` cells wide. An irregular record is passed, with its cells left in the next row.
 */
export function scan(state: Scan): i32 {
  const end = state.end;
  const delimiter = state.delimiter;
  const delimiters = i8x16.splat(<i8>delimiter);
  const isPadded = state.isPadded != 0;
  const width = state.width;
  const mostCells = state.mostCells;
  // This line break ends every search, so that no inner loop tests for the end of the text.
  store<u8>(end, LF);

  let at = state.position;
  let base = at;
  let pending = separators(base, delimiters);
  for (let row = state.row; row < state.rowLimit; state.row = ++row) {
    if (at >= state.plainFrom && !isPadded) {
      while (scanPlain(state)) if (state.row == state.rowLimit) return FULL;
      row = state.row;
      pending = separators((base = at = state.position), delimiters);
    }
    const recordStart = at;
    const cells = state.cells + row * width * CELL_BYTES;
    let spare = state.spare;
    let count: u32 = 0;
    let stop: u32;
    store<u32>(state.marks + 12 * row, recordStart);
    store<u32>(state.marks + 12 * row, state.line, 4);
    if (at >= end) return DRAINED;
    quotedBreaks = 0;

    do {
      if (isPadded) while (load<u8>(at) == SPACE) at++;
      let textStart = at;
      let textEnd: u32;
      if (load<u8>(at) == QUOTE) {
        textEnd = closingQuote(++textStart, end);
        if (textEnd == end) return state.isLast ? UNCLOSED_QUOTE : DRAINED;
        stop = textEnd + 1;
        while (load<u8>(stop) == SPACE && delimiter != SPACE) stop++;
        const after = <u32>load<u8>(stop);
        if (after != delimiter && after != LF && after != CR) return TEXT_AFTER_QUOTE;
        if (hasDoubledQuote) {
          const copy = spare;
          textEnd = spare = undouble(textStart, textEnd, copy);
          textStart = copy;
        }
        textEnd |= QUOTED;
        if (stop - base >= 64) pending = separators((base = stop), delimiters);
        pending &= (u64.MAX_VALUE << 1) << <u64>(stop - base);
      } else {
        while (pending == 0) pending = separators((base += 64), delimiters);
        textEnd = stop = base + <u32>ctz(pending);
        pending &= pending - 1;
        if (isPadded) while (textEnd > textStart && load<u8>(textEnd - 1) == SPACE) textEnd--;
      }
      if (count < mostCells) store<u64>(cells + count * CELL_BYTES, ((<u64>textEnd) << 32) | textStart);
      count++;
      at = stop + 1;
    } while (load<u8>(stop) == delimiter);

    const isReturn = load<u8>(stop) == CR;
    // More text may go on with this cell, or bring the second half of a CRLF.
    if (stop + <u32>isReturn >= end && !state.isLast) return DRAINED;
    if (isReturn && load<u8>(at) == LF) {
      if (pending == 0) pending = separators((base += 64), delimiters);
      pending &= pending - 1;
      at++;
    }
    store<u32>(state.marks + 12 * row, stop, 8);
    state.position = min(at, end);
    state.line += 1 + quotedBreaks;
    state.spare = spare;
    if (count != width || stop - recordStart < width || (isPadded && load<u32>(cells) == load<u32>(cells, 4))) {
      state.cellCount = count;
      return IRREGULAR;
    }
  }
  return FULL;
}
