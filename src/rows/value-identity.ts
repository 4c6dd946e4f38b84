import type { AnyType, ColumnType } from "../schema/column-type.js";
import { COLUMN_TYPES, isText } from "../schema/column-types.js";
import { UTC } from "../time/zone.js";

/** Turns a chunk's value into a key for a `Map` or a `Set`, the same key exactly for values that are equal. */
export type Identity = (stored: unknown) => unknown;

const itself: Identity = (stored) => stored;

/** How values of this type are told apart. As in a `Map`, NaN equals NaN and -0 equals 0. */
export function identityOf(type: ColumnType, caseInsensitive = false): Identity {
  if (caseInsensitive && type === COLUMN_TYPES.char) return (code) => foldCase(String.fromCharCode(code as number));
  if (caseInsensitive && isText(type)) return ofText(foldCase);
  if (type === COLUMN_TYPES.decimal) return ofText(shortestDecimal);
  if (type.kind === "fixed" || isText(type)) return itself;
  if (type === COLUMN_TYPES.symbolSet) return (members) => members && JSON.stringify((members as string[]).toSorted());
  return (stored) => (stored === null ? null : (type as AnyType).print(stored, UTC));
}

function ofText(identify: (text: string) => string): Identity {
  return (stored) => (stored === null ? null : identify(stored as string));
}

/** Text with its case removed. Going through upper case makes one letter of σ and ς. */
export function foldCase(text: string): string {
  return text.toUpperCase().toLowerCase();
}

/** A decimal with no zeros at the end of its fraction, so that equal values have equal text. */
function shortestDecimal(decimal: string): string {
  if (!decimal.includes(".")) return decimal;
  let end = decimal.length;
  while (decimal[end - 1] === "0") end--;
  return decimal.slice(0, decimal[end - 1] === "." ? end - 1 : end);
}
