import { SplayedError } from "../errors.js";
import type { Figures } from "../kernels/figures.js";
import type { TableLocation } from "../locations/table-location.js";
import type { Chunk } from "../rows/chunk.js";
import type { ColumnReader } from "../rows/column-source.js";
import type { EncodedValues } from "../rows/row-batch.js";
import { REGION_ROWS } from "../rows/row-set.js";
import type { RowSlice } from "../rows/row-slice.js";
import type { ColumnDefinition } from "../schema/definition.js";
import { AbstractColumnSource } from "./abstract-source.js";
import { ConstantSource } from "./memory/constant-source.js";

/** One column across all of a table's locations. Each row key is passed on to the location that its region stands for. */
export class RegionedColumnSource extends AbstractColumnSource {
  /** Committed rows are never rewritten, and no region is used twice. */
  readonly isImmutable = true;
  readonly #column: ColumnDefinition;
  readonly #isPartitionColumn: boolean;
  readonly #locations: readonly TableLocation[];
  /** The region read last. Reading goes region by region, so one is enough. */
  #region: { index: number; reader: ColumnReader } | undefined;
  #ids: { inRegion: ColumnReader; byRowKey: ColumnReader } | undefined;

  /** `locations` is by region, and grows as its manager includes more. */
  constructor(column: ColumnDefinition, isPartitionColumn: boolean, locations: readonly TableLocation[]) {
    super(column.type);
    this.#column = column;
    this.#isPartitionColumn = isPartitionColumn;
    this.#locations = locations;
  }

  fill(into: Chunk, at: number, rows: RowSlice): void {
    this.#readerOf(rows).fill(into, at, inRegion(rows));
  }

  /** @internal */
  stage(rows: RowSlice): number | undefined {
    return this.#readerOf(rows).stage?.(inRegion(rows));
  }

  figures(rows: RowSlice): Figures | undefined {
    return this.#readerOf(rows).figures?.(inRegion(rows));
  }

  constant(rows: RowSlice): { readonly stored: unknown } | undefined {
    return this.#readerOf(rows).constant?.(inRegion(rows));
  }

  symbols(rows: RowSlice): ReturnType<Required<ColumnReader>["symbols"]> {
    const symbols = this.#readerOf(rows).symbols?.(inRegion(rows));
    if (!symbols) return undefined;
    if (this.#ids?.inRegion !== symbols.ids) this.#ids = { inRegion: symbols.ids, byRowKey: byRowKey(symbols.ids) };
    return { dictionary: symbols.dictionary, ids: this.#ids.byRowKey };
  }

  texts(rows: RowSlice): EncodedValues | undefined {
    return this.#readerOf(rows).texts?.(inRegion(rows));
  }

  #readerOf({ first }: RowSlice): ColumnReader {
    const index = Math.floor(first / REGION_ROWS);
    if (this.#region?.index === index) return this.#region.reader;
    const location = this.#locations[index];
    if (!location) throw new SplayedError("BAD_ARGUMENT", `Row key ${first} is in no region of this table.`);
    const reader = this.#isPartitionColumn
      ? new ConstantSource(this.type, location.key.value)
      : location.columnLocation(this.#column);
    this.#region = { index, reader };
    return reader;
  }
}

function byRowKey(reader: ColumnReader): ColumnReader {
  return {
    fill: (into, at, rows) => reader.fill(into, at, inRegion(rows)),
    stage: (rows) => reader.stage?.(inRegion(rows)),
    figures: (rows) => reader.figures?.(inRegion(rows)),
  };
}

function inRegion({ first, span, mask, count }: RowSlice): RowSlice {
  return { first: first - REGION_ROWS * Math.floor(first / REGION_ROWS), span, mask, count };
}
