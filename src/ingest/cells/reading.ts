import type { CellLoop, CsvExports } from "../../kernels/csv.js";
import { LANES } from "../../kernels/lanes.js";
import type { AnyType, ColumnType } from "../../schema/column-type.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { UTC } from "../../time/zone.js";
import { Kind } from "../formats/grid.js";
import { splitCurrency } from "./currency.js";
import {
  type DecimalMark,
  isBareExponent,
  readNumber,
  scaled,
  survivesAsDouble,
  toDouble,
  type WrittenNumber,
} from "./number-text.js";
import type { DateOrder } from "./time-text.js";
import { isNullWord, readBoolean, tidied } from "./words.js";

/** How one field's values are written. */
export interface Style {
  /** Without these, only cells that read the same either way are taken. */
  readonly mark?: DecimalMark;
  readonly order?: DateOrder;
  /** The one currency sign that its numbers may have. */
  readonly currency?: string;
  /** A pattern, or the unit of a count. */
  readonly format?: string;
  /** Whether the format came from an earlier file, so that this one may do without it. */
  readonly isFormatOptional?: boolean;
  /** Whether nobody asked for the type, so that a cell must lose nothing to it. */
  readonly isInferred: boolean;
  readonly isJson: boolean;
}

/** How cells become the values of one type. */
export interface Reading {
  /** Takes the plain cells, giving for each exactly what `read` would. */
  readonly loop?: CellLoop;
  /** A cell's stored form, null, or undefined if it does not fit. */
  read(text: string, kind: number, row: number): unknown;
}

const { boolean, int8, int16, int32, int64, float32, float64, decimal, json } = COLUMN_TYPES;
const INTEGERS: readonly ColumnType[] = [int8, int16, int32, int64];
const NO_MARK = 0xff;

/** Whether a type's values are numbers. */
export function isNumber(type: ColumnType): boolean {
  return INTEGERS.includes(type) || type === float32 || type === float64 || type === decimal;
}

/** A reading that ignores spaces around a value and takes null words for null. */
export function trimming(read: (text: string, row: number) => unknown, loop?: CellLoop): Reading {
  return {
    loop,
    read(written, _kind, row) {
      const text = tidied(written);
      return isNullWord(text) ? null : read(text, row);
    },
  };
}

/** The reading for any type but the times. */
export function plainReading(type: ColumnType, style: Style, kernel: CsvExports): Reading {
  if (type === boolean) {
    return trimming((text) => readBoolean(text), kernel.readBooleans);
  }
  if (isNumber(type)) {
    // Whether 1234E5 among integers is a number or an id is for a survey to say.
    const shunsExponents = style.isInferred && !style.isJson && INTEGERS.includes(type);
    return trimming(
      (text) => {
        if (shunsExponents && isBareExponent(text)) return undefined;
        const number = numberIn(withoutSign(text, style.currency), style.mark);
        return number && storeNumber(number, type, style.isInferred);
      },
      numberLoop(type, style, kernel),
    );
  }
  return {
    read(text, kind) {
      const source = type === json && style.isJson && kind === Kind.quoted ? JSON.stringify(text) : text;
      return (type as AnyType).parse(source, UTC) ?? (isNullWord(text.trim()) ? null : undefined);
    },
  };
}

function withoutSign(text: string, sign: string | undefined): string {
  if (sign === undefined) return text;
  const { currency, amount } = splitCurrency(text);
  return currency === sign ? amount : text;
}

function numberIn(text: string, mark: DecimalMark | undefined): WrittenNumber | undefined {
  const number = readNumber(text, mark ?? ".");
  return mark !== undefined || number?.plain === readNumber(text, ",")?.plain ? number : undefined;
}

function storeNumber(number: WrittenNumber, type: AnyType, isInferred: boolean): unknown {
  const { plain, isId, isInteger } = number;
  if (isInferred && isId) return undefined;
  if (type === decimal) return type.parse(plain, UTC);
  if (type === float32 || type === float64) {
    return isInferred && isInteger && !survivesAsDouble(plain) ? undefined : type.store(toDouble(number));
  }
  const whole = scaled(plain, 0);
  return whole?.isExact ? type.parse(String(whole.value), UTC) : undefined;
}

function numberLoop(type: ColumnType, { mark }: Style, kernel: CsvExports): CellLoop | undefined {
  if (type === int32) return kernel.readInt32s;
  if (type === int64) return (...run) => kernel.readInt64s(...run, LANES.i64.highest as bigint);
  const code = mark?.charCodeAt(0) ?? NO_MARK;
  return type === float64 ? (...run) => kernel.readFloats(...run, code) : undefined;
}
