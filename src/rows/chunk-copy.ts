import { SplayedError } from "../errors.js";
import { copyValues, type NumberArray } from "../kernels/lanes.js";
import type { ColumnType } from "../schema/column-type.js";
import type { Chunk } from "./chunk.js";

/** Throws unless this is a chunk of this type with at least `length` values. */
export function checkChunk(type: ColumnType, chunk: Chunk, length: number): void {
  const kind = type.kind === "fixed" ? type.lane.Array : Array;
  if (chunk instanceof kind && chunk.length >= length) return;
  throw new SplayedError("BAD_ARGUMENT", `A chunk of ${length} ${type.name} values is a ${kind.name} of that length.`);
}

/** Copies `count` values from `from[start]` on to `into[at]` on. */
export function copyRun(from: Chunk, start: number, into: Chunk, at: number, count: number): void {
  if (Array.isArray(from)) for (let i = 0; i < count; i++) into[at + i] = from[start + i];
  else copyValues(from.subarray(start, start + count), into as NumberArray, at);
}

/** Sets each `into[at + i]` to `from[start + indexes[i]]`. */
export function gatherValues(from: Chunk, start: number, indexes: ArrayLike<number>, into: Chunk, at: number): void {
  if (Array.isArray(from)) {
    for (let i = 0; i < indexes.length; i++) (into as unknown[])[at + i] = from[start + indexes[i]];
    return;
  }
  const source = wordsOf(from);
  const target = wordsOf(into as NumberArray);
  if (from.BYTES_PER_ELEMENT < 8) {
    for (let i = 0; i < indexes.length; i++) target[at + i] = source[start + indexes[i]];
    return;
  }
  for (let i = 0; i < indexes.length; i++) {
    const word = 2 * (start + indexes[i]);
    target[2 * (at + i)] = source[word];
    target[2 * (at + i) + 1] = source[word + 1];
  }
}

/** Sets each `into[indexes[i]]` to `from[i]`. */
export function scatterValues(from: Chunk, into: Chunk, indexes: ArrayLike<number>): void {
  if (Array.isArray(from)) {
    for (let i = 0; i < indexes.length; i++) (into as unknown[])[indexes[i]] = from[i];
    return;
  }
  const source = wordsOf(from);
  const target = wordsOf(into as NumberArray);
  if (from.BYTES_PER_ELEMENT < 8) {
    for (let i = 0; i < indexes.length; i++) target[indexes[i]] = source[i];
    return;
  }
  for (let i = 0; i < indexes.length; i++) {
    target[2 * indexes[i]] = source[2 * i];
    target[2 * indexes[i] + 1] = source[2 * i + 1];
  }
}

/**
 * The bits of an array's values as integers, two for each value of 8 bytes. A loop over these makes no bigint, and
 * meets few enough kinds of array to stay compiled for each.
 */
export function wordsOf(values: NumberArray): Int8Array | Int16Array | Int32Array {
  const { buffer, byteOffset, byteLength, BYTES_PER_ELEMENT } = values;
  if (BYTES_PER_ELEMENT >= 4) return new Int32Array(buffer, byteOffset, byteLength / 4);
  return new (BYTES_PER_ELEMENT === 1 ? Int8Array : Int16Array)(buffer as ArrayBuffer, byteOffset, values.length);
}
