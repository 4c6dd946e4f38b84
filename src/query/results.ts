import { SplayedError } from "../errors.js";
import { BLOCK_ROWS, LANES } from "../kernels/lanes.js";
import { type Chunk, nullOf } from "../rows/chunk.js";
import { hasTypedArray } from "../rows/column-data.js";
import type { AnyType, ColumnType } from "../schema/column-type.js";
import { COLUMN_TYPES } from "../schema/column-types.js";
import { WIDE_INTEGER } from "./families.js";
import { collect, framesOf, heapBytesOf, type Wanted } from "./frames.js";
import { MemoryGuard } from "./memory.js";
import type { View } from "./step.js";
import type { Frame } from "./views.js";
import type { Work } from "./work.js";

const ADVICE = "Read it piece by piece with batches(), or narrow it with where, select, head or aggregate.";
/** The least that a row object, and each value in it, takes. */
const [ROW_BYTES, CELL_BYTES] = [32, 16];

/** Sets a property even if its name is `__proto__`. */
function define(target: Record<string, unknown>, name: string, value: unknown): void {
  Object.defineProperty(target, name, { value, enumerable: true, writable: true, configurable: true });
}

/** Every row as an object. */
export function* readRows(view: View, wanted: Wanted): Work<Record<string, unknown>[]> {
  const guard = new MemoryGuard("This result, as row objects,", ADVICE);
  const rowBytes = ROW_BYTES + CELL_BYTES * wanted.size;
  guard.expect((view.size ?? 0) * rowBytes);
  const blank: Record<string, unknown> = {};
  for (const name of wanted.keys()) define(blank, name as string, null);
  const rows: Record<string, unknown>[] = [];
  for (const frame of framesOf(view, wanted)) {
    guard.expect(2 * frame.size * rowBytes + heapBytesOf(frame, wanted));
    const start = rows.length;
    for (let row = 0; row < frame.size; row++) rows.push({ ...blank });
    for (const [name, chunk] of frame.chunks) {
      const type = wanted.get(name) as ColumnType;
      const [none, { load }] = [nullOf(type), type as AnyType];
      for (let row = 0; row < frame.size; row++) {
        const stored = chunk[row];
        if (stored !== none) rows[start + row][name as string] = load(stored);
      }
    }
    yield;
  }
  return rows;
}

/** Every column as an array. */
export function* readColumns(view: View, wanted: Wanted): Work<Record<string, unknown>> {
  const guard = new MemoryGuard("This result", ADVICE);
  return yield* loadColumns(yield* collect(view, wanted, guard), wanted, guard);
}

/** A frame's columns as users see them. */
export function* loadColumns({ chunks }: Frame, wanted: Wanted, guard?: MemoryGuard): Work<Record<string, unknown>> {
  const columns: Record<string, unknown> = {};
  for (const [name, type] of wanted) {
    const chunk = chunks.get(name) as Chunk;
    const isLoaded = hasTypedArray(type) || type.kind === "symbol" || type === COLUMN_TYPES.string;
    if (type === WIDE_INTEGER) define(columns, name as string, narrowed(chunk, name as string));
    else define(columns, name as string, isLoaded ? chunk : yield* loadValues(type, chunk, guard));
  }
  return columns;
}

function* loadValues(type: ColumnType, chunk: Chunk, guard: MemoryGuard | undefined): Work<unknown[]> {
  const [none, { load }] = [nullOf(type), type as AnyType];
  const values: unknown[] = [];
  for (let start = 0; start < chunk.length; start += BLOCK_ROWS) {
    const end = Math.min(chunk.length, start + BLOCK_ROWS);
    guard?.expect(64 * (end - start));
    for (let row = start; row < end; row++) values.push(chunk[row] === none ? null : load(chunk[row]));
    yield;
  }
  return values;
}

/** Integers of any size in 64 bits, for the forms of a result that have no wider ones. */
export function narrowed(chunk: Chunk, column: string): BigInt64Array {
  return BigInt64Array.from(chunk as (string | null)[], (digits) => {
    const stored = digits === null ? LANES.i64.null : COLUMN_TYPES.int64.store(BigInt(digits));
    if (stored !== undefined) return stored as bigint;
    const message = `Integer overflow: ${digits} does not fit in 64 bits. Read it with toRows(), or as csv or jsonl.`;
    throw new SplayedError("BAD_VALUE", message, { column });
  });
}
