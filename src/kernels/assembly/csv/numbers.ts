import {
  combine,
  digits,
  endOf,
  hasNonDigit,
  isNull,
  MINUS,
  matches,
  NOT_DIGITS,
  PLUS,
  powerOfTen,
  startOf,
  wordAt,
  ZERO,
  ZEROS,
} from "./cell";

const NO_INTEGER: i64 = i64.MIN_VALUE;
const LARGEST_EXACT: u64 = 1 << 53;

/** An integer in its one plain spelling. Leading zeros and a plus sign are the host's to judge. */
@inline
function integer(start: u32, end: u32): i64 {
  const isNegative = load<u8>(start) == MINUS;
  start += <u32>isNegative;
  if (end - start - 1 >= 19 || (load<u8>(start) == ZERO && end - start > 1)) return NO_INTEGER;
  const size = <i64>digits(start, end);
  if (size < 0) return NO_INTEGER;
  return isNegative ? -size : size;
}

/** Reads integers that fit an int32. */
export function readInt32s(cells: u32, stride: u32, row: u32, rows: u32, out: u32): u32 {
  for (let cell = cells + row * stride; row < rows; row++, cell += stride) {
    let value = integer(startOf(cell), endOf(cell));
    if (value <= i32.MIN_VALUE || value > i32.MAX_VALUE) {
      if (!isNull(startOf(cell), endOf(cell))) break;
      value = i32.MIN_VALUE;
    }
    store<i32>(out + 4 * row, <i32>value);
  }
  return row;
}

/** Reads integers no further from zero than `highest`. */
export function readInt64s(cells: u32, stride: u32, row: u32, rows: u32, out: u32, highest: i64): u32 {
  for (let cell = cells + row * stride; row < rows; row++, cell += stride) {
    const value = integer(startOf(cell), endOf(cell));
    if (value >= -highest && value <= highest) store<i64>(out + 8 * row, value);
    else if (isNull(startOf(cell), endOf(cell))) store<i64>(out + 8 * row, i64.MIN_VALUE);
    else break;
  }
  return row;
}

/** `mantissa / 10^places`, correctly rounded, by long division. `places` is at most 27 and `mantissa` is not 0. */
function divideExactly(mantissa: u64, places: i32): f64 {
  let divisor: u64 = 1;
  for (let i = 0; i < places; i++) divisor *= 5;
  let quotient = mantissa / divisor;
  let remainder = mantissa % divisor;
  let exponent = <i64>-places;
  // Two bits more than a double holds, the last of them sticky, let the conversion do the rounding.
  while (clz(quotient) > 9) {
    const shift = min(clz(divisor), clz(quotient) - 9);
    remainder <<= shift;
    quotient = (quotient << shift) | (remainder / divisor);
    remainder %= divisor;
    exponent -= shift;
  }
  return <f64>(quotient | <u64>(remainder != 0)) * reinterpret<f64>((1023 + exponent) << 52);
}

/** The exponent after an `e`, or a value too large for any fast path. */
function exponentOf(start: u32, end: u32): i32 {
  const sign = <u32>load<u8>(start);
  if (sign == MINUS || sign == PLUS) start++;
  const size = end - start - 1 < 3 ? digits(start, end) : NOT_DIGITS;
  if (size == NOT_DIGITS) return 1000;
  return sign == MINUS ? -(<i32>size) : <i32>size;
}

const SCALES = <u32>memory.data<f64>([1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7]);

/** The commonest number, digits on both sides of the mark and eight bytes at most, or NaN. It needs only one word. */
@inline
function shortDecimal(start: u32, length: u32, mark: u32): f64 {
  const text = load<u64>(start);
  const whole = ctz(matches(v128.load(start), mark));
  if (length > 8 || whole == 0 || whole + 1 >= length || (whole > 1 && <u8>text == ZERO)) return NaN;
  const before = (<u64>1 << (8 * whole)) - 1;
  const joined = (text & before) | ((text >> 8) & ~before);
  const values = (joined ^ ZEROS) << (72 - 8 * <u64>length);
  if (hasNonDigit(values)) return NaN;
  return <f64>(<i32>combine(values)) / load<f64>(SCALES + 8 * (length - whole - 1));
}

/** A number of up to nineteen digits, correctly rounded, or NaN. An integer must be exact. */
function decimal(start: u32, end: u32, mark: u32): f64 {
  const isNegative = load<u8>(start) == MINUS;
  start += <u32>isNegative;
  const length = end - start;
  if (length - 1 >= 31) return NaN;
  const low = v128.load(start);
  const high = v128.load(start, 16);
  const lowerCase = i8x16.splat(0x20);
  const letters = matches(v128.or(low, lowerCase), 0x65) | (matches(v128.or(high, lowerCase), 0x65) << 16);
  const digitsEnd = ctz(letters | (1 << length));
  const whole = ctz(matches(low, mark) | (matches(high, mark) << 16) | (1 << digitsEnd));
  const isBelowOne = load<u8>(start) == ZERO;
  if (whole - 1 >= 19 || (isBelowOne && whole > 1)) return NaN;

  let mantissa = digits(start, start + whole);
  if (mantissa == NOT_DIGITS) return NaN;
  let places = 0;
  if (whole < digitsEnd) {
    places = digitsEnd - whole - 1;
    let from = start + whole + 1;
    const to = start + digitsEnd;
    while (isBelowOne && to - from > 19 && load<u8>(from) == ZERO) from++;
    if (places == 0 || to - from + (isBelowOne ? 0 : whole) > 19) return NaN;
    const fraction = digits(from, to);
    if (fraction == NOT_DIGITS) return NaN;
    mantissa = mantissa * powerOfTen(to - from) + fraction;
  }
  if (digitsEnd < length) places -= exponentOf(start + digitsEnd + 1, end);

  let size: f64;
  // Both operands are exact here, so the one rounding is the right one.
  if (mantissa <= LARGEST_EXACT && <u32>places <= 19) size = <f64>(<i64>mantissa) / <f64>powerOfTen(places);
  else if (mantissa <= LARGEST_EXACT && <u32>-places <= 19) size = <f64>(<i64>mantissa) * <f64>powerOfTen(-places);
  else if (mantissa != 0 && places > 0 && places <= 27) size = divideExactly(mantissa, places);
  else return NaN;
  return isNegative ? -size : size;
}

/** Reads doubles whose decimal mark is the byte `mark`. */
export function readFloats(cells: u32, stride: u32, row: u32, rows: u32, out: u32, mark: u32): u32 {
  for (let cell = cells + row * stride; row < rows; row++, cell += stride) {
    let value = shortDecimal(startOf(cell), endOf(cell) - startOf(cell), mark);
    if (isNaN(value)) value = decimal(startOf(cell), endOf(cell), mark);
    if (isNaN(value)) {
      if (!isNull(startOf(cell), endOf(cell))) break;
      value = -f64.MAX_VALUE;
    }
    store<f64>(out + 8 * row, value);
  }
  return row;
}

/** Reads `true` and `false` in any letter case. */
export function readBooleans(cells: u32, stride: u32, row: u32, rows: u32, out: u32): u32 {
  for (let cell = cells + row * stride; row < rows; row++, cell += stride) {
    const start = startOf(cell);
    const length = endOf(cell) - start;
    const isTrue = length == 4;
    // Which of the two it is cannot be predicted, so nothing branches on it.
    const expected = select<u64>(0x20_65757274, 0x65_736c6166, isTrue);
    if (length - 4 < 2 && (wordAt(start, length) | 0x20_20202020) == expected) store<i8>(out + row, <i8>isTrue);
    else if (isNull(start, start + length)) store<i8>(out + row, i8.MIN_VALUE);
    else break;
  }
  return row;
}
