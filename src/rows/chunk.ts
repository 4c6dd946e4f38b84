import type { NumberArray } from "../kernels/lanes.js";
import type { ColumnType } from "../schema/column-type.js";
import { columnBuilder } from "./column-builder.js";
import type { ColumnData } from "./row-batch.js";

/** Values of one column in their stored form: a typed array with null as the sentinel, or a plain array with nulls. */
export type Chunk = NumberArray | unknown[];

/** A chunk with room for `length` values. */
export function newChunk(type: ColumnType, length: number): Chunk {
  return type.kind === "fixed" ? new type.lane.Array(length) : new Array(length);
}

/** What stands for null in a chunk of this type. */
export function nullOf(type: ColumnType): unknown {
  return type.kind === "fixed" ? type.lane.null : null;
}

/** Sets `count` values from `at` on to one stored value, or to null. */
export function fillChunk(type: ColumnType, chunk: Chunk, at: number, count: number, stored: unknown): void {
  (chunk as unknown[]).fill(stored ?? nullOf(type), at, at + count);
}

/** A chunk's values in the form that goes to disk. */
export function chunkToData(type: ColumnType, chunk: Chunk): ColumnData {
  if (!Array.isArray(chunk)) return chunk;
  const builder = columnBuilder(type);
  for (const stored of chunk) builder.push(stored ?? null);
  return builder.data;
}
