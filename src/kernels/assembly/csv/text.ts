import { endOf, isAbsent, NESTED, startOf } from "./cell";

/** A slot of a symbol cache: 32 bytes of text padded with zeros, its length plus one, and its id. Zeros when free. */
const SLOT_BYTES: u32 = 40;
const LONGEST_CACHED: u32 = 32;

/** The sixteen bytes at `start`, with zeros for all but the first `length`, which may be negative. */
@inline
function padded(start: u32, length: i32): v128 {
  const lanes = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  return v128.and(v128.load(start), i8x16.lt_s(lanes, i8x16.splat(<i8>length)));
}

/** The slot that holds this text, or the free one where it belongs. The host keeps half of the slots free. */
@inline
function findSlot(cache: u32, slots: u32, start: u32, length: i32): u32 {
  const low = padded(start, length);
  const high = padded(start + 16, length - 16);
  const mixed = i64x2.add(low, i64x2.shl(high, 1));
  const folded = (<u64>i64x2.extract_lane(mixed, 0) * 0x9e3779b97f4a7c15) ^ <u64>i64x2.extract_lane(mixed, 1);
  let index = <u32>(((folded ^ (folded >> 32)) * 0xd6e8feb86659fd93) >> 40);
  let slot: u32;
  do {
    slot = cache + (index++ & (slots - 1)) * SLOT_BYTES;
  } while (
    load<i32>(slot, 32) != 0 &&
    (load<i32>(slot, 32) != length + 1 ||
      v128.any_true(v128.or(v128.xor(v128.load(slot), low), v128.xor(v128.load(slot, 16), high))))
  );
  return slot;
}

/** Whether a cell's text can be in a cache. A nested value is always shown to the host. */
@inline
function isCacheable(cell: u32): bool {
  return endOf(cell) - startOf(cell) <= LONGEST_CACHED && !(load<u32>(cell, 4) & NESTED);
}

/** Reads the ids of text that the cache holds. Null is -1. */
export function readSymbols(
  cells: u32,
  stride: u32,
  row: u32,
  rows: u32,
  out: u32,
  cache: u32,
  slots: u32,
): u32 {
  for (let cell = cells + row * stride; row < rows; row++, cell += stride) {
    let id = -1;
    if (!isAbsent(cell)) {
      if (!isCacheable(cell)) break;
      const slot = findSlot(cache, slots, startOf(cell), endOf(cell) - startOf(cell));
      if (load<i32>(slot, 32) == 0) break;
      id = load<i32>(slot, 36);
    }
    store<i32>(out + 4 * row, id);
  }
  return row;
}

/** Puts a cell's text in the cache, and says whether that took a slot. */
export function rememberSymbol(cell: u32, id: i32, cache: u32, slots: u32): bool {
  if (!isCacheable(cell)) return false;
  const start = startOf(cell);
  const length = <i32>(endOf(cell) - start);
  const slot = findSlot(cache, slots, start, length);
  v128.store(slot, padded(start, length));
  v128.store(slot, padded(start + 16, length - 16), 16);
  store<i32>(slot, length + 1, 32);
  store<i32>(slot, id, 36);
  return true;
}

/** Copies text to `bytes`, back to back, and where each value ends to `out`. Says whether any value was nested. */
export function readStrings(cells: u32, stride: u32, rows: u32, out: u32, bytes: u32): bool {
  let size: u32 = 0;
  let kinds: u32 = 0;
  for (let row: u32 = 0, cell = cells; row < rows; row++, cell += stride) {
    const start = startOf(cell);
    const length = endOf(cell) - start;
    for (let done: u32 = 0; done < length; done += 16) v128.store(bytes + size + done, v128.load(start + done));
    size += length;
    kinds |= load<u32>(cell, 4);
    store<u32>(out + 4 * row, isAbsent(cell) ? ~size : size);
  }
  return (kinds & NESTED) != 0;
}
