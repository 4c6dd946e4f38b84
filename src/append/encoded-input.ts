import { isUtf8 } from "node:buffer";
import { bytesOf } from "../kernels/lanes.js";
import type { AnyType, ColumnType } from "../schema/column-type.js";
import { misfit } from "../schema/column-types.js";
import type { ColumnDefinition } from "../schema/definition.js";
import { UTC } from "../time/zone.js";

/** The stored form of a value that a caller has encoded. Throws unless these are the bytes of a value of the column. */
export function decodeChecked(column: ColumnDefinition, bytes: Uint8Array | null): unknown {
  if (bytes === null) return null;
  let stored: unknown;
  try {
    stored = bytes instanceof Uint8Array ? decode(column.type, Buffer.from(bytes)) : undefined;
    // What can be printed and read back is a value. That rules out a boolean of 7, or a decimal that is not one.
    const type = column.type as AnyType;
    if (stored !== undefined && stored !== null && type.parse(type.print(stored, UTC), UTC) === undefined)
      stored = undefined;
  } catch {
    stored = undefined;
  }
  if (stored === undefined) throw misfit(column, bytes);
  return stored;
}

function decode(type: ColumnType, bytes: Buffer): unknown {
  if (type.kind === "symbol") return isUtf8(bytes) ? bytes.toString() : undefined;
  if (type.kind === "variable") {
    const stored = type.decode(bytes, 0, bytes.length);
    // Compression may spell one text in many ways. Every other encoding has just one.
    return type.name === "compressedString" || bytes.equals(Buffer.from(type.encode(stored))) ? stored : undefined;
  }
  if (bytes.length !== type.lane.width) return undefined;
  const values = new type.lane.Array(1);
  bytesOf(values).set(bytes);
  if (values[0] === type.lane.null) return null;
  return Object.is(type.parse(type.print(values[0], UTC), UTC), values[0]) ? values[0] : undefined;
}
