// Loops over the records of a row log, whose bytes docs/streaming.md gives. A record is a head (u32 size, u8 kind and
// a u16 check of those two), a payload of that size, and the CRC-32 of head and payload.

const HEAD: u32 = 7;
const OVERHEAD: u32 = HEAD + 4;

const SINGLE: u32 = 1;
const START: u32 = 2;
const MIDDLE: u32 = 3;
const END: u32 = 4;
const HEADER: u32 = 5;
const PREFACE: u32 = 6;

// Why `verify` stopped. The host has the same list.
const DRAINED = 0;
const BAD_HEAD = 1;
const BAD_CHECKSUM = 2;
const OUT_OF_PLACE = 3;

/** Eight tables, for taking eight bytes at a step: table `n` is the CRC of a byte and then `n` zeros. */
const TABLES: usize = memory.data(8 * 1024, 16);
for (let index: u32 = 0; index < 8 * 256; index++) {
  let crc = index < 256 ? index : load<u32>(TABLES + 4 * (index - 256));
  for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  store<u32>(TABLES + 4 * index, crc);
}

/** Where the last loop stopped. */
let stop: u32 = 0;
/** Where the last whole transaction that `verify` passed ends. */
let boundary: u32 = 0;

/** The first address that the module's own tables do not use. */
export function heapBase(): usize {
  return __heap_base;
}

/** The address of the record at which `verify` or `takeRows` stopped. */
export function stoppedAt(): u32 {
  return stop;
}

/** The last address outside a transaction that `verify` reached. */
export function lastBoundary(): u32 {
  return boundary;
}

function entry(table: u32, byte: u32): u32 {
  return load<u32>(TABLES + 1024 * table + 4 * (byte & 0xff));
}

function fold(word: u32, table: u32): u32 {
  return entry(table + 3, word) ^ entry(table + 2, word >> 8) ^ entry(table + 1, word >> 16) ^ entry(table, word >> 24);
}

function crc32(from: u32, to: u32): u32 {
  let crc: u32 = 0xffffffff;
  let at = from;
  for (; at + 8 <= to; at += 8) crc = inline.always(fold(crc ^ load<u32>(at), 4) ^ fold(load<u32>(at, 4), 0));
  if (at + 4 <= to) {
    crc = inline.always(fold(crc ^ load<u32>(at), 0));
    at += 4;
  }
  for (; at < to; at++) crc = entry(0, crc ^ load<u8>(at)) ^ (crc >> 8);
  return ~crc;
}

/** Gives both checks to records that have all else. */
export function seal(from: u32, to: u32): void {
  for (let at = from; at < to; at += OVERHEAD + load<u32>(at)) {
    const end = at + HEAD + load<u32>(at);
    store<u16>(at, crc32(at, at + 5), 5);
    store<u32>(end, crc32(at, end));
  }
}

/** Checks records, starting outside a transaction, until one is bad or is not all there. */
export function verify(from: u32, to: u32): i32 {
  let isOpen = false;
  boundary = from;
  for (stop = from; to - stop >= HEAD; ) {
    const at = stop;
    const size = load<u32>(at);
    const isWhole = <u64>size + OVERHEAD <= <u64>(to - at);
    if (!isWhole || load<u32>(at + HEAD + size) !== crc32(at, at + HEAD + size)) {
      // The head has its own check, or a damaged size would pass for a record that is still being written.
      if (load<u16>(at, 5) !== <u16>crc32(at, at + 5)) return BAD_HEAD;
      return isWhole ? BAD_CHECKSUM : DRAINED;
    }
    const kind = <u32>load<u8>(at, 4);
    if (kind !== PREFACE) {
      if (kind < SINGLE || kind > HEADER || isOpen !== (kind === MIDDLE || kind === END)) return OUT_OF_PLACE;
      isOpen = kind === START || kind === MIDDLE;
    }
    stop += OVERHEAD + size;
    if (!isOpen) boundary = stop;
  }
  return DRAINED;
}

/** Lists the addresses of verified rows at `rows`, up to `limit` of them or a record that is no row. Returns how many. */
export function takeRows(from: u32, to: u32, rows: u32, limit: u32): u32 {
  let count: u32 = 0;
  let at = from;
  for (; at < to && count < limit && <u32>load<u8>(at, 4) <= END; at += OVERHEAD + load<u32>(at)) {
    store<u32>(rows + 4 * count++, at);
  }
  stop = at;
  return count;
}

/**
 * Sets each row's entry in `used` to the size of the fixed fields. Returns the first row that is shorter than that,
 * or else `count`.
 */
export function startRows(rows: u32, count: u32, used: u32, fixedSize: u32): u32 {
  for (let row: u32 = 0; row < count; row++) {
    if (load<u32>(load<u32>(rows + 4 * row)) < fixedSize) return row;
    store<u32>(used + 4 * row, fixedSize);
  }
  return count;
}

/** The first row that has bytes which no field used, or else `count`. */
export function finishRows(rows: u32, count: u32, used: u32): u32 {
  for (let row: u32 = 0; row < count; row++) {
    if (load<u32>(load<u32>(rows + 4 * row)) !== load<u32>(used + 4 * row)) return row;
  }
  return count;
}

function gatherAs<T>(rows: u32, count: u32, field: u32, out: u32): void {
  for (let row: u32 = 0; row < count; row++) {
    store<T>(out + row * sizeof<T>(), load<T>(load<u32>(rows + 4 * row) + field, HEAD));
  }
}

/** Copies the `width` bytes that lie `field` bytes into each row to the array at `out`. */
export function gather(rows: u32, count: u32, field: u32, width: u32, out: u32): void {
  if (width === 8) gatherAs<u64>(rows, count, field, out);
  else if (width === 4) gatherAs<u32>(rows, count, field, out);
  else if (width === 2) gatherAs<u16>(rows, count, field, out);
  else gatherAs<u8>(rows, count, field, out);
}

/**
 * Copies each row's next variable value to `out`, and turns the lengths at `ends` into ends, inverted for null.
 * Returns the first row that is too short for its value, or else `count`.
 */
export function gatherBytes(rows: u32, count: u32, used: u32, ends: u32, out: u32): u32 {
  let end: u32 = 0;
  for (let row: u32 = 0; row < count; row++) {
    const length = load<u32>(ends + 4 * row);
    if (length === u32.MAX_VALUE) {
      store<u32>(ends + 4 * row, ~end);
      continue;
    }
    const record = load<u32>(rows + 4 * row);
    const start = load<u32>(used + 4 * row);
    if (length > load<u32>(record) - start) return row;
    memory.copy(out + end, record + HEAD + start, length);
    end += length;
    store<u32>(used + 4 * row, start + length);
    store<u32>(ends + 4 * row, end);
  }
  return count;
}
