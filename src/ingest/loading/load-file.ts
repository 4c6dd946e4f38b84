import type { StreamAppender } from "../../append/stream-appender.js";
import type { CsvKernel } from "../../kernels/csv.js";
import { pickRows, storedAt } from "../../rows/column-data.js";
import type { ColumnData, RowBatch, SymbolValues } from "../../rows/row-batch.js";
import type { Verdicts } from "../cells/repeated-hours.js";
import type { WallClock } from "../cells/wall-clock.js";
import { Grid } from "../formats/grid.js";
import { withCursor } from "../input/byte-cursor.js";
import { type Fingerprint, fingerprinting } from "../ledger/fingerprint.js";
import type { History } from "../ledger/ledger.js";
import type { FilePlan, Plan } from "../planning/plan.js";
import type { Target } from "../planning/target.js";
import { refusal } from "../refusal.js";
import type { Example } from "../survey/example.js";
import { badRowsOf } from "./bad-rows.js";
import { BatchMaker } from "./batch-maker.js";
import type { Rejects } from "./rejects.js";

/** What the files of one attempt share. */
export interface Attempt {
  readonly kernel: CsvKernel;
  readonly target: Target;
  readonly plan: Plan;
  readonly appender: StreamAppender;
  readonly rejects: Rejects;
}

/** Appends the rows of one file that its stream does not have yet, and keeps account of them. */
export class FileLoad {
  /** The rows that were appended, and all of the file's records. */
  rows = 0;
  records = 0;
  readonly partitions = new Set<string | null>();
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

  /** Reads the file to its end, and returns its fingerprint. */
  async run(verdictsOf: (column: string) => Verdicts): Promise<Fingerprint> {
    const { kernel, target, plan } = this.attempt;
    const { input, reader, file } = this.plan.survey;
    const grid = new Grid(kernel, file);
    let fingerprint: Fingerprint | undefined;
    let maker: BatchMaker | undefined;
    const chunks = fingerprinting(input.chunks(), input.format, (print) => {
      fingerprint = print;
    });
    await withCursor(chunks, async (cursor) => {
      for await (const _ of reader.batches(grid, cursor)) {
        maker ??= new BatchMaker(grid, target, plan.definition, this.plan, verdictsOf);
        this.#load(grid, maker);
        const { position: bytesRead, size: totalBytes } = input.file;
        target.request.onProgress?.({ file, stage: "importing", bytesRead, totalBytes });
      }
      await cursor.skip(Infinity);
    });
    this.clocks = maker?.clocks ?? this.clocks;
    for (const clock of this.clocks.values()) clock.repeatedHours.endRun();
    return fingerprint as Fingerprint;
  }

  /** Whether the order of the rows has shown that some were given the wrong one of two instants. */
  get needsRereading(): boolean {
    return [...this.clocks.values()].some((clock) => clock.repeatedHours.hasNewVerdicts);
  }

  #load(grid: Grid, maker: BatchMaker): void {
    const { target, plan, appender, rejects } = this.attempt;
    const whole = maker.make();
    const bad = badRowsOf(grid, maker.misfits, target).filter(({ offset }) => offset >= this.#oldOffset);
    if (bad.length > 0 && target.request.onError !== "skip") {
      const [{ line, column, value, problem, advice }] = bad;
      const place = { file: grid.file, line, ...(column !== undefined && { column, value }) };
      const code = column === undefined ? "BAD_INPUT" : "BAD_VALUE";
      throw refusal(place, problem, `${advice}, or use --on-error skip to set such rows aside.`, code);
    }
    if (bad.length > 0) rejects.add(grid.file, bad);
    this.records += grid.rows + grid.badRecords.length;
    if (grid.rows === 0) return;

    const batch = this.#withoutUnwanted(whole, grid, maker);
    for (const partition of appender.append(batch)) this.partitions.add(partition);
    this.rows += batch.length;
    this.last = { text: grid.textOf(0, grid.rows - 1) ?? "", line: grid.lineOf(grid.rows - 1) };
    for (const name of plan.open) {
      const ids = (batch.columns.get(name) as SymbolValues).ids.subarray(0, batch.length);
      this.nullWords.set(
        name,
        ids.reduce((count, id) => count + Number(id >= 0), this.nullWords.get(name) ?? 0),
      );
    }
  }

  /** Leaves out rows that are bad, and rows that the stream has. */
  #withoutUnwanted(batch: RowBatch, grid: Grid, { misfits }: BatchMaker): RowBatch {
    const offsetOf = (row: number): number => grid.offsetOf(grid.addressOf(row));
    if (misfits.size === 0 && offsetOf(0) >= this.#oldOffset) return batch;
    const { router, definition } = this.attempt.appender;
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
    return { length, columns };
  }
}
