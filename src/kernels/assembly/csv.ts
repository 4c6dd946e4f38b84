// The importer's kernel: a scanner that finds cells in delimited text, and one loop per type that reads them.
// src/kernels/csv.ts describes the exports.
export { readBooleans, readFloats, readInt32s, readInt64s } from "./csv/numbers";
export { scan } from "./csv/scan";
export { readStrings, readSymbols, rememberSymbol } from "./csv/text";
export { readCounts, readDates, readInstants, readTimes } from "./csv/times";

/** The first address that the module's own constants do not use. */
export function heapBase(): usize {
  return __heap_base;
}
