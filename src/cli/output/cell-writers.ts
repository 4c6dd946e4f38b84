// Shortcuts for the types that fill most exports. Each writes exactly what `print` gives, and leaves to it what is rare.
import type { ColumnType } from "../../schema/column-type.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { splitInstant } from "../../time/instant.js";
import type { TextBuffer } from "./text-buffer.js";

const [MINUS, POINT] = [0x2d, 0x2e];
const MOST_SYMBOLS_KEPT = 2 ** 16;
const LONGEST_SYMBOL_KEPT = 100;
const FRACTION_DIGITS = 9;
/** A price has few decimals. With no more than these and 15 digits in all, no other decimal reads as the same double. */
const [DECIMALS, SCALE, LARGEST_SCALED] = [6, 1e6, 1e15];

/** Writes a stored value that is not null. */
export type CellWriter = (out: TextBuffer, stored: never) => void;

type Print = (stored: unknown) => string;

const SHORTCUTS = new Map<ColumnType, (print: Print) => CellWriter>([
  [COLUMN_TYPES.int8, integers],
  [COLUMN_TYPES.int16, integers],
  [COLUMN_TYPES.int32, integers],
  [COLUMN_TYPES.int64, integers],
  [COLUMN_TYPES.float64, doubles],
  [COLUMN_TYPES.instant, instants],
  [COLUMN_TYPES.symbol, symbols],
]);

/** The quickest way to write what `print` gives for the values of this type. */
export function cellWriter(type: ColumnType, print: Print): CellWriter {
  return SHORTCUTS.get(type)?.(print) ?? ((out, stored) => out.text(print(stored)));
}

function integers(print: Print): CellWriter {
  return (out, stored: number | bigint) => {
    const value = Number(stored);
    if (!Number.isSafeInteger(value)) return out.text(print(stored));
    if (value < 0) out.char(MINUS);
    out.whole(Math.abs(value));
  };
}

function doubles(print: Print): CellWriter {
  return (out, value: number) => {
    const size = Math.abs(value);
    const scaled = Math.round(size * SCALE);
    if (!(scaled > 0 && scaled < LARGEST_SCALED && scaled / SCALE === size)) return out.text(print(value));
    if (value < 0) out.char(MINUS);
    const whole = Math.floor(size);
    out.whole(whole);
    let fraction = (scaled - whole * SCALE) | 0;
    if (fraction === 0) return;
    let width = DECIMALS;
    for (; fraction % 10 === 0; fraction /= 10) width--;
    out.char(POINT);
    out.padded(fraction, width);
  };
}

/** Instants of the same second differ only in their fraction. */
function instants(print: Print): CellWriter {
  let [second, beforeFraction, afterFraction] = [NaN, "", ""];
  return (out, epochNanos: bigint) => {
    const { epochSeconds, nanos } = splitInstant(epochNanos);
    if (epochSeconds !== second) {
      const text = print(epochNanos);
      const at = text.indexOf(".") + 1;
      second = epochSeconds;
      beforeFraction = text.slice(0, at);
      afterFraction = text.slice(at + FRACTION_DIGITS);
    }
    out.text(beforeFraction);
    out.padded(nanos, FRACTION_DIGITS);
    out.text(afterFraction);
  };
}

/** Each symbol is quoted and encoded once. */
function symbols(print: Print): CellWriter {
  const known = new Map<string, Uint8Array>();
  return (out, symbol: string) => {
    const encoded = known.get(symbol);
    if (encoded) return out.encoded(encoded);
    const text = print(symbol);
    if (known.size < MOST_SYMBOLS_KEPT && text.length <= LONGEST_SYMBOL_KEPT) known.set(symbol, Buffer.from(text));
    out.text(text);
  };
}
