import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { checksum } from "../format/checksum.js";
import { encodeIndexBlock } from "../format/data-index.js";
import type { HistoryIndex, Manifest } from "../format/manifest.js";
import { damaged } from "../io/io-error.js";
import { BLOCK_ROWS } from "../kernels/lanes.js";
import { checkExtent } from "../locations/checked-files.js";
import type { IndexHome } from "../locations/data-index.js";
import { keyRows } from "../locations/keyed-rows.js";
import { orderKept } from "../locations/sort-order.js";
import { denseSlice } from "../rows/row-slice.js";
import { type Finding, findingOf } from "./problem.js";

/** What a location or a manifest claims of its rows. */
export interface Derived extends Pick<Manifest, "definition" | "rows" | "sortedColumns" | "indexes"> {
  /** The file that holds a column. */
  fileOf(column: string): string;
}

/** Checks a location's indexes and sort order. They are held against its rows only if those `areGood`. No row is at stake. */
export async function inspectDerived(location: IndexHome, derived: Derived, areGood: boolean): Promise<Finding[]> {
  const { store, folder } = location;
  const { definition, rows, sortedColumns } = derived;
  const findings: Finding[] = [];
  for (const index of derived.indexes) {
    try {
      for (const { name, length, checksum } of [index.buckets, index.directory]) {
        store.files.reading(join(folder, name), (file) => checkExtent(file, { start: 0, end: length, checksum }));
      }
      if (areGood) await checkAgainstRows(location, derived, index);
    } catch (error) {
      findings.push(findingOf(error, []));
    }
  }
  const kept = areGood ? orderKept(location, definition, sortedColumns, 0, rows) : sortedColumns;
  if (kept !== sortedColumns) {
    const file = derived.fileOf(sortedColumns[kept.length].column);
    findings.push(findingOf(damaged(file, "it is not in the order that is declared for it"), []));
  }
  return findings;
}

async function checkAgainstRows(
  location: IndexHome,
  { definition, rows }: Derived,
  index: HistoryIndex,
): Promise<void> {
  const columns = index.columns.map((name) => definition.column(name));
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
