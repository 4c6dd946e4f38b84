import { printClock } from "./date-text.js";
import { Char, type Scanner } from "./scanner.js";

const LARGEST_OFFSET = 18 * 3600;

/** Reads `Z`, `+05`, `+0530`, `+05:30` or `+05:30:15` at the cursor as seconds east of Greenwich. */
export function scanOffset(scanner: Scanner): number | null {
  if (scanner.take(Char.Z)) return 0;
  const sign = scanner.sign();
  const hours = scanner.digits(2, 2);
  if (sign === 0 || hours < 0) return null;
  const hasColons = scanner.peek() === Char.colon;
  const minutes = scanSixtieths(scanner, hasColons);
  const seconds = scanSixtieths(scanner, hasColons);
  const size = hours * 3600 + minutes * 60 + seconds;
  if (minutes < 0 || minutes > 59 || seconds < 0 || seconds > 59 || size > LARGEST_OFFSET) return null;
  return (sign * size) | 0;
}

function scanSixtieths(scanner: Scanner, hasColons: boolean): number {
  const isPresent = hasColons ? scanner.take(Char.colon) : scanner.seesDigit();
  return isPresent ? scanner.digits(2, 2) : 0;
}

/** Prints seconds east of Greenwich as `-05:00`, or as `-04:56:02` when it is not a whole number of minutes. */
export function printOffset(offset: number): string {
  const clock = printClock(Math.abs(offset));
  return (offset < 0 ? "-" : "+") + (offset % 60 === 0 ? clock.slice(0, 5) : clock);
}
