import { blockKernels, newMask, type ValueRange } from "../../kernels/blocks.js";
import { LANES, type Lane } from "../../kernels/lanes.js";
import { type Chunk, nullOf } from "../../rows/chunk.js";
import type { ColumnReader } from "../../rows/column-source.js";
import { denseSlice, offsetsOf, type RowSlice } from "../../rows/row-slice.js";
import type { Evaluator } from "../expression/evaluator.js";
import type { Filter, Leaf } from "../expression/expr.js";
import type { ValueTest } from "../expression/value-tests.js";
import { staged } from "../staging.js";
import { intersect, subtract } from "./masks.js";
import { rowsMentioning } from "./text-search.js";

/** Each is a pass over the text. Decoding it all costs about this many. */
const MOST_SEARCHES = 16;

/** The rows that pass a filter, found by reading them. Each term sees only the rows that those before it left open. */
export function scan(filter: Filter, rows: RowSlice, evaluator: Evaluator): RowSlice {
  if (rows.count === 0) return rows;
  switch (filter.kind) {
    case "test":
      return scanLeaf(filter, rows, evaluator);
    case "rows":
      return intersect(rows, filter.rows);
    case "not":
      return subtract(rows, scan(filter.term, rows, evaluator));
    case "all":
      return filter.terms.reduce((kept, term) => scan(term, kept, evaluator), rows);
    case "any":
      return subtract(
        rows,
        filter.terms.reduce((open, term) => subtract(open, scan(term, open, evaluator)), rows),
      );
  }
}

function scanLeaf({ operand, test, ids }: Leaf, rows: RowSlice, evaluator: Evaluator): RowSlice {
  if (ids?.test.range) return scanRange(ids.reader, LANES.i32, ids.test.range, rows);
  if (ids) {
    const values = new Int32Array(rows.count);
    ids.reader.fill(values, 0, rows);
    return scanValues(values, LANES.i32.null, ids.test, rows);
  }
  // The kernel takes the whole span, and a computed value may fail for a row that has been ruled out.
  if (test.range && operand.type.kind === "fixed" && (operand.kind === "column" || !rows.mask)) {
    return scanRange(evaluator.reader(operand), operand.type.lane, test.range, rows);
  }
  const texts = isSearchable(test) ? evaluator.reader(operand).texts?.(rows) : undefined;
  const left = texts ? rowsMentioning(texts, test.parts as string[], rows) : rows;
  return left.count === 0 ? left : scanValues(evaluator.values(operand, left), nullOf(operand.type), test, left);
}

function isSearchable({ parts }: ValueTest): boolean {
  return !!parts && parts.length <= MOST_SEARCHES && parts.every((part) => part !== "" && part.isWellFormed());
}

function scanRange(reader: ColumnReader, lane: Lane, range: ValueRange, { first, span, mask }: RowSlice): RowSlice {
  const address = staged(reader, lane, denseSlice(first, span));
  const kept = blockKernels().keepRange(lane, address, span, range, mask);
  return { first, span, mask: kept.mask, count: kept.count };
}

function scanValues(values: Chunk, none: unknown, test: ValueTest, rows: RowSlice): RowSlice {
  const offsets = offsetsOf(rows);
  const mask = newMask(rows.span);
  let count = 0;
  for (let row = 0; row < offsets.length; row++) {
    const value = values[row];
    if (!test.accepts(value === none ? null : value)) continue;
    mask[offsets[row] >> 3] |= 1 << (offsets[row] & 7);
    count++;
  }
  return { first: rows.first, span: rows.span, mask, count };
}
