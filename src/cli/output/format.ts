import type { Frame } from "../../query/views.js";
import type { ColumnType } from "../../schema/column-type.js";
import type { Zone } from "../../time/zone.js";

/** The columns of what is printed, and the zone that its instants are printed in. */
export interface Layout {
  readonly columns: readonly { readonly name: string; readonly type: ColumnType }[];
  readonly zone: Zone;
}

/** Turns rows into output, a frame at a time. */
export interface Encoder {
  /** Whether its output states no types, so that another encoder can carry it on when a column has been widened. */
  readonly isUntyped?: boolean;
  /** What comes before any row. */
  start(): string | Uint8Array;
  rows(frame: Frame): string | Uint8Array;
  /** Whatever it has been holding back, since no more rows are coming for now. */
  flush?(): string;
  /** What comes after the last row. */
  end?(): string | Uint8Array;
}

/** The names that `--format` takes, and how each is loaded. */
export const FORMATS: Readonly<Record<string, (layout: Layout) => Promise<Encoder>>> = {
  table: async (layout) => (await import("./table.js")).tableEncoder(layout),
  csv: async (layout) => (await import("./text.js")).csvEncoder(layout),
  excel: async (layout) => (await import("./text.js")).excelEncoder(layout),
  jsonl: async (layout) => (await import("./text.js")).jsonlEncoder(layout),
  arrow: async ({ columns, zone }) => new (await import("../../query/arrow/stream.js")).ArrowStream(columns, zone.id),
  parquet: async (layout) => (await import("./parquet.js")).parquetEncoder(layout),
};
