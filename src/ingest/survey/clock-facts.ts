import { type EpochUnit, UNIT_NAMES, UNIT_POWERS } from "../cells/epoch.js";
import { readClock } from "../cells/time-text.js";
import type { Example } from "./example.js";

/** A way in which digits alone give a time of day. */
export interface DigitFormat {
  /** As `--type` takes it. */
  readonly name: string;
  readonly meaning: string;
  /** Any small number suits a fine format, so that counts only once some cell has this many digits. */
  readonly fewestDigits: number;
  /** How many digits the end of the day has. */
  readonly mostDigits: number;
  suits(whole: string, hasFraction: boolean): boolean;
}

const hasLeadingZero = (digits: string): boolean => digits.length > 1 && digits[0] === "0";

function count(unit: EpochUnit, fewestDigits: number): DigitFormat {
  const perDay = 86_400e9 / 10 ** UNIT_POWERS[unit];
  const suits = (whole: string): boolean => !hasLeadingZero(whole) && Number(whole) < perDay;
  return {
    name: unit,
    meaning: `${UNIT_NAMES[unit]} after midnight`,
    fewestDigits,
    mostDigits: String(perDay).length,
    suits,
  };
}

/** A pattern's cells have all of its digits, or have lost every leading zero by being saved as numbers. */
function pattern(name: string, meaning: string, fewestDigits: number): DigitFormat {
  const suits = (whole: string, hasFraction: boolean): boolean =>
    (whole.length === name.length || (whole.length < name.length && !hasLeadingZero(whole))) &&
    (!hasFraction || name === "HHmmss") &&
    /^(?:[01]\d|2[0-3])[0-5]\d(?:$|[0-5])/.test(whole.padStart(name.length, "0"));
  return { name, meaning, fewestDigits, mostDigits: name.length, suits };
}

const DIGIT_FORMATS = [
  count("s", 1),
  pattern("HHmm", "hours and minutes", 1),
  pattern("HHmmss", "hours, minutes and seconds", 1),
  count("ms", 7),
  pattern("HHmmssSSS", "a clock's digits down to milliseconds", 7),
  count("us", 10),
  pattern("HHmmssSSSSSS", "a clock's digits down to microseconds", 10),
  count("ns", 13),
  pattern("HHmmssSSSSSSSSS", "a clock's digits down to nanoseconds", 13),
];

/** What a column's cells show about it as a column of times of day. */
export class ClockFacts {
  /** The first of the longest cells that are digits alone. */
  digits: Example | undefined;
  #mostDigits = 0;
  #suiting: readonly DigitFormat[] = DIGIT_FORMATS;
  /** Those that also suit the cells that were passed over for having too few digits to tell. */
  #possible: readonly DigitFormat[] = DIGIT_FORMATS;

  /**
   * @param namesTime Whether `12:30` counts, which might also be a score or minutes and seconds.
   * @param isExpected Whether the column is known to hold times of day, so that digits alone count.
   */
  constructor(
    private readonly namesTime: boolean,
    private readonly isExpected: boolean,
  ) {}

  /** The formats that suit all cells that are digits alone. */
  get formats(): readonly DigitFormat[] {
    return this.#suiting.filter(({ fewestDigits }) => fewestDigits <= this.#mostDigits);
  }

  /** Whether the cells that are digits alone can be read in a format, however few digits they have. */
  allows(format: string): boolean {
    return this.#possible.some(({ name }) => name === format);
  }

  /** A table's usual format and its rivals, if the cells are all so short that they may be in a coarser one. */
  doubtsAbout(usual: string): readonly DigitFormat[] | undefined {
    const format = this.#possible.find(({ name }) => name === usual);
    if (!format) return undefined;
    // Seconds and HHmmss are of one size, so neither casts doubt on the other.
    const coarser = this.formats.filter(
      (each) => each.mostDigits < format.mostDigits - 1 && this.#possible.includes(each),
    );
    return coarser.length > 0 ? [format, ...coarser] : undefined;
  }

  /** Takes in a cell, and says whether it is a time of day. */
  add(text: string, line: number): boolean {
    const nanos = readClock(text);
    if (nanos !== undefined) return nanos < 86_400e9 && (this.namesTime || !/^\d+:\d+$/.test(text));
    const [, whole, fraction] = (this.isExpected && /^(\d+)(\.\d+)?$/.exec(text)) || [];
    if (whole === undefined) return false;
    const mostDigits = Math.max(this.#mostDigits, whole.length);
    const suits = (format: DigitFormat): boolean => format.suits(whole, fraction !== undefined);
    if (this.#possible.some(suits)) this.#possible = this.#possible.filter(suits);
    const suiting = this.#suiting.filter(suits);
    if (!suiting.some(({ fewestDigits }) => fewestDigits <= mostDigits)) return false;
    if (mostDigits > this.#mostDigits) this.digits = { text, line };
    this.#suiting = suiting;
    this.#mostDigits = mostDigits;
    return true;
  }
}
