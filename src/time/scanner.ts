const ZERO = 0x30;
const NANOS_PER_LAST_DIGIT = [1e9, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 100, 10, 1];

/** The codes of the characters that punctuate dates and times. */
export const Char = { space: 0x20, plus: 0x2b, minus: 0x2d, dot: 0x2e, colon: 0x3a, T: 0x54, Z: 0x5a } as const;

/** A cursor over text, shared by the date and time readers. After a failed read its position means nothing. */
export class Scanner {
  position = 0;

  constructor(readonly text: string) {}

  /** Whether all of the text has been read. */
  get done(): boolean {
    return this.position === this.text.length;
  }

  /** Whether the character `ahead` places past the cursor is a digit. */
  seesDigit(ahead = 0): boolean {
    const code = this.peek(ahead);
    return code >= ZERO && code <= ZERO + 9;
  }

  /** The code of the character `ahead` places past the cursor, or -1 beyond the end. */
  peek(ahead = 0): number {
    const position = this.position + ahead;
    return position < this.text.length ? this.text.charCodeAt(position) : -1;
  }

  /** Steps over the next character if it has this code. */
  take(code: number): boolean {
    if (this.peek() !== code) return false;
    this.position++;
    return true;
  }

  /** Steps over a plus or a minus and gives 1 or -1. Gives 0 if there is neither. */
  sign(): number {
    if (this.take(Char.plus)) return 1;
    return this.take(Char.minus) ? -1 : 0;
  }

  /** Reads up to `most` digits as a number. Gives -1 if there are fewer than `fewest`. */
  digits(fewest: number, most: number): number {
    const { text, position: start } = this;
    const end = Math.min(start + most, text.length);
    let position = start;
    let value = 0;
    for (; position < end; position++) {
      const digit = text.charCodeAt(position) - ZERO;
      if (digit < 0 || digit > 9) break;
      value = value * 10 + digit;
    }
    this.position = position;
    return position - start < fewest ? -1 : value;
  }

  /** Reads up to `most` digits, nine at the most, as a fraction of a second. Gives nanoseconds, or less than 0. */
  fraction(fewest: number, most: number): number {
    const start = this.position;
    return this.digits(fewest, most) * NANOS_PER_LAST_DIGIT[this.position - start];
  }

  /** Steps over any zeros. */
  skipZeros(): void {
    while (this.peek() === ZERO) this.position++;
  }
}
