import { isUtf8 } from "node:buffer";
import { isDeepStrictEqual } from "node:util";
import { quote, SplayedError } from "../errors.js";
import { bytesOf } from "../kernels/lanes.js";
import { type Chunk, nullOf } from "../rows/chunk.js";
import type { AnyType, ColumnType } from "../schema/column-type.js";
import { COLUMN_TYPES, misfit } from "../schema/column-types.js";
import type { ColumnDefinition } from "../schema/definition.js";
import { UTC } from "../time/zone.js";

/** The fixed-width types in whose lane some numbers are no value: a boolean of 7, or a time of 25 hours. */
const HAS_GAPS = new Set<ColumnType>([COLUMN_TYPES.boolean, COLUMN_TYPES.char, COLUMN_TYPES.date, COLUMN_TYPES.time]);

/** Throws unless a caller's chunk holds only values of the column, in their stored form, and nulls. */
export function checkStoredValues(column: ColumnDefinition, chunk: Chunk): void {
  const { name, type } = column;
  const kind = type.kind === "fixed" ? type.lane.Array : Array;
  if (!(chunk instanceof kind)) {
    const message = `Column ${quote(name)} is ${type.name}, whose chunks are of the class ${kind.name}.`;
    throw new SplayedError("BAD_VALUE", `${message} Nothing was appended.`, { column: name });
  }
  if (type.kind === "fixed" && !HAS_GAPS.has(type)) return;
  for (const stored of chunk) if (!isStored(type, stored)) throw misfit(column, stored);
}

/** The stored form of a value that a caller has encoded. Throws unless these are the bytes of a value of the column. */
export function decodeChecked(column: ColumnDefinition, bytes: Uint8Array | null): unknown {
  if (bytes === null) return null;
  let stored: unknown;
  try {
    stored = bytes instanceof Uint8Array ? decode(column.type, Buffer.from(bytes)) : undefined;
  } catch (cause) {
    throw misfit(column, bytes, cause);
  }
  if (stored === undefined || !isStored(column.type, stored)) throw misfit(column, bytes);
  return stored;
}

/** A value is what can be printed and read back the same, so no type needs a check of its own. */
function isStored(type: ColumnType, stored: unknown): boolean {
  if (stored === nullOf(type)) return true;
  try {
    const reread = (type as AnyType).parse((type as AnyType).print(stored, UTC), UTC);
    if (reread instanceof Uint8Array) return stored instanceof Uint8Array;
    return reread !== undefined && (reread === stored || isDeepStrictEqual(reread, stored));
  } catch {
    return false;
  }
}

function decode(type: ColumnType, bytes: Buffer): unknown {
  if (type.kind === "symbol") return isUtf8(bytes) ? bytes.toString() : undefined;
  if (type.kind === "variable") {
    const stored = type.decode(bytes, 0, bytes.length);
    // Compression may spell one text in many ways. Every other encoding has just one.
    return type === COLUMN_TYPES.compressedString || bytes.equals(Buffer.from(type.encode(stored)))
      ? stored
      : undefined;
  }
  if (bytes.length !== type.lane.width) return undefined;
  const values = new type.lane.Array(1);
  bytesOf(values).set(bytes);
  return values[0];
}
