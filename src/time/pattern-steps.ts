import { padded, printFraction } from "./date-text.js";
import { type Field, Slot } from "./pattern-fields.js";
import type { Reading } from "./pattern-reading.js";
import type { Scanner } from "./scanner.js";
import type { Zone } from "./zone.js";

/** One piece of a pattern: some literal text, or a run of one letter. */
export interface Step {
  /** Reads this piece at the cursor. False if the text does not fit it. */
  read(scanner: Scanner, reading: Reading): boolean;
  /** Prints this piece of a time, given the value of each `Slot`. */
  print(slots: readonly number[], zone: Zone, epochSeconds: number): string;
}

/** A run of one letter that stands for digits, and its place among its neighbours. */
export interface DigitRun {
  readonly count: number;
  /** Whether other digits come straight before or after, so that only widths can tell the numbers apart. */
  readonly isPacked: boolean;
  /** How many digits the numbers straight after this one need. */
  readonly reserved: number;
}

// A fixed century, as in POSIX. A window that moved with the clock would read one file differently in later years.
const FIRST_TWO_DIGIT_YEAR = 1969;

/** Text that must be there as it is. */
export function literalStep(literal: string): Step {
  return {
    read(scanner) {
      for (let index = 0; index < literal.length; index++) if (!scanner.take(literal.charCodeAt(index))) return false;
      return true;
    },
    print: () => literal,
  };
}

/** A field as a number. Zeros in front may be left out wherever that is not ambiguous. */
export function numberStep({ slot, least, most, isDial }: Field, { count, isPacked, reserved }: DigitRun): Step {
  const fewest = isPacked ? count : 1;
  const widest = Math.max(count, String(most).length);
  const zeroAs = isDial ? most : 0;
  return {
    read(scanner, reading) {
      let width = widest;
      if (reserved > 0) while (width > fewest && !seesDigits(scanner, width + reserved)) width--;
      const value = scanner.digits(fewest, width);
      return value >= least && value <= most && reading.set(slot, value === zeroAs ? 0 : value);
    },
    print: (slots) => padded(slots[slot] || zeroAs, count),
  };
}

function seesDigits(scanner: Scanner, count: number): boolean {
  for (let ahead = 0; ahead < count; ahead++) if (!scanner.seesDigit(ahead)) return false;
  return true;
}

/** A year of four digits. `yy` prints two, and both `y` and `yy` also read two. */
export function yearStep(slot: number, { count, isPacked }: DigitRun): Step {
  const width = count === 2 && isPacked ? 2 : Math.max(count, 4);
  return {
    read(scanner, reading) {
      const start = scanner.position;
      const year = scanner.digits(2, width);
      const length = scanner.position - start;
      if (length !== 2 || count > 2) return length >= 4 && year <= 9999 && reading.set(slot, year);
      return reading.set(slot, year + (year + 1900 < FIRST_TWO_DIGIT_YEAR ? 2000 : 1900));
    },
    print: (slots) => padded(count === 2 ? slots[slot] % 100 : slots[slot], count),
  };
}

/** A fraction of a second. It prints `count` digits, and reads one to nine unless it is packed. */
export function fractionStep({ count, isPacked }: DigitRun): Step {
  const [fewest, most] = isPacked ? [count, count] : [1, 9];
  return {
    read(scanner, reading) {
      const nanos = scanner.fraction(fewest, most);
      return nanos >= 0 && reading.set(Slot.nanos, nanos);
    },
    print: (slots) => printFraction(slots[Slot.nanos]).slice(0, count),
  };
}

/** A field as an English name. Four letters or more print it in full; either length is read, in any case. */
export function nameStep({ slot, least }: Field, names: readonly string[], count: number): Step {
  const printed = count >= 4 ? names : names.map((name) => name.slice(0, 3));
  const fullNames = names.map((name) => name.toLowerCase());
  return {
    read(scanner, reading) {
      for (let index = 0; index < fullNames.length; index++) {
        const name = fullNames[index];
        let matched = 0;
        while (matched < name.length && lowerCase(scanner.peek(matched)) === name.charCodeAt(matched)) matched++;
        if (matched < name.length && matched < 3) continue;
        scanner.position += matched === name.length ? matched : 3;
        return reading.set(slot, least + index);
      }
      return false;
    },
    print: (slots) => printed[slots[slot] - least],
  };
}

function lowerCase(letterCode: number): number {
  return letterCode | 0x20;
}
