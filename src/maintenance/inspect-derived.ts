import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { checksum } from "../format/checksum.js";
import { encodeIndexBlock, type IndexState } from "../format/data-index.js";
import { damaged } from "../io/io-error.js";
import { BLOCK_ROWS } from "../kernels/lanes.js";
import { checkExtent } from "../locations/checked-files.js";
import { keyRows } from "../locations/keyed-rows.js";
import type { ReadBack } from "../locations/read-back.js";
import { orderKept } from "../locations/sort-order.js";
import { denseSlice } from "../rows/row-slice.js";
import { type Finding, findingOf } from "./problem.js";

/** Checks a location's indexes and sort order. They are held against its rows only if those `areGood`. No row is at stake. */
export async function inspectDerived(location: ReadBack, areGood: boolean): Promise<Finding[]> {
  const { store, folder, checkpoint } = location;
  const { definition, dataIndexes, sortedColumns } = checkpoint.description;
  const findings: Finding[] = [];
  try {
    for (const [at, index] of checkpoint.indexes.entries()) {
      try {
        for (const { name, length, checksum } of Object.values(index)) {
          store.files.reading(join(folder, name), (file) => checkExtent(file, { start: 0, end: length, checksum }));
        }
        if (areGood) await checkAgainstRows(location, dataIndexes[at], index);
      } catch (error) {
        findings.push(findingOf(error, []));
      }
    }
    const kept = areGood ? orderKept(location, definition, sortedColumns, 0, checkpoint.rows) : sortedColumns;
    if (kept !== sortedColumns) {
      const column = definition.storedColumns.findIndex(({ name }) => name === sortedColumns[kept.length].column);
      const file = join(folder, checkpoint.columns[column].files.data.name);
      findings.push(findingOf(damaged(file, "it is not in the order that its checkpoint declares"), []));
    }
  } finally {
    location.close();
  }
  return findings;
}

async function checkAgainstRows(location: ReadBack, names: readonly string[], index: IndexState): Promise<void> {
  const { description, rows } = location.checkpoint;
  const columns = names.map((name) => description.definition.column(name));
  let [length, found] = [0, 0];
  for (let first = 0; first + BLOCK_ROWS <= rows; first += BLOCK_ROWS) {
    const { buckets, directory } = encodeIndexBlock(keyRows(location, columns, denseSlice(first, BLOCK_ROWS)), length);
    length += buckets.length;
    found = checksum(directory, found);
    await nextTurn();
  }
  if (found !== index.directory.checksum)
    throw damaged(join(location.folder, index.buckets.name), "it does not match the rows");
}
