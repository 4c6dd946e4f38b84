// Parquet's bit-packed encodings. The caller lays out memory from HEAP on, and leaves 16 spare bytes after each area.

export const HEAP: usize = (__heap_base + 15) & ~15;

/** How we divide delta-coded values. */
const DELTA_BLOCK = 256;
const MINIBLOCKS = 4;
const MINIBLOCK = DELTA_BLOCK / MINIBLOCKS;
const DELTAS: usize = memory.data(DELTA_BLOCK * 8, 16);

/** The next byte to read or write. */
let cursor: usize = 0;

function readVarint(): u64 {
  let value: u64 = 0;
  for (let shift: u64 = 0; shift < 70; shift += 7) {
    const byte = <u64>load<u8>(cursor++);
    value |= (byte & 0x7f) << shift;
    if (byte < 0x80) break;
  }
  return value;
}

function writeVarint(value: u64): void {
  for (; value >= 0x80; value >>= 7) store<u8>(cursor++, <u8>(value | 0x80));
  store<u8>(cursor++, <u8>value);
}

function readZigzag(): u64 {
  const value = readVarint();
  return (value >> 1) ^ (0 - (value & 1));
}

function writeZigzag(value: i64): void {
  writeVarint(<u64>((value << 1) ^ (value >> 63)));
}

/** Packs values of `width` bits at the cursor, lowest bit first. */
function pack<T>(from: usize, count: i32, width: i32): void {
  let to = cursor;
  let word: u64 = 0;
  let bits = 0;
  for (let index = 0; index < count; index++) {
    const value = <u64>load<T>(from + <usize>index * sizeof<T>());
    word |= value << (<u64>bits);
    bits += width;
    if (bits < 64) continue;
    store<u64>(to, word);
    to += 8;
    bits -= 64;
    word = bits === 0 ? 0 : value >> <u64>(width - bits);
  }
  store<u64>(to, word);
  cursor = to + <usize>((bits + 7) >> 3);
}

/** Writes 32-bit values, with zeros after them up to a multiple of 8, as one run. Returns where it ends. */
export function packRun(from: usize, count: i32, width: i32, to: usize): usize {
  const first = load<u32>(from);
  let same = 1;
  while (same < count && load<u32>(from + 4 * <usize>same) === first) same++;
  cursor = to;
  if (same >= count) {
    writeVarint((<u64>count) << 1);
    store<u32>(cursor, first);
    return cursor + <usize>((width + 7) >> 3);
  }
  const groups = (count + 7) >> 3;
  writeVarint(((<u64>groups) << 1) | 1);
  pack<u32>(from, 8 * groups, width);
  return cursor;
}

/** Reads repeated and packed runs as 32-bit values. Returns the greatest, or -1 if the bytes end too soon. */
export function unpackRuns(from: usize, end: usize, width: i32, to: usize, count: i32): f64 {
  const mask = ((<u64>1) << (<u64>width)) - 1;
  const full = to + 4 * <usize>count;
  let greatest: u32 = 0;
  cursor = from;
  while (to < full) {
    if (cursor >= end) return -1;
    const header = <u64>(<u32>readVarint());
    const isPacked = (header & 1) === 1;
    const length = min<u64>(isPacked ? 8 * (header >> 1) : header >> 1, <u64>((full - to) >> 2));
    const size = ((isPacked ? length : 1) * <u64>width + 7) >> 3;
    if (<u64>cursor + size > <u64>end) return -1;
    const start = cursor;
    const step = isPacked ? <u64>width : 0;
    for (let bit: u64 = 0, stop = to + 4 * <usize>length; to < stop; to += 4, bit += step) {
      const value = <u32>((load<u64>(start + <usize>(bit >> 3)) >> (bit & 7)) & mask);
      store<u32>(to, value);
      greatest = max(greatest, value);
    }
    cursor += <usize>size;
  }
  return <f64>greatest;
}

/** Sets each of `count` values of 8 bytes, or else of 4, to the entry that its 32-bit id chooses. */
export function lookUp(entries: usize, size: i32, ids: usize, count: i32, to: usize): void {
  const end = ids + 4 * <usize>count;
  if (size === 8) for (; ids < end; ids += 4, to += 8) store<u64>(to, load<u64>(entries + 8 * <usize>load<u32>(ids)));
  else for (; ids < end; ids += 4, to += 4) store<u32>(to, load<u32>(entries + 4 * <usize>load<u32>(ids)));
}

function packDeltas<T>(from: usize, count: i32, to: usize): usize {
  cursor = to;
  writeVarint(DELTA_BLOCK);
  writeVarint(MINIBLOCKS);
  writeVarint(count);
  writeZigzag(count > 0 ? <i64>load<T>(from) : 0);
  for (let first = 1; first < count; first += DELTA_BLOCK) {
    const length = min(DELTA_BLOCK, count - first);
    let least = i64.MAX_VALUE;
    for (let index = 0; index < length; index++) {
      const at = from + <usize>(first + index) * sizeof<T>();
      // Differences wrap around in the width of the values, as the reader's sums do.
      const delta = <i64>(load<T>(at) - load<T>(at - sizeof<T>()));
      store<i64>(DELTAS + 8 * index, delta);
      least = min(least, delta);
    }
    writeZigzag(least);
    const widths = cursor;
    store<u32>(widths, 0);
    cursor += MINIBLOCKS;
    for (let start = 0; start < length; start += MINIBLOCK) {
      let bits: u64 = 0;
      for (let index = start; index < start + MINIBLOCK; index++) {
        const excess = index < length ? <u64>(load<i64>(DELTAS + 8 * index) - least) : 0;
        store<u64>(DELTAS + 8 * index, excess);
        bits |= excess;
      }
      const width = 64 - <i32>clz(bits);
      store<u8>(widths + start / MINIBLOCK, <u8>width);
      pack<u64>(DELTAS + 8 * start, MINIBLOCK, width);
    }
  }
  return cursor;
}

/** Delta-codes integers of `size` bytes. Returns where they end. */
export function delta(from: usize, count: i32, size: i32, to: usize): usize {
  return size === 8 ? packDeltas<i64>(from, count, to) : packDeltas<i32>(from, count, to);
}

function unpackDeltas<T>(from: usize, end: usize, to: usize, count: i32): usize {
  // A varint may run past `end`, but no further than the spare bytes.
  cursor = from;
  const block = readVarint();
  if (cursor > end) return 0;
  const miniblocks = readVarint();
  if (cursor > end || miniblocks === 0 || block > 1 << 24 || miniblocks > block) return 0;
  if (readVarint() !== <u64>count || cursor > end) return 0;
  const length = <usize>(block / miniblocks);
  const full = to + <usize>count * sizeof<T>();
  let value = readZigzag();
  store<T>(to, <T>value);
  to += sizeof<T>();
  while (to < full) {
    if (cursor > end) return 0;
    const least = readZigzag();
    let widths = cursor;
    cursor += <usize>miniblocks;
    if (cursor > end) return 0;
    for (const widthsEnd = cursor; widths < widthsEnd && to < full; widths++) {
      const width = <usize>load<u8>(widths);
      const stop = min(full, to + length * sizeof<T>());
      const start = cursor;
      if (width > 64 || start + ((((stop - to) / sizeof<T>()) * width + 7) >> 3) > end) return 0;
      const mask = width === 64 ? u64.MAX_VALUE : ((<u64>1) << (<u64>width)) - 1;
      for (let bit: usize = 0; to < stop; to += sizeof<T>(), bit += width) {
        const shift = <u64>(bit & 7);
        let word = load<u64>(start + (bit >> 3)) >> shift;
        if (shift + width > 64) word |= (<u64>load<u8>(start + (bit >> 3) + 8)) << (64 - shift);
        value += least + (word & mask);
        store<T>(to, <T>value);
      }
      cursor = min(end, start + ((length * width) >> 3));
    }
  }
  return cursor > end ? 0 : cursor;
}

/** Reads exactly `count` delta-coded integers of `size` bytes. Returns where they end, or 0 if they are malformed. */
export function undelta(from: usize, end: usize, size: i32, to: usize, count: i32): usize {
  return size === 8 ? unpackDeltas<i64>(from, end, to, count) : unpackDeltas<i32>(from, end, to, count);
}
