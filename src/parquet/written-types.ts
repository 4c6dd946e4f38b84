import type { ColumnType } from "../schema/column-type.js";
import { elementTypeOf } from "./fields.js";
import { Converted, Physical, Repetition, type SchemaElement } from "./metadata.js";

type Annotation = Omit<SchemaElement, "name">;

/** A column to write. */
export interface WrittenColumn {
  readonly name: string;
  readonly type: ColumnType;
  /** Its id in the table's definition, if it is a table's. */
  readonly id?: number;
}

const narrow = (bits: number, converted: number): Annotation => ({
  physical: Physical.int32,
  converted,
  logical: { integer: { bits, isSigned: true } },
});

/** Instants are UTC but do not say so, because DuckDB cuts timestamps that do to microseconds. */
const NANOS = { isAdjustedToUtc: false, unit: { nanos: {} } };
const TEXT: Annotation = { physical: Physical.bytes, converted: Converted.utf8, logical: { string: {} } };

/** By type name. Bytes and codecs are bare bytes. A decimal is text, since each of its values has a scale of its own. */
const ANNOTATIONS: Readonly<Record<string, Annotation>> = {
  boolean: { physical: Physical.boolean },
  int8: narrow(8, Converted.int8),
  int16: narrow(16, Converted.int8 + 1),
  int32: { physical: Physical.int32 },
  int64: { physical: Physical.int64 },
  float32: { physical: Physical.float },
  float64: { physical: Physical.double },
  instant: { physical: Physical.int64, logical: { timestamp: NANOS } },
  date: { physical: Physical.int32, converted: Converted.date, logical: { date: {} } },
  time: { physical: Physical.int64, logical: { time: NANOS } },
  char: TEXT,
  symbol: TEXT,
  string: TEXT,
  compressedString: TEXT,
  decimal: TEXT,
  json: TEXT,
};

/** A column's part of the schema, from its top to its leaf. */
export function schemaOf({ name, type, id }: WrittenColumn): SchemaElement[] {
  const element = elementTypeOf(type);
  const leaf = { ...(ANNOTATIONS[element.name] ?? { physical: Physical.bytes }), repetition: Repetition.optional };
  if (element === type) return [{ ...leaf, name, id }];
  return [
    { name, id, repetition: Repetition.optional, children: 1, converted: Converted.list, logical: { list: {} } },
    { name: "list", repetition: Repetition.repeated, children: 1 },
    { ...leaf, name: "element" },
  ];
}
