import type { Struct, ValueOf } from "./thrift.js";

// The parts of parquet.thrift that we read or write.

/** The first and the last four bytes of a file. */
export const MAGIC = "PAR1";

/** How values are stored. */
export const Physical = { boolean: 0, int32: 1, int64: 2, int96: 3, float: 4, double: 5, bytes: 6, fixed: 7 } as const;

/** How often a field occurs in its parent. */
export const Repetition = { required: 0, optional: 1, repeated: 2 } as const;

/** The annotations that came before logical types. From `uint8` and from `int8`, each next one is twice as wide. */
export const Converted = {
  utf8: 0,
  list: 3,
  enum: 4,
  decimal: 5,
  date: 6,
  timeMillis: 7,
  timeMicros: 8,
  timestampMillis: 9,
  timestampMicros: 10,
  uint8: 11,
  int8: 15,
  json: 19,
  interval: 21,
} as const;

/** How a page's values are encoded. */
export const Encoding = {
  plain: 0,
  plainDictionary: 2,
  runs: 3,
  delta: 5,
  deltaLength: 6,
  deltaBytes: 7,
  dictionary: 8,
  streamSplit: 9,
} as const;

/** How pages are compressed. */
export const Codec = { none: 0, snappy: 1, gzip: 2, brotli: 4, hadoopLz4: 5, zstd: 6, lz4: 7 } as const;

/** What a page holds. */
export const PageType = { data: 0, dictionary: 2, dataV2: 3 } as const;

const TIME = {
  isAdjustedToUtc: [1, "bool", "required"],
  unit: [2, { millis: [1, {}], micros: [2, {}], nanos: [3, {}] }, "required"],
} as const satisfies Struct;

const SCHEMA_ELEMENT = {
  physical: [1, "i32"],
  width: [2, "i32"],
  repetition: [3, "i32"],
  name: [4, "text", "required"],
  children: [5, "i32"],
  converted: [6, "i32"],
  scale: [7, "i32"],
  id: [9, "i32"],
  logical: [
    10,
    {
      string: [1, {}],
      list: [3, {}],
      enum: [4, {}],
      decimal: [5, { scale: [1, "i32", "required"] }],
      date: [6, {}],
      time: [7, TIME],
      timestamp: [8, TIME],
      integer: [10, { bits: [1, "i8", "required"], isSigned: [2, "bool", "required"] }],
      onlyNull: [11, {}],
      json: [12, {}],
      uuid: [14, {}],
      float16: [15, {}],
    },
  ],
} as const satisfies Struct;

const CHUNK = {
  physical: [1, "i32", "required"],
  encodings: [2, ["i32"]],
  path: [3, ["text"]],
  codec: [4, "i32", "required"],
  values: [5, "i64", "required"],
  plainBytes: [6, "i64"],
  bytes: [7, "i64", "required"],
  dataOffset: [9, "i64", "required"],
  dictionaryOffset: [11, "i64"],
  statistics: [
    12,
    { oldMax: [1, "bytes"], oldMin: [2, "bytes"], nulls: [3, "i64"], max: [5, "bytes"], min: [6, "bytes"] },
  ],
  pageCounts: [13, [{ type: [1, "i32", "required"], encoding: [2, "i32", "required"], count: [3, "i32", "required"] }]],
} as const satisfies Struct;

const ROW_GROUP = {
  columns: [1, [{ otherFile: [1, "text"], offset: [2, "i64"], chunk: [3, CHUNK, "required"] }], "required"],
  plainBytes: [2, "i64"],
  rows: [3, "i64", "required"],
  sortedBy: [4, [{ column: [1, "i32"], isDescending: [2, "bool"], nullsFirst: [3, "bool"] }]],
} as const satisfies Struct;

/** `FileMetaData`. */
export const FOOTER = {
  version: [1, "i32"],
  schema: [2, [SCHEMA_ELEMENT], "required"],
  rows: [3, "i64"],
  groups: [4, [ROW_GROUP], "required"],
  notes: [5, [{ key: [1, "text", "required"], value: [2, "text"] }]],
  createdBy: [6, "text"],
  columnOrders: [7, [{ byType: [1, {}] }]],
} as const satisfies Struct;

const COUNTED = { values: [1, "i32", "required"], encoding: [2, "i32", "required"] } as const satisfies Struct;

/** `PageHeader`. */
export const PAGE_HEADER = {
  type: [1, "i32", "required"],
  plainBytes: [2, "i32", "required"],
  bytes: [3, "i32", "required"],
  checksum: [4, "i32"],
  data: [5, { ...COUNTED, definitionEncoding: [3, "i32", "required"], repetitionEncoding: [4, "i32", "required"] }],
  dictionary: [7, COUNTED],
  dataV2: [
    8,
    {
      values: [1, "i32", "required"],
      encoding: [4, "i32", "required"],
      definitionBytes: [5, "i32", "required"],
      repetitionBytes: [6, "i32", "required"],
      isCompressed: [7, "bool"],
    },
  ],
} as const satisfies Struct;

/** A node of the schema, which a file lists depth first. */
export type SchemaElement = ValueOf<typeof SCHEMA_ELEMENT>;
/** One column's part of one row group. */
export type ChunkMetadata = ValueOf<typeof CHUNK>;
/** One row group. */
export type RowGroup = ValueOf<typeof ROW_GROUP>;
/** What a file says of itself. */
export type Footer = ValueOf<typeof FOOTER>;
/** What comes before a page's bytes. */
export type PageHeader = ValueOf<typeof PAGE_HEADER>;

/** In our own files, the name of the schema's root, and the key of a note that is a JSON list of {@link ColumnNote}. */
export const OURS = "splayed";

/** What our own files say of a column beyond what Parquet can. */
export interface ColumnNote {
  readonly type: unknown;
  /** Where its block records are in the file, and their CRC-32. */
  readonly recordsAt: number;
  readonly checksum: number;
}

/** Whether a page in this encoding holds ids in its chunk's dictionary. */
export function holdsIds(encoding: number): boolean {
  return encoding === Encoding.dictionary || encoding === Encoding.plainDictionary;
}
