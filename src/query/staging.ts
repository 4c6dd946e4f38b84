import { blockKernels } from "../kernels/blocks.js";
import type { Lane } from "../kernels/lanes.js";
import type { ColumnReader } from "../rows/column-source.js";
import type { RowSlice } from "../rows/row-slice.js";

/** The address of these rows' numbers in the kernels' memory: where their file was read, or else the first buffer. */
export function staged(reader: ColumnReader, lane: Lane, rows: RowSlice): number {
  const address = rows.mask ? undefined : reader.stage?.(rows);
  if (address !== undefined) return address;
  const values = blockKernels().values(lane, rows.count);
  reader.fill(values, 0, rows);
  return values.byteOffset;
}
