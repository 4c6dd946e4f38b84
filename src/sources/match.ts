import { newChunk, nullOf } from "../rows/chunk.js";
import type { ColumnSource, MatchOptions } from "../rows/column-source.js";
import { allOrNone, RowMarks } from "../rows/row-marks.js";
import { RowSet } from "../rows/row-set.js";
import { keepWhere, type RowSlice } from "../rows/row-slice.js";
import { identityOf } from "../rows/value-identity.js";
import type { AnyType, ColumnType } from "../schema/column-type.js";

/**
 * The rows whose value is one of `values`. Each slice is answered in the cheapest way that applies: from the one value
 * that it is known to have, from the source's grouping if `grouped` has all its rows, or else by reading it.
 */
export function matchRows(
  source: ColumnSource,
  rows: RowSet,
  values: Iterable<unknown>,
  { invert = false, caseInsensitive = false }: MatchOptions,
  grouped: RowMarks | undefined,
): RowSet {
  const { type } = source;
  const isWanted = membershipTest(type, values, caseInsensitive);
  let wantedRows: RowMarks | undefined;

  const matchSlice = (slice: RowSlice): RowSlice => {
    const constant = source.constant?.(slice);
    if (constant) return allOrNone(slice, isWanted(constant.stored ?? nullOf(type)) !== invert);
    if (grouped?.keep(slice).count === slice.count) {
      wantedRows ??= rowsOfGroups(source, isWanted);
      return wantedRows.keep(slice, invert);
    }
    const chunk = newChunk(type, slice.count);
    source.fill(chunk, 0, slice);
    return keepWhere(slice, (position) => isWanted(chunk[position]) !== invert);
  };
  return RowSet.ofSlices(Array.from(rows.slices(), matchSlice));
}

/** A value that the type cannot hold, such as 1.5 for an int32, is in no row, and so matches none. */
function membershipTest(type: ColumnType, values: Iterable<unknown>, anyCase: boolean): (stored: unknown) => boolean {
  const identify = identityOf(type, anyCase);
  const wanted = new Set<unknown>();
  for (const value of values) {
    const stored = value === null || value === undefined ? nullOf(type) : (type as AnyType).store(value);
    if (stored !== undefined) wanted.add(identify(stored));
  }
  return (stored) => wanted.has(identify(stored));
}

function rowsOfGroups(source: ColumnSource, isWanted: (stored: unknown) => boolean): RowMarks {
  const marks = new RowMarks();
  for (const { stored, rowKeys } of source.grouping ?? []) if (isWanted(stored)) marks.add(rowKeys);
  return marks;
}
