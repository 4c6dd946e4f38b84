import { wordsOf } from "../rows/chunk-copy.js";

/** 64-bit values as pairs of 32-bit halves, low first, which spares a bigint per row. */
export const halvesOf = wordsOf as (values: BigInt64Array | Float64Array) => Int32Array;

/** The high half of the 64-bit null. Its low half is 0. */
export const NULL_HIGH_HALF = -(2 ** 31);
