import { endOf, isAbsent, NESTED, startOf } from "./cell";

/** A slot of a symbol cache: 32 bytes of text padded with zeros, its length plus one, and its id. Zeros when free. */
const SLOT_BYTES: u32 = 40;
const LONGEST_CACHED: u32 = 32;
const SCRAMBLER: u64 = 0x9e3779b97f4a7c15;

/** Thirty-two bytes of ones and then as many of zeros, so that a load from the right place masks any length. */
const MASKS = <u32>memory.data<i64>([-1, -1, -1, -1, 0, 0, 0, 0]);

/** Eight bytes of text from `offset` on, with zeros past its length. */
@inline
function wordOf(start: u32, length: u32, offset: u32): u64 {
  return load<u64>(start + offset) & load<u64>(MASKS + LONGEST_CACHED - length + offset);
}

/** The slot that holds this text, or the free one where it belongs. The host keeps at least half of the slots free. */
@inline
function findSlot(cache: u32, slots: u32, start: u32, length: u32): u32 {
  const first = wordOf(start, length, 0);
  let second: u64 = 0;
  let third: u64 = 0;
  let fourth: u64 = 0;
  let folded = first;
  if (length > 8) {
    second = wordOf(start, length, 8);
    third = wordOf(start, length, 16);
    fourth = wordOf(start, length, 24);
    folded += rotl(second * SCRAMBLER, 17) + rotl(third * SCRAMBLER, 31) + rotl(fourth * SCRAMBLER, 47);
  }
  let index = <u32>(((folded ^ (folded >> 29)) * SCRAMBLER) >> (33 + <u64>clz(slots)));
  while (true) {
    const slot = cache + (index++ & (slots - 1)) * SLOT_BYTES;
    const stored = load<u32>(slot, 32);
    if (stored == length + 1 && load<u64>(slot) == first) {
      if (length <= 8) return slot;
      if (load<u64>(slot, 8) == second && load<u64>(slot, 16) == third && load<u64>(slot, 24) == fourth) return slot;
    }
    if (stored == 0) return slot;
  }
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
  const length = endOf(cell) - start;
  const slot = findSlot(cache, slots, start, length);
  for (let offset: u32 = 0; offset < LONGEST_CACHED; offset += 8) store<u64>(slot + offset, wordOf(start, length, offset));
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
