import { combine, digits, endOf, isNull, MINUS, PLUS, powerOfTen, shortDigits, startOf, ZERO } from "./cell";

const SPACE: u32 = 0x20;
const COLON: u32 = 0x3a;
const DOT: u32 = 0x2e;
const SLASH: u32 = 0x2f;
const BAD: i32 = i32.MIN_VALUE;
const NANOS_PER_SECOND: i64 = 1_000_000_000;

// Which of day and month comes first where the year comes last. With neither, such dates are left to the host.
const DAY_FIRST = 1;
const MONTH_FIRST = 2;

/** Just past what the last reader took. Readers may run past a cell, so callers compare this with its end. */
let cursor: u32 = 0;

@inline
function digitAt(at: u32): u32 {
  return <u32>load<u8>(at) - ZERO;
}

/** Two digits that make less than `bound`, or BAD. */
@inline
function pair(at: u32, bound: u32): i32 {
  const value: u32 = 10 * digitAt(at) + digitAt(at + 1);
  return digitAt(at) < 10 && digitAt(at + 1) < 10 && value < bound ? value : BAD;
}

function oneOrTwoDigits(at: u32): i32 {
  const isPair = digitAt(at + 1) < 10;
  cursor = at + 1 + <u32>isPair;
  if (isPair) return pair(at, 100);
  return digitAt(at) < 10 ? digitAt(at) : BAD;
}

/** Days since 1970. Years near the ends of an instant's range are left to the host. */
function epochDays(year: i32, month: i32, day: i32): i32 {
  if (year < 1700 || year > 2200 || month < 1 || month > 12 || day < 1) return BAD;
  const isLeap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  if (day > (month == 2 ? 28 + <i32>isLeap : 30 + ((month + (month >> 3)) & 1))) return BAD;
  // Counted from March, a year ends with its leap day.
  const years = year - <i32>(month < 3);
  const months = month < 3 ? month + 9 : month - 3;
  return 365 * years + years / 4 - years / 100 + years / 400 + (153 * months + 2) / 5 + day - 719_469;
}

/** Three numbers joined by dashes, dots or slashes, with a four-digit year first or last. */
function date(start: u32, order: i32): i32 {
  let year = <i32>shortDigits(start, 4);
  const isYearFirst = year >= 0;
  if (!isYearFirst && order != DAY_FIRST && order != MONTH_FIRST) return BAD;
  const first = oneOrTwoDigits(isYearFirst ? start + 5 : start);
  const joint = <u32>load<u8>(cursor);
  if (joint != MINUS && joint != DOT && joint != SLASH) return BAD;
  const second = oneOrTwoDigits(cursor + 1);
  if (load<u8>(isYearFirst ? start + 4 : cursor) != joint) return BAD;
  if (!isYearFirst) {
    year = <i32>shortDigits(cursor + 1, 4);
    cursor += 5;
  }
  return isYearFirst || order == MONTH_FIRST ? epochDays(year, first, second) : epochDays(year, second, first);
}

/** `H:mm` as seconds. */
function hourAndMinute(at: u32): i32 {
  const hour = oneOrTwoDigits(at);
  const minute = pair(cursor + 1, 60);
  if (<u32>hour > 23 || load<u8>(cursor) != COLON || minute == BAD) return BAD;
  cursor += 3;
  return 3600 * hour + 60 * minute;
}

/** How many digits there are at `at`, up to sixteen. */
@inline
function digitCount(at: u32, end: u32): u32 {
  const isDigit = i8x16.lt_u(i8x16.sub(v128.load(at), i8x16.splat(<i8>ZERO)), i8x16.splat(10));
  return min<u32>(ctz(~i8x16.bitmask(isDigit)), end - at);
}

/** One to `places` digits of a fraction, as a whole number of that many places, or less than 0. */
@inline
function fraction(at: u32, end: u32, places: u32): i64 {
  const count = digitCount(at, end);
  cursor = at + count;
  return count - 1 < places ? <i64>(digits(at, at + count) * powerOfTen(places - count)) : i64.MIN_VALUE / 2;
}

/** `[:ss[.f]]` as nanoseconds, or less than 0. */
@inline
function secondsAndFraction(at: u32, end: u32): i64 {
  cursor = at;
  if (at >= end || load<u8>(at) != COLON) return 0;
  const nanos = <i64>pair(at + 1, 60) * NANOS_PER_SECOND;
  cursor = at += 3;
  return at < end && load<u8>(at) == DOT ? nanos + fraction(at + 1, end, 9) : nanos;
}

/** `ss` and then three, six or nine digits of fraction or none, as nanoseconds, or less than 0. */
function packedSeconds(at: u32, end: u32): i64 {
  const nanos = <i64>pair(at, 60) * NANOS_PER_SECOND;
  cursor = at += 2;
  const count = at < end ? digitCount(at, end) : 0;
  if (count == 0) return nanos;
  return count % 3 == 0 ? nanos + fraction(at, end, 9) : -1;
}

/** Whether the last minute that was read had no punctuation, and its hour. */
let isPacked = false;
let minuteHour: i32 = 0;

/** A date and `H:mm`, or `yyyyMMdd` and `HHmm`, as local seconds, or the lowest i64. */
function minuteAt(start: u32, order: i32): i64 {
  let days = date(start, order);
  const packed = <i32>shortDigits(start, 8);
  if (packed >= 1900_00_00 && packed < 2100_00_00) {
    days = epochDays(packed / 10_000, (packed / 100) % 100, packed % 100);
    cursor = start + 8;
  }
  if (days == BAD || (load<u8>(cursor) != 0x54 && load<u8>(cursor) != SPACE)) return i64.MIN_VALUE;
  const at = cursor + 1;
  let clock = hourAndMinute(at);
  isPacked = clock == BAD;
  if (isPacked) {
    if (pair(at, 24) == BAD || pair(at + 2, 60) == BAD) return i64.MIN_VALUE;
    clock = 3600 * pair(at, 24) + 60 * pair(at + 2, 60);
    cursor = at + 4;
  }
  minuteHour = clock / 3600;
  return <i64>days * 86_400 + clock;
}

/** Passes ` AM` or ` PM` if that ends the text, and gives the seconds that it adds to the last minute, or BAD. */
@inline
function halfOfDay(end: u32): i32 {
  if (end - cursor != 3 || load<u8>(cursor) != SPACE) return 0;
  const letters = <u32>load<u16>(cursor, 1) | 0x2020;
  if (isPacked || minuteHour > 12 || (letters != 0x6d61 && letters != 0x6d70)) return BAD;
  cursor = end;
  return 43_200 * (<i32>(letters == 0x6d70) - <i32>(minuteHour == 12));
}

/** `Z`, `+05`, `+0530` or `+05:30`, filling the text, as seconds east. */
@inline
function writtenOffset(at: u32, end: u32): i32 {
  const sign = <u32>load<u8>(at);
  const length = end - at;
  if (length == 1 && sign == 0x5a) return 0;
  const hours = pair(at + 1, 18);
  const hasMinutes = length == 5 || (length == 6 && load<u8>(at, 3) == COLON);
  const minutes = hasMinutes ? pair(end - 2, 60) : length == 3 ? 0 : BAD;
  if ((sign != PLUS && sign != MINUS) || hours == BAD || minutes == BAD) return BAD;
  return (sign == MINUS ? -60 : 60) * (60 * hours + minutes);
}

/**
 * Given a cell that has `[:ss[.f]]` from `colon` to `digitsEnd`, reads the rows after it that differ only in those
 * digits, and returns the last. `minute` is their instant without them.
 */
function readAlike(cell: u32, stride: u32, row: u32, rows: u32, out: u32, colon: u32, digitsEnd: u32, minute: i64): u32 {
  const lanes = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const length = endOf(cell) - startOf(cell);
  const headLength = colon - startOf(cell);
  const head = v128.load(startOf(cell));
  const inHead = i8x16.lt_s(lanes, i8x16.splat(<i8>headLength));
  const inTail = i8x16.lt_s(lanes, i8x16.splat(<i8>(length - headLength)));
  const most = v128.and(
    i8x16(0, 5, 9, 0, 9, 9, 9, 9, 9, 9, 9, 9, 9, 0, 0, 0),
    i8x16.lt_s(lanes, i8x16.splat(<i8>(digitsEnd - colon))),
  );
  const least = v128.bitselect(v128.load(colon), i8x16.splat(<i8>ZERO), i8x16.eq(most, i8x16.splat(0)));
  for (cell += stride; row + 1 < rows; cell += stride) {
    const start = startOf(cell);
    const values = v128.and(i8x16.sub(v128.load(start + headLength), least), inTail);
    const unlike = v128.or(v128.and(v128.xor(v128.load(start), head), inHead), i8x16.sub_sat_u(values, most));
    if (v128.any_true(unlike) || endOf(cell) - start != length) break;
    // Tens of seconds to tenths of a millisecond, and then the other five digits.
    const halves = v128.shuffle<u8>(values, values, 0, 0, 1, 2, 4, 5, 6, 7, 0, 0, 0, 8, 9, 10, 11, 12);
    const nanos = combine(i64x2.extract_lane(halves, 0)) * 100_000 + combine(i64x2.extract_lane(halves, 1));
    store<i64>(out + 8 * ++row, minute + nanos);
  }
  return row;
}

/** Reads instants. One with no offset is taken only in the local seconds `from` to `to`, where `offset` holds. */
export function readInstants(
  cells: u32,
  stride: u32,
  row: u32,
  rows: u32,
  out: u32,
  order: i32,
  from: f64,
  to: f64,
  offset: i32,
): u32 {
  // Neighbouring rows mostly share their text up to the minute, which is at most sixteen bytes.
  let prefix = i8x16.splat(0);
  let prefixLength: u32 = 0;
  let prefixSeconds: i64 = 0;
  for (; row < rows; row++) {
    const cell = cells + row * stride;
    const start = startOf(cell);
    const end = endOf(cell);
    const text = v128.load(start);
    let isNewMinute = false;
    if (prefixLength - 1 >= min<u32>(ctz(~i8x16.bitmask(i8x16.eq(text, prefix))), end - start)) {
      if (isNull(start, end)) {
        store<i64>(out + 8 * row, i64.MIN_VALUE);
        continue;
      }
      prefixSeconds = minuteAt(start, order);
      if (prefixSeconds == i64.MIN_VALUE) break;
      prefix = text;
      prefixLength = cursor - start;
      isNewMinute = true;
    }
    const nanos = isPacked ? packedSeconds(start + prefixLength, end) : secondsAndFraction(start + prefixLength, end);
    if (nanos < 0 || cursor > end) break;
    const digitsEnd = cursor;
    const half = halfOfDay(end);
    const local = prefixSeconds + half;
    let east = offset;
    if (cursor < end) east = writtenOffset(cursor, end);
    else if (<f64>local < from || <f64>(local + 60) > to) break;
    if (east == BAD || half == BAD) break;
    const minute = (local - east) * NANOS_PER_SECOND;
    store<i64>(out + 8 * row, minute + nanos);
    // A minute with two rows is likely to have more.
    const colon = start + prefixLength;
    if (!isNewMinute && !isPacked && prefixLength <= 16 && end - colon <= 16) {
      row = readAlike(cell, stride, row, rows, out, colon, digitsEnd, minute);
    }
  }
  return row;
}

/** Reads counts from `lowest` to `highest`, perhaps with a fraction, as whole numbers of `places` decimal places. */
export function readCounts(
  cells: u32,
  stride: u32,
  row: u32,
  rows: u32,
  out: u32,
  lowest: i64,
  highest: i64,
  places: u32,
): u32 {
  for (let cell = cells + row * stride; row < rows; row++, cell += stride) {
    const start = startOf(cell);
    const end = endOf(cell);
    // Only nanoseconds have more than sixteen digits, and they have no fraction.
    const point = places == 0 ? end : start + digitCount(start, end);
    const whole = point - start - 1 < 19 && load<u8>(start) != ZERO ? <i64>digits(start, point) : -1;
    cursor = point;
    const part = point < end && load<u8>(point) == DOT ? fraction(point + 1, end, places) : 0;
    if (whole >= lowest && whole <= highest && part >= 0 && cursor == end) {
      store<i64>(out + 8 * row, whole * <i64>powerOfTen(places) + part);
    } else if (isNull(start, end)) {
      store<i64>(out + 8 * row, i64.MIN_VALUE);
    } else {
      break;
    }
  }
  return row;
}

/** Reads dates as days since 1970. */
export function readDates(cells: u32, stride: u32, row: u32, rows: u32, out: u32, order: i32): u32 {
  for (let cell = cells + row * stride; row < rows; row++, cell += stride) {
    const days = date(startOf(cell), order);
    if (days != BAD && cursor == endOf(cell)) store<i32>(out + 4 * row, days);
    else if (isNull(startOf(cell), endOf(cell))) store<i32>(out + 4 * row, i32.MIN_VALUE);
    else break;
  }
  return row;
}

/** Reads `H:mm[:ss[.f]]` as nanoseconds of the day. */
export function readTimes(cells: u32, stride: u32, row: u32, rows: u32, out: u32): u32 {
  for (let cell = cells + row * stride; row < rows; row++, cell += stride) {
    const end = endOf(cell);
    const clock = hourAndMinute(startOf(cell));
    const nanos = clock == BAD ? -1 : secondsAndFraction(cursor, end);
    if (nanos >= 0 && cursor == end) store<i64>(out + 8 * row, clock * NANOS_PER_SECOND + nanos);
    else if (isNull(startOf(cell), end)) store<i64>(out + 8 * row, i64.MIN_VALUE);
    else break;
  }
  return row;
}
