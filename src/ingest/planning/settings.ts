import type { DecimalMark } from "../cells/number-text.js";
import type { DateOrder } from "../cells/time-text.js";

/** What a table remembers about one column. */
export type ColumnSettings = {
  readonly name: string;
  /** The column's id, since a column that is dropped and added again is another column. */
  readonly id: number;
  /** Whether its type was inferred, so that it may widen. */
  readonly isInferred: boolean;
  /** The name of its field, if the column could not have that name. */
  readonly source?: string;
  /** Set while it has held nothing but null words, to how many of those it holds as text. Its type is still open. */
  readonly nullWords?: number;
  /** The currency sign that its numbers have had. */
  readonly currency?: string;
};

/** What a table remembers of how it was imported. It is stored with the table's definition. */
export type ImportSettings = {
  /** Whether an import made the table, so that later files may add columns. */
  readonly isInferred: boolean;
  readonly columns: readonly ColumnSettings[];
  /** By field name, the formats of times that were given. */
  readonly formats?: readonly (readonly [name: string, format: string])[];
  /** By field name, the formats that files proved for times of day written as digits alone. */
  readonly clockFormats?: readonly (readonly [name: string, format: string])[];
  readonly combine?: readonly (readonly [name: string, parts: string])[];
  /** The names that were given for a file with no header. */
  readonly header?: readonly string[];
  readonly encoding?: string;
  readonly delimiter?: string;
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
  /** The zone that the last import was given. */
  readonly zone?: string;
};
