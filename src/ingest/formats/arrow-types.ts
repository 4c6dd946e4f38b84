import { type DataType, Type } from "@uwdata/flechette";
import { decimalText, isDate } from "../../parquet/foreign-numbers.js";
import type { ColumnType } from "../../schema/column-type.js";
import { COLUMN_TYPES, type TypeName } from "../../schema/column-types.js";
import { printDate, printTimeOfDay } from "../../time/date-text.js";
import { fitsInt64 } from "../../time/instant.js";
import { printInstant } from "../../time/instant-text.js";
import { UTC } from "../../time/zone.js";

/** The column type for an Arrow type, and the text of its values as that column type reads them. */
export interface Translation {
  /** Undefined for Arrow's type of nothing but nulls. */
  readonly type: ColumnType | undefined;
  print(value: never): string;
  /** The number that a value stands for, if it is not the value itself. */
  readonly scale?: (value: never) => bigint;
}

const { boolean, int8, int16, int32, int64, float32, float64, string, symbol, bytes, json } = COLUMN_TYPES;
const INTEGERS: Readonly<Record<number, ColumnType>> = { 8: int8, 16: int16, 32: int32, 64: int64 };
const NANOS_PER_UNIT = [1_000_000_000n, 1_000_000n, 1000n, 1n];
const NANOS_PER_DAY = 86_400_000_000_000n;

const printNumber = (value: number | bigint): string => (Object.is(value, -0) ? "-0" : String(value));

/** A timestamp with no zone is a wall clock's reading, and so is printed with none. */
function printTimestamp(nanos: bigint, hasZone: boolean): string {
  if (fitsInt64(nanos)) return printInstant(nanos, UTC).slice(0, hasZone ? undefined : -1);
  // No instant holds the likes of 9999-12-31, but a date or text may.
  const nanosOfDay = ((nanos % NANOS_PER_DAY) + NANOS_PER_DAY) % NANOS_PER_DAY;
  const epochDays = Number((nanos - nanosOfDay) / NANOS_PER_DAY);
  if (!isDate(epochDays)) return `${nanos} nanoseconds from 1970`;
  return `${printDate(epochDays)}T${printTimeOfDay(Number(nanosOfDay))}${hasZone ? "Z" : ""}`;
}

/** How to import a column of this Arrow type. Lists of plain values become arrays, and other nested values JSON. */
export function translate(arrow: DataType): Translation {
  switch (arrow.typeId) {
    case Type.Null:
      return { type: undefined, print: String };
    case Type.Bool:
      return { type: boolean, print: String };
    case Type.Int:
      return { type: INTEGERS[arrow.signed ? arrow.bitWidth : 2 * arrow.bitWidth] ?? int64, print: String };
    case Type.Duration: {
      // Files of one table may differ in their unit, which an int64 would not show.
      const scale = (count: bigint): bigint => count * NANOS_PER_UNIT[arrow.unit];
      return { type: int64, print: (count: bigint) => String(scale(count)), scale };
    }
    case Type.Float:
      return { type: arrow.precision === 2 ? float64 : float32, print: printNumber };
    case Type.Decimal:
      return { type: COLUMN_TYPES.decimal, print: (value: bigint | number) => decimalText(BigInt(value), arrow.scale) };
    case Type.Date:
      return { type: COLUMN_TYPES.date, print: (millis: number) => printDate(Math.floor(millis / 86_400_000)) };
    case Type.Time:
      return {
        type: COLUMN_TYPES.time,
        print: (count: number | bigint) => printTimeOfDay(Number(BigInt(count) * NANOS_PER_UNIT[arrow.unit])),
      };
    case Type.Timestamp:
      return {
        type: COLUMN_TYPES.instant,
        print: (count: bigint) => printTimestamp(count * NANOS_PER_UNIT[arrow.unit], Boolean(arrow.timezone)),
      };
    case Type.Utf8:
    case Type.LargeUtf8:
    case Type.Utf8View:
      return { type: string, print: String };
    case Type.Binary:
    case Type.LargeBinary:
    case Type.BinaryView:
    case Type.FixedSizeBinary:
      return { type: bytes, print: (value: Uint8Array) => bytes.print(value, UTC) };
    case Type.Dictionary: {
      const values = translate(arrow.dictionary);
      return values.type === string ? { ...values, type: symbol } : values;
    }
    case Type.RunEndEncoded:
      return translate(arrow.children[1].type);
    case Type.List:
    case Type.LargeList:
    case Type.ListView:
    case Type.LargeListView:
    case Type.FixedSizeList: {
      const element = arrow.children[0].type;
      const name = `${translate(element).type?.name.replace("symbol", "string")}[]`;
      const print = jsonPrinter(element);
      return {
        type: COLUMN_TYPES[name as TypeName] ?? json,
        print: (values: ArrayLike<unknown>) => `[${Array.from(values, print).join(",")}]`,
      };
    }
    case Type.Struct: {
      const members = arrow.children.map(({ name, type }) => ({ name, print: jsonPrinter(type) }));
      const print = (value: Record<string, unknown>): string =>
        `{${members.map((member) => `${JSON.stringify(member.name)}:${member.print(value[member.name])}`).join(",")}}`;
      return { type: json, print };
    }
    case Type.Map: {
      const [key, member] = (arrow.children[0].type as typeof arrow).children.map(({ type }) => type);
      const [printKey, printMember] = [translate(key).print, jsonPrinter(member)];
      const print = (entries: [never, unknown][]): string =>
        `{${entries.map(([name, value]) => `${JSON.stringify(printKey(name))}:${printMember(value)}`).join(",")}}`;
      return { type: json, print };
    }
    default:
      throw new Error("it has a column of unions or intervals, which no column type holds");
  }
}

function jsonPrinter(arrow: DataType): (value: unknown) => string {
  const { type, print } = translate(arrow);
  const isJson =
    type === json || type === boolean || type?.name.endsWith("]") || /^(?:int|float|dec)/.test(type?.name ?? "");
  return (value) => {
    if (value === null || value === undefined) return "null";
    const text = print(value as never);
    return isJson && (typeof value !== "number" || Number.isFinite(value)) ? text : JSON.stringify(text);
  };
}
