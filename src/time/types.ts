import type { ZonedDateTime, ZoneId } from "@js-joda/core";

/** A point in time: a bigint of nanoseconds since 1970-01-01T00:00Z, or a js-joda `ZonedDateTime`. */
export type DateTime = bigint | ZonedDateTime;

/** A 64-bit integer: a bigint, or a number that is a safe integer. */
export type Long = bigint | number;

/** A js-joda `ZoneId`, an IANA id, an offset such as `"+05:30"`, or an alias such as `"ET"`. */
export type ZoneLike = ZoneId | string;

/** `null` if `T` can be null, and otherwise nothing. */
export type NullIf<T> = T extends null ? null : never;

/** The same kind of time as `T`: an instant, a `ZonedDateTime` or null. */
export type SameKind<T> = T extends bigint ? bigint : T extends null ? null : ZonedDateTime;

/** A function of one argument that gives null for null. */
export type Unary<A, Result> = <T extends A | null>(value: T) => Result | NullIf<T>;

/** A function of two arguments that gives null if either is null. */
export type Binary<A, B, Result> = <T extends A | null, U extends B | null>(
  first: T,
  second: U,
) => Result | NullIf<T | U>;

/** A function of a time in a zone. Only a `ZonedDateTime` may leave the zone out. */
export interface InZone<Result> {
  <T extends DateTime | null, Z extends ZoneLike | null>(time: T, zone: Z): Result | NullIf<T | Z>;
  <T extends ZonedDateTime | null>(time: T): Result | NullIf<T>;
}

/** How a parser treats bad text. */
export interface ParseOptions {
  /** Give null instead of throwing. */
  readonly quiet?: boolean;
}

/** A function that reads text. It throws `BAD_TIME` for bad text, unless it is told to be quiet. */
export interface Parser<Result> {
  (text: string, options?: { readonly quiet?: false }): Result;
  (text: string | null, options?: ParseOptions): Result | null;
  // Callbacks are matched against the last form, so this one serves `texts.map(parse)`.
  (text: string): Result;
}
