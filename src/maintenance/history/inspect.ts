import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { MANIFEST_FILE } from "../../format/manifest.js";
import { damaged } from "../../io/io-error.js";
import { blockKernels } from "../../kernels/blocks.js";
import { BLOCK_ROWS, type NumberArray } from "../../kernels/lanes.js";
import type { HistoryLocation } from "../../locations/history-location.js";
import { MAGIC } from "../../parquet/metadata.js";
import { newChunk } from "../../rows/chunk.js";
import { RowSet } from "../../rows/row-set.js";
import type { RowSlice } from "../../rows/row-slice.js";
import type { ColumnDefinition, TableDefinition } from "../../schema/definition.js";
import { isEvolution } from "../../schema/evolution.js";
import { inspectDerived } from "../inspect-derived.js";
import { areSameFigures } from "../inspect-location.js";
import { addRange, type Finding, findingOf, type RowRange } from "../problem.js";

/** What reading every byte of a partition's history showed. */
export interface HistoryInspection {
  readonly findings: readonly Finding[];
  /** The blocks that are good in every column. */
  readonly goodBlocks: readonly RowSlice[];
}

/** Checks every checksum and invariant of a Parquet file and its indexes, against the manifest that the location has. */
export async function inspectHistory(location: HistoryLocation, table: TableDefinition): Promise<HistoryInspection> {
  const { definition, partition, rows, sortedColumns, indexes } = location.manifest;
  const findings: Finding[] = [];
  const goodBlocks: RowSlice[] = [];
  let unreadable: RowRange[] = [];
  let firstError: unknown;
  location.retain();
  try {
    if (partition !== location.key.partition || !isEvolution(definition, table)) {
      const foreign = damaged(join(location.folder, MANIFEST_FILE), "it belongs to another table or partition");
      return { findings: [findingOf(foreign, "all")], goodBlocks };
    }
    for (const block of RowSet.range(0, rows).slices()) {
      try {
        for (const column of definition.storedColumns) checkBlock(location, column, block);
        goodBlocks.push(block);
      } catch (error) {
        findingOf(error, []);
        firstError ??= error;
        unreadable = addRange(unreadable, { from: block.first, to: block.first + block.span });
      }
      await nextTurn();
    }
    try {
      checkEnds(location);
    } catch (error) {
      firstError ??= error;
    }
    if (firstError) findings.push(findingOf(firstError, unreadable));
    const derived = { definition, rows, sortedColumns, indexes, fileOf: () => location.path };
    findings.push(...(await inspectDerived(location, derived, unreadable.length === 0)));
    return { findings, goodBlocks };
  } finally {
    location.release();
  }
}

function checkBlock(location: HistoryLocation, column: ColumnDefinition, block: RowSlice): void {
  const { type } = column;
  const reader = location.columnLocation(column);
  const values = newChunk(type, block.count);
  reader.fill(values, 0, block);
  const recorded = reader.figures?.(block);
  if (!recorded) return;
  const actual =
    type.kind === "fixed"
      ? blockKernels().figures(type.lane, values as NumberArray)
      : { ...recorded, rows: block.count, nulls: (values as unknown[]).filter((value) => value === null).length };
  if (areSameFigures(actual, recorded)) return;
  throw damaged(location.path, `the figures of block ${block.first / BLOCK_ROWS} do not match its values`);
}

/** Our own readers need neither end of the file to be as it was, but other engines do. */
function checkEnds(location: HistoryLocation): void {
  const head = location.file.read({ start: 0, end: MAGIC.length });
  if (head.toString("latin1") !== MAGIC || location.using((handle) => handle.size()) !== location.manifest.bytes) {
    throw damaged(location.path, "it does not start or end as it was written");
  }
}
