/** An exact number: `units` divided by ten to the power `scale`. */
interface Decimal {
  readonly units: bigint;
  readonly scale: number;
}

/** Reads a stored decimal, or a finite number as JavaScript prints it. */
function read(text: string): Decimal {
  const [mantissa, exponent = "0"] = text.split(/e/i);
  const [whole, fraction = ""] = mantissa.split(".");
  const scale = fraction.length - Number(exponent);
  const units = BigInt(whole + fraction);
  return scale < 0 ? { units: units * 10n ** BigInt(-scale), scale: 0 } : { units, scale };
}

function print({ units, scale }: Decimal): string {
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, "0");
  return `${units < 0n ? "-" : ""}${scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`}`;
}

function aligned(first: string, second: string): [bigint, bigint, number] {
  const [a, b] = [read(first), read(second)];
  const scale = Math.max(a.scale, b.scale);
  return [a.units * 10n ** BigInt(scale - a.scale), b.units * 10n ** BigInt(scale - b.scale), scale];
}

/** A finite number's text in the stored form of a decimal. */
export function toDecimal(text: string): string {
  return print(read(text));
}

/** Orders two decimals by value. */
export function compareDecimals(first: string, second: string): number {
  // Rounding keeps order, so the digits are needed only for values that round alike.
  const rough = Number(first) - Number(second);
  if (rough || first === second) return rough || 0;
  const [a, b] = aligned(first, second);
  return a < b ? -1 : Number(a > b);
}

/** The whole numbers at or just below, and at or just above, a decimal. */
export function wholeBounds(text: string): [floor: bigint, ceiling: bigint] {
  const [units, one] = aligned(text, "1");
  const whole = units / one;
  return units % one === 0n ? [whole, whole] : units < 0n ? [whole - 1n, whole] : [whole, whole + 1n];
}

/** Exact arithmetic on decimals. The remainder of a division by zero is null. */
export const DECIMAL_OPERATIONS: Readonly<Record<string, (first: string, second: string) => string | null>> = {
  "+"(first, second) {
    const [a, b, scale] = aligned(first, second);
    return print({ units: a + b, scale });
  },
  "-"(first, second) {
    const [a, b, scale] = aligned(first, second);
    return print({ units: a - b, scale });
  },
  "*"(first, second) {
    const [a, b] = [read(first), read(second)];
    return print({ units: a.units * b.units, scale: a.scale + b.scale });
  },
  "%"(first, second) {
    const [a, b, scale] = aligned(first, second);
    return b === 0n ? null : print({ units: a % b, scale });
  },
};
