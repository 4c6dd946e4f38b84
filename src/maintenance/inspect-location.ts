import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { findLocation } from "../append/recovery.js";
import type { Checkpoint } from "../format/checkpoint.js";
import { figuresLane } from "../format/column-state.js";
import { SIZE_FILE } from "../format/layout.js";
import { damaged } from "../io/io-error.js";
import { blockKernels } from "../kernels/blocks.js";
import { type Figures, hasRange } from "../kernels/figures.js";
import { BLOCK_ROWS, type NumberArray } from "../kernels/lanes.js";
import { checkExtent } from "../locations/checked-files.js";
import { decodeRows, fillNumbers } from "../locations/column-decoders.js";
import { ColumnFiles } from "../locations/column-files.js";
import { ReadBack } from "../locations/read-back.js";
import type { Site } from "../locations/site-list.js";
import type { LocalStore } from "../locations/store.js";
import { type Chunk, newChunk } from "../rows/chunk.js";
import { RowSet } from "../rows/row-set.js";
import { denseSlice, type RowSlice } from "../rows/row-slice.js";
import type { TableDefinition } from "../schema/definition.js";
import { isEvolution } from "../schema/evolution.js";
import { type Derived, inspectDerived } from "./inspect-derived.js";
import { addRange, checkSpareSlots, type Finding, findingOf, type RowRange } from "./problem.js";

/** Values are decoded in runs of about this size, so that a block of very long ones is never in memory whole. */
const DECODED_BYTES = 2 ** 24;

/** What reading every byte of a location showed. */
export interface Inspection {
  /** Missing if no checkpoint could be read. */
  readonly checkpoint: Checkpoint | undefined;
  readonly findings: readonly Finding[];
  /** The blocks in which some column cannot be shown to be good, even by salvage. */
  readonly badBlocks: ReadonlySet<number>;
}

/** Checks every checksum and invariant of a location. Undefined if there is none at the site. */
export async function inspectLocation(
  store: LocalStore,
  definition: TableDefinition,
  { folder, key }: Site,
): Promise<Inspection | undefined> {
  const sizeFile = join(folder, SIZE_FILE);
  let checkpoint: Checkpoint | undefined;
  try {
    checkpoint = findLocation(store, folder)?.checkpoint;
    if (!checkpoint) return undefined;
    const { description } = checkpoint;
    if (description.partition !== key.partition || !isEvolution(description.definition, definition)) {
      throw damaged(sizeFile, "it belongs to another table or partition");
    }
  } catch (error) {
    return { checkpoint: undefined, findings: [findingOf(error, "all")], badBlocks: new Set() };
  }

  const findings = new Map(checkSpareSlots(store.files, sizeFile).map((finding) => [finding.file, finding]));
  const badBlocks = new Set<number>();
  const note = (error: unknown, rows: RowRange): void => {
    const finding = findingOf(error, []);
    const known = findings.get(finding.file) ?? finding;
    findings.set(finding.file, { ...known, rows: addRange(known.rows as RowRange[], rows) });
  };
  for (const column of salvageColumns(store, folder, checkpoint, note)) {
    for (const block of RowSet.range(0, checkpoint.rows).slices()) {
      try {
        checkBlock(column, block, findings.has(column.file("blocks").path));
      } catch (error) {
        note(error, { from: block.first, to: block.first + block.span });
        badBlocks.add(block.first / BLOCK_ROWS);
      }
      if (block.first % (64 * BLOCK_ROWS) === 0) await nextTurn();
    }
    column.close();
  }
  const readBack = new ReadBack(store, folder, checkpoint);
  const inspecting = inspectDerived(readBack, derivedOf(folder, checkpoint), findings.size === 0);
  const derived = await inspecting.finally(() => readBack.close());
  return { checkpoint, findings: [...findings.values(), ...derived], badBlocks };
}

function derivedOf(folder: string, { description, rows, columns, indexes }: Checkpoint): Derived {
  const { definition, sortedColumns, dataIndexes } = description;
  const fileOf = (column: string): string =>
    join(folder, columns[definition.storedColumns.findIndex(({ name }) => name === column)].files.data.name);
  return {
    definition,
    rows,
    sortedColumns,
    indexes: indexes.map((index, at) => ({ ...index, columns: dataIndexes[at] })),
    fileOf,
  };
}

/** A location's columns, made to read whatever blocks they still can if their block records are damaged. */
export function salvageColumns(
  store: LocalStore,
  folder: string,
  { description, columns, rows }: Checkpoint,
  note: (error: unknown, rows: RowRange) => void,
): ColumnFiles[] {
  return description.definition.storedColumns.map(({ type }, index) => {
    const column = new ColumnFiles(store, folder, type, columns[index]);
    try {
      column.record(0);
    } catch (error) {
      // Where a column has a heap, its open block starts where the last record says.
      note(error, { from: 0, to: column.state.files.heap ? rows : rows - (rows % BLOCK_ROWS) });
      column.trustBlockRecords();
    }
    return column;
  });
}

/** The values of one block, in runs that are small enough to hold. */
export function* decodeBlock(column: ColumnFiles, block: RowSlice): Generator<Chunk> {
  const { start, end } = column.state.files.heap ? column.heapExtent(block.first / BLOCK_ROWS) : { start: 0, end: 0 };
  const step = Math.ceil(block.span / Math.max(1, (end - start) / DECODED_BYTES));
  for (let done = 0; done < block.span; done += step) {
    const rows = denseSlice(block.first + done, Math.min(step, block.span - done));
    const chunk = newChunk(column.type, rows.count);
    decodeRows(column, chunk, 0, rows);
    yield chunk;
  }
}

/** Figures are not compared if the records are known to be damaged: a repair works them out afresh. */
function checkBlock(column: ColumnFiles, block: RowSlice, recordsAreDamaged: boolean): void {
  const index = block.first / BLOCK_ROWS;
  if (column.state.files.heap) checkExtent(column.file("heap"), column.heapExtent(index));
  let nulls = 0;
  for (const chunk of decodeBlock(column, block)) {
    if (Array.isArray(chunk)) for (const stored of chunk) nulls += Number(stored === null);
  }
  if (recordsAreDamaged) return;

  const recorded = column.record(index).figures;
  const lane = figuresLane(column.type);
  let actual: Figures = { ...recorded, rows: block.span, nulls };
  if (lane) {
    const values: NumberArray = blockKernels().values(lane, block.span);
    fillNumbers(column, lane, values, 0, block);
    actual = blockKernels().figures(lane, values);
  }
  if (!areSameFigures(actual, recorded)) {
    throw damaged(column.file("data").path, `the figures of block ${index} do not match its values`);
  }
}

/** Whether what is recorded of a block is what its values show. */
export function areSameFigures(actual: Figures, recorded: Figures): boolean {
  const extremes = hasRange(actual) ? (["min", "max"] as const) : [];
  return (["rows", "nulls", "nans", "isOrdered", ...extremes] as const).every(
    (field) => actual[field] === recorded[field],
  );
}
