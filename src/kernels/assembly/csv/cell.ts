// A cell is two 32-bit words: where its text starts, and where it ends, with its kind in the top two bits.
// Every loop may load up to 64 bytes past a cell, so the host keeps that much room after all text.

export const CELL_BYTES: u32 = 8;
export const QUOTED: u32 = 1 << 30;
export const NESTED: u32 = 2 << 30;
export const ZERO: u32 = 0x30;
export const PLUS: u32 = 0x2b;
export const MINUS: u32 = 0x2d;

/** Where a cell's text starts. */
@inline
export function startOf(cell: u32): u32 {
  return load<u32>(cell);
}

/** Where a cell's text ends. */
@inline
export function endOf(cell: u32): u32 {
  return load<u32>(cell, 4) & (QUOTED - 1);
}

/** Whether a cell is empty and unquoted, which is null in every type. */
@inline
export function isAbsent(cell: u32): bool {
  return load<u32>(cell) == load<u32>(cell, 4);
}

/** Up to eight bytes as one word, with zeros after them. */
@inline
export function wordAt(start: u32, length: u32): u64 {
  return load<u64>(start) & (u64.MAX_VALUE >> (64 - 8 * <u64>length));
}

/** Whether text is empty or one of the commonest null words. The host knows the rest. */
export function isNull(start: u32, end: u32): bool {
  const length = end - start;
  if (length == 0) return true;
  if (length > 4) return false;
  const word = wordAt(start, length) | ((<u64>length) << 32);
  // "-", "NA", "N/A", "null" and "NULL", each behind its length.
  return (
    word == 0x1_0000002d || word == 0x2_0000414e || word == 0x3_00412f4e || word == 0x4_6c6c756e || word == 0x4_4c4c554e
  );
}

/** What `digits` gives for text that is not all digits. */
export const NOT_DIGITS: u64 = u64.MAX_VALUE;

/** Eight zeros as text. A word of digits exclusive-ored with it holds their values. */
export const ZEROS: u64 = 0x3030303030303030;

/** Whether any of eight bytes, each less the code of zero, is not a digit. */
@inline
export function hasNonDigit(values: u64): bool {
  return (((values + 0x7676767676767676) | values) & 0x8080808080808080) != 0;
}

/** The number that eight digits make, combined in pairs, then fours, then all. */
@inline
export function combine(values: u64): u64 {
  const pairs = ((values * 2561) >> 8) & 0x00ff00ff00ff00ff;
  const fours = ((pairs * 6553601) >> 16) & 0x0000ffff0000ffff;
  return (fours * 42949672960001) >> 32;
}

/** One to eight bytes as the values of eight digits, with zeros in front. */
@inline
function valuesAt(start: u32, length: u32): u64 {
  return (load<u64>(start) ^ ZEROS) << (64 - 8 * <u64>length);
}

/** The value of one to eight digits. */
@inline
export function shortDigits(start: u32, length: u32): u64 {
  const values = valuesAt(start, length);
  return hasNonDigit(values) ? NOT_DIGITS : combine(values);
}

/** The value of one to nineteen digits. */
@inline
export function digits(start: u32, end: u32): u64 {
  const length = end - start;
  if (length <= 8) return shortDigits(start, length);
  const low = load<u64>(end - 8) ^ ZEROS;
  if (length <= 16) {
    const high = valuesAt(start, length - 8);
    return hasNonDigit(high) || hasNonDigit(low) ? NOT_DIGITS : combine(high) * 100_000_000 + combine(low);
  }
  const top = valuesAt(start, length - 16);
  const middle = load<u64>(end - 16) ^ ZEROS;
  if (hasNonDigit(top) || hasNonDigit(middle) || hasNonDigit(low)) return NOT_DIGITS;
  return (combine(top) * 100_000_000 + combine(middle)) * 100_000_000 + combine(low);
}

const POWERS_OF_TEN = <u32>memory.data<u64>([
  1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000, 10000000000, 100000000000, 1000000000000,
  10000000000000, 100000000000000, 1000000000000000, 10000000000000000, 100000000000000000, 1000000000000000000,
  10000000000000000000,
]);

/** Ten to a power from 0 to 19. */
@inline
export function powerOfTen(power: u32): u64 {
  return load<u64>(POWERS_OF_TEN + 8 * power);
}

/** One bit for each of sixteen bytes that equals `byte`. */
@inline
export function matches(bytes: v128, byte: u32): u32 {
  return i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(<i8>byte)));
}
