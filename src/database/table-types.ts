import type { Columns } from "../schema/row-types.js";

/** The name of one of a table's columns. */
export type NameOf<C extends Columns> = keyof C & string;

/** What `aggregate` takes. */
export interface AggregateOptions<Bin extends string, By extends string, Aggregates> {
  /** Time columns and the widths of their bins: a duration such as `PT1M`, nanoseconds, or a period such as `P1D`. */
  readonly bin?: { readonly [Name in Bin]: string | bigint };
  /** The columns to group by. */
  readonly by?: readonly By[];
  /** Names and their aggregates, such as `{ Volume: "sum(Size)" }`. */
  readonly columns?: Aggregates;
}

/** What `asOf` takes. */
export interface AsOfOptions<By extends string> {
  /** The columns, in both tables, whose values must be equal. */
  readonly by?: readonly By[];
  /** How much earlier a match may be: a duration such as `PT1S`, or nanoseconds. By default, any amount. */
  readonly tolerance?: string | bigint;
}

type Flat<T> = { [Name in keyof T]: T[Name] } & {};

/** The type of a column that is named outright. That of any other expression is known only when it is checked. */
type Operand<C extends Columns, Text extends string> = Text extends keyof C
  ? C[Text]
  : Text extends `\`${infer Name extends NameOf<C>}\``
    ? C[Name]
    : unknown;

/** The type of a column once it may hold nulls. */
type Nullable<Spec> = Spec extends "count" ? "float64" : Spec;

type SumOf<Spec> = Spec extends "float32" | "float64" | "count"
  ? "float64"
  : Spec extends "decimal"
    ? "decimal"
    : Spec extends "boolean" | "int8" | "int16" | "int32" | "int64"
      ? "int64"
      : unknown;

type AggregateOf<C extends Columns, Text> = Text extends `${"count" | "countDistinct"}(${string})`
  ? "count"
  : Text extends `${"avg" | "std" | "wavg"}(${string})`
    ? "float64"
    : Text extends `sum(${infer Argument})`
      ? SumOf<Operand<C, Argument>>
      : Text extends `${"min" | "max" | "first" | "last"}(${infer Argument})`
        ? Nullable<Operand<C, Argument>>
        : unknown;

/** The columns that `aggregate` gives. */
export type Aggregated<C extends Columns, Key extends keyof C, Aggregates> = Flat<
  Pick<C, Key> & { [Name in keyof Aggregates]: AggregateOf<C, Aggregates[Name]> }
>;

/** The columns that `derive` gives. */
export type Derived<C extends Columns, Values> = Flat<
  Omit<C, keyof Values> & { [Name in keyof Values]: Operand<C, Values[Name] & string> }
>;

/** The columns that `asOf` gives. A table's name is not part of its type, so any prefix stands for it. */
export type Joined<C extends Columns, Other extends Columns, By extends string> = C & {
  [Name in keyof Other as Exclude<Name, keyof C>]: Nullable<Other[Name]>;
} & { [Name in Exclude<NameOf<C> & NameOf<Other>, By> as `${string}_${Name}`]: Nullable<Other[Name]> };
