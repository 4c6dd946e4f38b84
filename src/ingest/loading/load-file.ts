import { Router } from "../../append/router.js";
import type { CsvKernel } from "../../kernels/csv.js";
import { pickRows, storedAt } from "../../rows/column-data.js";
import type { ColumnData, RowBatch, SymbolValues } from "../../rows/row-batch.js";
import type { HourRule } from "../cells/repeated-hours.js";
import type { WallClock } from "../cells/wall-clock.js";
import { Grid } from "../formats/grid.js";
import { ByteCursor, type Chunks } from "../input/byte-cursor.js";
import type { History } from "../ledger/ledger.js";
import type { FilePlan, Plan } from "../planning/plan.js";
import type { Target } from "../planning/target.js";
import type { Example } from "../survey/example.js";
import { type BadRow, badRowsOf, refusalOf } from "./bad-rows.js";
import { BatchMaker } from "./batch-maker.js";

/** What the files of one attempt share. */
export interface Attempt {
  readonly kernel: CsvKernel;
  readonly target: Target;
  readonly plan: Plan;
  /** Takes the rows that `--on-error skip` sets aside. */
  reject(file: string, rows: readonly BadRow[]): void;
}

/** Rows, and where the record of each starts in what they were read from. Valid until the next are asked for. */
export interface PlacedBatch {
  readonly batch: RowBatch;
  offsetOf(row: number): number;
}

/** Reads the rows of one file that its stream does not have yet, and keeps account of them. */
export class FileLoad {
  /** The rows that were read, and all of the file's records. */
  rows = 0;
  records = 0;
  /** Where the record that was refused starts, if one was. */
  refusedAt: number | undefined;
  /** For each column whose type is open, how many null words went into it as text. */
  readonly nullWords = new Map<string, number>();
  clocks: ReadonlyMap<string, WallClock> = new Map();
  /** The first cell of the last row. */
  last: Example | undefined;
  /** Records before this have been dealt with, but for any in a partition that has been replaced since. */
  readonly #oldOffset: number;
  readonly #oldOffsetsOfLost = new Map<string | null, number>();

  constructor(
    private readonly attempt: Attempt,
    readonly plan: FilePlan,
    readonly history: History,
  ) {
    const offsetOf = (prefixes: History["prefixes"]): number => Math.max(0, ...prefixes.map(({ offset }) => offset));
    this.#oldOffset = offsetOf(history.prefixes);
    for (const partition of history.prefixes.flatMap(({ entry }) => entry.lost)) {
      this.#oldOffsetsOfLost.set(
        partition,
        offsetOf(history.prefixes.filter(({ entry }) => !entry.lost.includes(partition))),
      );
    }
  }

  /** Reads the file's content to its end. No batch is empty. */
  async *batches(chunks: Chunks, hoursOf: (column: string) => HourRule): AsyncGenerator<PlacedBatch, void> {
    const { kernel, target, plan } = this.attempt;
    const { reader, file } = this.plan.survey;
    const grid = new Grid(kernel, file);
    const cursor = new ByteCursor(chunks);
    let maker: BatchMaker | undefined;
    try {
      for await (const _ of reader.batches(grid, cursor)) {
        maker ??= new BatchMaker(grid, target, plan.definition, this.plan, hoursOf);
        this.clocks = maker.clocks;
        const placed = this.#load(grid, maker);
        if (placed && placed.batch.length > 0) yield placed;
      }
      await cursor.skip(Infinity);
    } finally {
      await chunks.return();
    }
  }

  #load(grid: Grid, maker: BatchMaker): PlacedBatch | undefined {
    const { target, plan } = this.attempt;
    const whole = maker.make();
    const bad = badRowsOf(grid, maker.misfits, target).filter(({ offset }) => offset >= this.#oldOffset);
    if (bad.length > 0 && target.request.onError !== "skip") {
      this.refusedAt = bad[0].offset;
      throw refusalOf(grid.file, bad[0]);
    }
    if (bad.length > 0) this.attempt.reject(grid.file, bad);
    this.records += grid.rows + grid.badRecords.length;
    if (grid.rows === 0) return undefined;

    const placed = this.#withoutUnwanted(whole, grid, maker);
    const { batch } = placed;
    this.rows += batch.length;
    this.last = { text: grid.textOf(0, grid.rows - 1) ?? "", line: grid.lineOf(grid.rows - 1) };
    for (const name of plan.open) {
      const ids = (batch.columns.get(name) as SymbolValues).ids.subarray(0, batch.length);
      this.nullWords.set(
        name,
        ids.reduce((count, id) => count + Number(id >= 0), this.nullWords.get(name) ?? 0),
      );
    }
    return placed;
  }

  /** Leaves out rows that are bad, and rows that the stream has. */
  #withoutUnwanted(batch: RowBatch, grid: Grid, { misfits }: BatchMaker): PlacedBatch {
    const offsetOf = (row: number): number => grid.offsetOf(grid.addressOf(row));
    if (misfits.size === 0 && offsetOf(0) >= this.#oldOffset) return { batch, offsetOf };
    const { definition } = this.attempt.plan;
    const router = new Router(definition);
    const partitionOf = (row: number): string | null =>
      router.column ? router.partitionOf(storedAt(router.column.type, dataOf(router.column.name), row)) : null;
    const dataOf = (name: string): ColumnData => batch.columns.get(name) as ColumnData;
    const lost = this.#oldOffsetsOfLost;
    const isNew = (row: number): boolean =>
      offsetOf(row) >= ((lost.size > 0 ? lost.get(partitionOf(row)) : undefined) ?? this.#oldOffset);

    const wanted = new Int32Array(batch.length);
    let length = 0;
    for (let row = 0; row < batch.length; row++) if (!misfits.has(row) && isNew(row)) wanted[length++] = row;
    const rows = wanted.subarray(0, length);
    const columns = new Map(
      definition.inputColumns.map(({ name, type }) => [name, pickRows(type, dataOf(name), rows)]),
    );
    return { batch: { length, columns }, offsetOf: (row) => offsetOf(rows[row]) };
  }
}
