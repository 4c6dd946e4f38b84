// The loops of an as-of join. A batch of left rows is laid out by key, then time. Right rows may come in any order: each
// is offered to the first left row of its key that is not earlier, which keeps the latest that it is offered. At the
// end, a left row that was offered nothing takes the match of the one before it.
//
// A right row is named by its block in the high half of an i64 and its position in the low, so later rows are greater.

const BLOCK_ROWS = 16384;
const NO_TIME = i64.MIN_VALUE;
const NO_ROW: i64 = -1;

/** The times, and the slots of the keys, of the rows in hand. */
export const TIMES: usize = memory.data(BLOCK_ROWS * 8, 16);
export const SLOTS: usize = memory.data(BLOCK_ROWS * 4, 16);
/** The positions of the left rows, ascending by time. */
export const ORDER: usize = memory.data(BLOCK_ROWS * 4, 16);
/** By the position of a left row, its right row. */
export const MATCHES: usize = memory.data(BLOCK_ROWS * 8, 16);
/** The names of the right rows in hand, when they come from many blocks. */
export const NAMES: usize = memory.data(BLOCK_ROWS * 8, 16);
/** A bit for each slot that a right block may have. Slots that are 1024 apart share one. */
export const PRESENT: usize = memory.data(128, 16);

/** A left row, and the latest right row that it has been offered. */
@unmanaged
class Entry {
  time: i64;
  bestTime: i64;
  bestRow: i64;
  position: i32;
  key: Key;
}

/** A key's entries run from `first` up to `end`, between one that is earlier than any row and one that is not. */
@unmanaged
class Key {
  first: usize;
  end: usize;
  /** Where the last offer went. */
  cursor: usize;
  /** The last entry that the blocks still to come can reach. While entries are being counted, how many there are. */
  top: usize;
  /** The history: its latest row in all the blocks that have been remembered. */
  lastTime: i64;
  lastRow: i64;
  /** During a merge, the position of its latest row so far, or -1. */
  seen: i32;
}

const ENTRY: usize = 32;
const KEY: usize = 40;
const ENTRIES = memory.data((3 * BLOCK_ROWS + 2) * 32, 32);
/** Takes the offers to keys that the batch does not have. */
const DISCARD = ENTRIES + ENTRY;
/** The entries, ascending by time. */
const TIMELINE = memory.data(BLOCK_ROWS * 4, 16);
/** Lists of slots: those of the batch, and those of them that a block may still serve, with and without the history. */
const BATCH = memory.data(BLOCK_ROWS * 4, 16);
const COVERED = memory.data(BLOCK_ROWS * 4, 16);
const UNCOVERED = memory.data(BLOCK_ROWS * 4, 16);
const KEYS = (__heap_base + 31) & ~31;

let keyCount = 0;
let entryCount = 0;
let batchCount = 0;
let coveredCount = 0;
let uncoveredCount = 0;
let tolerance: u64 = 0;

function entryAt(address: usize): Entry {
  return changetype<Entry>(address);
}

function keyOf(slot: i32): Key {
  return changetype<Key>(KEYS + <usize>slot * KEY);
}

function item(list: usize, index: i32): i32 {
  return load<i32>(list + 4 * <usize>index);
}

function setItem(list: usize, index: i32, value: i32): void {
  store<i32>(list + 4 * <usize>index, value);
}

function timeAt(position: i32): i64 {
  return load<i64>(TIMES + 8 * <usize>position);
}

function setEntry(address: usize, time: i64): void {
  const entry = entryAt(address);
  entry.time = time;
  entry.bestTime = NO_TIME;
  entry.bestRow = NO_ROW;
}

/** Makes room for this many keys, which may grow the memory. False if it cannot. */
export function reserve(keys: i32): bool {
  const pages = <i32>((KEYS + <usize>keys * KEY) >> 16) + 1 - memory.size();
  if (pages > 0 && memory.grow(pages) < 0) return false;
  for (; keyCount < keys; keyCount++) {
    keyOf(keyCount).cursor = DISCARD;
    keyOf(keyCount).lastTime = NO_TIME;
    keyOf(keyCount).seen = -1;
  }
  return true;
}

/** Lays out the left rows. One with a negative slot or no time is left out. True if the history had to be dropped. */
export function startBatch(rows: i32, longestGap: u64): bool {
  tolerance = longestGap;
  clearBatch();
  memory.fill(MATCHES, 0xff, 8 * <usize>rows);
  for (let position = 0; position < rows; position++) {
    if (timeAt(position) === NO_TIME) setItem(SLOTS, position, -1);
    const slot = item(SLOTS, position);
    if (slot >= 0 && keyOf(slot).top++ === 0) setItem(BATCH, batchCount++, slot);
  }
  let next = DISCARD + ENTRY;
  for (let index = 0; index < batchCount; index++) {
    const key = keyOf(item(BATCH, index));
    key.first = key.cursor = key.end = next + ENTRY;
    setEntry(next, NO_TIME);
    next = key.first + key.top * ENTRY;
    key.top = next - ENTRY;
    setEntry(next, i64.MAX_VALUE);
    next += ENTRY;
  }
  for (let index = 0; index < rows; index++) {
    const position = item(ORDER, index);
    if (item(SLOTS, position) < 0) continue;
    const key = keyOf(item(SLOTS, position));
    setEntry(key.end, timeAt(position));
    entryAt(key.end).position = position;
    entryAt(key.end).key = key;
    setItem(TIMELINE, entryCount++, <i32>key.end);
    key.end += ENTRY;
  }
  return applyHistory();
}

function clearBatch(): void {
  entryCount = 0;
  setEntry(ENTRIES, NO_TIME);
  setEntry(DISCARD, i64.MAX_VALUE);
  for (; batchCount > 0; batchCount--) {
    const key = keyOf(item(BATCH, batchCount - 1));
    key.cursor = DISCARD;
    key.top = 0;
  }
}

/** The history stands in for its blocks only for a key whose left rows are all past it. If few are, it is dropped. */
function applyHistory(): bool {
  coveredCount = uncoveredCount = 0;
  for (let index = 0; index < batchCount; index++) {
    const slot = item(BATCH, index);
    const key = keyOf(slot);
    if (key.lastTime !== NO_TIME) offer(key, key.lastTime, key.lastRow);
    if (key.lastTime <= entryAt(key.first).time) setItem(COVERED, coveredCount++, slot);
    else setItem(UNCOVERED, uncoveredCount++, slot);
  }
  if (uncoveredCount <= coveredCount) return false;
  for (let slot = 0; slot < keyCount; slot++) keyOf(slot).lastTime = NO_TIME;
  return true;
}

function search(key: Key, time: i64): usize {
  let low = key.first;
  for (let high = key.end; low < high; ) {
    const middle = low + (((high - low) >> 1) & ~(ENTRY - 1));
    if (entryAt(middle).time < time) low = middle + ENTRY;
    else high = middle;
  }
  return low;
}

function keepBest(entry: Entry, time: i64, row: i64): void {
  if (time < entry.bestTime || (time === entry.bestTime && row < entry.bestRow)) return;
  entry.bestTime = time;
  entry.bestRow = row;
}

function offer(key: Key, time: i64, row: i64): void {
  // It is mostly the same entry as before, or the next. Which of the two cannot be predicted.
  let at = key.cursor + <usize>(entryAt(key.cursor).time < time) * ENTRY;
  if (entryAt(at).time < time || entryAt(at - ENTRY).time >= time) at = search(key, time);
  key.cursor = at;
  inline.always(keepBest(entryAt(at), time, row));
}

function isPresent(slot: i32): bool {
  return ((load<u8>(PRESENT + ((slot >> 3) & 127)) >> (<u8>slot & 7)) & 1) !== 0;
}

function setPresent(slot: i32): void {
  const at = PRESENT + ((slot >> 3) & 127);
  store<u8>(at, load<u8>(at) | (1 << (<u8>slot & 7)));
}

/** Sets PRESENT from the slots in hand. */
export function markPresent(rows: i32): void {
  memory.fill(PRESENT, 0, 128);
  for (let position = 0; position < rows; position++) setPresent(item(SLOTS, position));
}

function takeRow(firstRow: i64, position: i32, remembers: bool): void {
  const time = timeAt(position);
  if (time === NO_TIME) return;
  const row = firstRow + position;
  const key = keyOf(item(SLOTS, position));
  inline.always(setPresent(item(SLOTS, position)));
  inline.always(offer(key, time, row));
  if (!remembers || time < key.lastTime || (time === key.lastTime && row < key.lastRow)) return;
  key.lastTime = time;
  key.lastRow = row;
}

/** Walks ordered right rows beside the left ones, and offers each left row only the last that it would be offered. */
function merge(firstRow: i64, rows: i32): void {
  let index = 0;
  for (let high = entryCount; index < high; ) {
    const middle = (index + high) >> 1;
    if (entryAt(item(TIMELINE, middle)).time < timeAt(0)) index = middle + 1;
    else high = middle;
  }
  let position = 0;
  for (const latest = timeAt(rows - 1); index < entryCount; index++) {
    const at = <usize>item(TIMELINE, index);
    const time = entryAt(at).time;
    if (time >= latest) break;
    for (; timeAt(position) <= time; position++) keyOf(item(SLOTS, position)).seen = position;
    const seen = entryAt(at).key.seen;
    if (seen < 0 || timeAt(seen) <= entryAt(at - ENTRY).time) continue;
    inline.always(keepBest(entryAt(at), timeAt(seen), firstRow + seen));
  }
  for (; position < rows; position++) keyOf(item(SLOTS, position)).seen = position;
}

/** Offers the right rows in hand, sets PRESENT from them, and adds them to the history if it `remembers` them. */
export function takeBlock(block: i32, rows: i32, isOrdered: bool, remembers: bool): void {
  const firstRow = (<i64>block) << 32;
  memory.fill(PRESENT, 0, 128);
  if (!isOrdered || rows === 0) {
    for (let position = 0; position < rows; position++) inline.always(takeRow(firstRow, position, remembers));
    return;
  }
  merge(firstRow, rows);
  // All that is left to take is the last row of each key.
  for (let index = 0; index < min(keyCount, rows); index++) {
    const key = keyOf(keyCount <= rows ? index : item(SLOTS, index));
    if (key.seen >= 0) takeRow(firstRow, key.seen, remembers);
    key.seen = -1;
  }
}

/** Offers the right rows in hand under their NAMES. */
export function takeNamed(rows: i32): void {
  for (let position = 0; position < rows; position++) {
    const time = timeAt(position);
    if (time !== NO_TIME) offer(keyOf(item(SLOTS, position)), time, load<i64>(NAMES + 8 * <usize>position));
  }
}

function isWithinTolerance(time: i64, earlier: i64): bool {
  return time <= earlier || <u64>(time - earlier) <= tolerance;
}

let isServed = false;

/** Looks through a list until it finds a key that the block may serve. Takes out those that none can, and counts the rest. */
function sift(list: usize, count: i32, earliest: i64, latest: i64): i32 {
  for (let index = count - 1; index >= 0 && !isServed; index--) {
    const slot = item(list, index);
    const key = keyOf(slot);
    while (entryAt(key.top - ENTRY).time >= latest) key.top -= ENTRY;
    const top = entryAt(key.top);
    const mayImprove = top.bestTime <= latest && isWithinTolerance(top.time, latest);
    if (!mayImprove && key.top === key.first) setItem(list, index, item(list, --count));
    else isServed = isPresent(slot) && (mayImprove ? top.time : entryAt(key.top - ENTRY).time) >= earliest;
  }
  return count;
}

/** Whether a block with these times and the keys in PRESENT could change a match. Ask in falling order of `latest`. */
export function needsBlock(earliest: i64, latest: i64, isRemembered: bool): bool {
  isServed = false;
  uncoveredCount = sift(UNCOVERED, uncoveredCount, earliest, latest);
  if (!isRemembered) coveredCount = sift(COVERED, coveredCount, earliest, latest);
  return isServed;
}

/** Whether no block still to come can change a match. */
export function isSettled(): bool {
  return coveredCount + uncoveredCount === 0;
}

/** Fills MATCHES. */
export function finishBatch(): void {
  for (let index = 0; index < batchCount; index++) {
    const key = keyOf(item(BATCH, index));
    let best = entryAt(key.first);
    for (let at = key.first; at < key.end; at += ENTRY) {
      const entry = entryAt(at);
      if (entry.bestRow !== NO_ROW) best = entry;
      if (isWithinTolerance(entry.time, best.bestTime)) store<i64>(MATCHES + 8 * <usize>entry.position, best.bestRow);
    }
  }
}
