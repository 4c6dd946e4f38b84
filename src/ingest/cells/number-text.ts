/** The character between a number's whole part and its fraction. */
export type DecimalMark = "." | ",";

/** A number as a file spells it. */
export interface WrittenNumber {
  /** The same digits as JavaScript spells them. */
  readonly plain: string;
  readonly isInteger: boolean;
  /** Leading zeros, or the plus of a telephone number: reading it as a number would lose them. */
  readonly isId: boolean;
  /** A spelling that other text shares, such as `(12)` or `192.168.100.200`. It counts only beside plainer numbers. */
  readonly isDoubtful: boolean;
}

const WORDS = new Map([
  ["nan", "NaN"],
  ["inf", "Infinity"],
  ["infinity", "Infinity"],
]);

const LONGEST_NUMBER = 2100;

/** Captures the whole part, what separates its groups, the fraction and the exponent. */
function grammar(mark: string, group: string, otherGroups = ""): RegExp {
  const inThrees = `[1-9]\\d{0,2}([${group}' ’\u00a0\u202f\u2009])\\d{3}(?:\\2\\d{3})*`;
  return new RegExp(`^(\\d*|${inThrees}${otherGroups})(?:[${mark}](\\d*))?([eE][+-]?\\d{1,4})?$`);
}

const IN_LAKHS = "|[1-9]\\d?(?:,\\d\\d)+,\\d{3}";
const GRAMMARS = { ".": grammar(".", ",", IN_LAKHS), ",": grammar(",", ".") };

/** Reads trimmed text as a number with this decimal mark, and the other mark or a space between thousands. */
export function readNumber(text: string, mark: DecimalMark): WrittenNumber | undefined {
  const isAccounting = text.endsWith("-") || (text.startsWith("(") && text.endsWith(")"));
  const hasSign = /^[+\-−]/.test(text);
  if (text.length > LONGEST_NUMBER || (isAccounting && hasSign)) return undefined;
  const body = text.slice(
    hasSign || (isAccounting && text[0] === "(" && !text.endsWith("-")) ? 1 : 0,
    isAccounting ? -1 : undefined,
  );
  const sign = isAccounting || (hasSign && text[0] !== "+") ? "-" : "";

  const match = GRAMMARS[mark].exec(body);
  if (!match) {
    const word = isAccounting ? undefined : WORDS.get(body.toLowerCase());
    if (word === undefined) return undefined;
    // "Nan" is a name and "INF" a ticker.
    const isDoubtful = body !== "NaN" && body !== "nan" && body !== "Infinity";
    return { plain: word === "NaN" ? word : sign + word, isInteger: false, isId: false, isDoubtful };
  }
  const [, grouped, group, fraction, exponent = ""] = match;
  if (grouped === "" && !fraction) return undefined;
  const whole = grouped.replace(/\D/g, "");
  const isInteger = fraction === undefined && exponent === "";
  return {
    plain: `${sign}${whole || "0"}${fraction ? `.${fraction}` : ""}${exponent}`,
    isInteger,
    isId: (whole.length > 1 && whole[0] === "0") || (text[0] === "+" && isInteger && grouped.length >= 8),
    isDoubtful:
      fraction === "" || (isInteger && (isAccounting || group === " " || (group === "." && whole.length > 9))),
  };
}

/** Whether text is digits, an `E` and digits, with no point and no sign. Ids such as `92343E102` are spelled so too. */
export function isBareExponent(text: string): boolean {
  return /^\d+[eE]\d+$/.test(text);
}

/** The nearest double, or undefined if the number is too large or too small to have one. */
export function toDouble({ plain }: WrittenNumber): number | undefined {
  const value = Number(plain);
  const isLost = value === 0 ? /^[^eE]*[1-9]/.test(plain) : !Number.isFinite(value) && /\d/.test(plain);
  return isLost ? undefined : value;
}

/** Whether a double gives an integer back: by holding it exactly, or by printing as the same digits. */
export function survivesAsDouble(integer: string): boolean {
  const value = Number(integer);
  if (Number.isSafeInteger(value) || String(value) === integer) return true;
  return Number.isFinite(value) && BigInt(value) === BigInt(integer);
}

/** A plain number times ten to `power`, cut to a whole number, and whether nothing was cut. */
export function scaled(plain: string, power: number): { value: bigint; isExact: boolean } | undefined {
  const [, sign, whole, fraction = "", exponent = "0"] = /^(-?)(\d+)(?:\.(\d+))?(?:[eE](.+))?$/.exec(plain) ?? [];
  const point = whole === undefined ? Infinity : Math.max(0, whole.length + power + Number(exponent));
  if (point > 100) return undefined;
  const digits = (whole + fraction).padEnd(point, "0");
  return { value: BigInt(`${sign}0${digits.slice(0, point)}`), isExact: !/[1-9]/.test(digits.slice(point)) };
}
