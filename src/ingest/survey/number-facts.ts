import type { CellLoop, CsvExports } from "../../kernels/csv.js";
import type { ColumnType } from "../../schema/column-type.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { UTC } from "../../time/zone.js";
import { splitCurrency } from "../cells/currency.js";
import { type DecimalMark, readNumber, survivesAsDouble, toDouble, type WrittenNumber } from "../cells/number-text.js";
import type { Example } from "./example.js";
import type { ExponentFacts } from "./exponent-facts.js";

const { int32, int64, float64 } = COLUMN_TYPES;

/** What the numbers so far need, when read with one decimal mark. */
interface Tally {
  readonly mark: DecimalMark;
  needs64Bits: boolean;
  hasFraction: boolean;
  /** Whether some integer would change in a double. */
  isTooLongForDouble: boolean;
}

const newTally = (mark: DecimalMark): Tally => ({
  mark,
  needs64Bits: false,
  hasFraction: false,
  isTooLongForDouble: false,
});

/** What a column's cells show about it as a column of numbers. */
export class NumberFacts {
  /** Whether some cell can only be a number. */
  isCertain = false;
  /** Whether some cell is digits alone. */
  hasPlainInteger = false;
  /** The first cell whose value depends on the decimal mark. */
  ambiguous: Example | undefined;
  /** The first currency sign. */
  currency: string | undefined;
  /** One for each mark that suits every cell. */
  #tallies: Tally[];

  /**
   * @param isExpected Whether the column is known to hold numbers, so that they may have a currency sign.
   * @param exponents Undefined where the format itself says what is a number.
   */
  constructor(
    mark: DecimalMark | undefined,
    private readonly isExpected: boolean,
    readonly exponents: ExponentFacts | undefined,
  ) {
    this.#tallies = mark ? [newTally(mark)] : [newTally("."), newTally(",")];
  }

  /** The decimal mark, if only one suits the cells. */
  get mark(): DecimalMark | undefined {
    return this.#tallies.length === 1 ? this.#tallies[0].mark : undefined;
  }

  /** Whether some integer would change in a double. */
  get isTooLongForDouble(): boolean {
    return this.#tallies[0].isTooLongForDouble;
  }

  /** The narrowest type for the numbers when read with this mark. */
  typeWith(mark: DecimalMark | undefined): ColumnType {
    const tally = this.#tallies.find((each) => each.mark === mark) ?? this.#tallies[0];
    return tally.hasFraction ? float64 : tally.needs64Bits ? int64 : int32;
  }

  /** Takes in a cell, and says whether it and the others are numbers that one type holds without loss. */
  add(text: string, line: number, mayBeText: boolean): boolean {
    const { currency, amount } = this.isExpected ? splitCurrency(text) : { currency: undefined, amount: text };
    const numbers = this.#tallies.map(({ mark }) => readNumber(amount, mark));
    const [first, second] = numbers.filter((number) => number !== undefined);
    if (!first) return false;
    this.currency ??= currency;
    if (currency !== undefined && currency !== this.currency) return false;
    if (!first.isInteger) this.exponents?.add(text, line);
    if (second && second.plain !== first.plain) this.ambiguous ??= { text, line };
    else if (first.isInteger) this.hasPlainInteger = true;
    this.isCertain ||= !first.isDoubtful && !mayBeText;
    const areHeld = numbers.map((number, index) => number && include(this.#tallies[index], number));
    this.#tallies = this.#tallies.filter((_, index) => numbers[index]);
    return areHeld.includes(true);
  }

  /** How large a plain number may be and teach nothing new, and whether it may have a fraction after a point. */
  get known(): { highest: bigint; mayHaveFraction: boolean } | undefined {
    const [{ needs64Bits, hasFraction, isTooLongForDouble }] = this.#tallies;
    if (!this.isCertain || !(hasFraction ? this.mark === "." : this.hasPlainInteger)) return undefined;
    const highest = isTooLongForDouble ? int64.lane.highest : needs64Bits || hasFraction ? 2 ** 53 : int32.lane.highest;
    return { highest: BigInt(highest), mayHaveFraction: hasFraction };
  }

  /** A loop that takes only cells that would teach nothing new. */
  shortcut(kernel: CsvExports): CellLoop | undefined {
    const { known, mark } = this;
    if (this.exponents?.areOnlySign) return undefined;
    if (!this.#tallies[0].hasFraction) return known && ((...run) => kernel.readInt64s(...run, known.highest));
    return mark && this.isCertain ? (...run) => kernel.readFloats(...run, mark.charCodeAt(0)) : undefined;
  }
}

function include(tally: Tally, number: WrittenNumber): boolean {
  if (number.isId) return false;
  if (number.isInteger) {
    if (int64.parse(number.plain, UTC) === undefined) return false;
    tally.needs64Bits ||= int32.parse(number.plain, UTC) === undefined;
    tally.isTooLongForDouble ||= !survivesAsDouble(number.plain);
  } else {
    if (float64.store(toDouble(number)) === undefined) return false;
    tally.hasFraction = true;
  }
  return !(tally.hasFraction && tally.isTooLongForDouble);
}
