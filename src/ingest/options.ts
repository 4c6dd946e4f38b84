import { quote, SplayedError } from "../errors.js";
import type { ColumnType } from "../schema/column-type.js";
import { COLUMN_TYPES, columnType } from "../schema/column-types.js";
import { checkOptions } from "../schema/options.js";
import type { CalendarUnit } from "../time/calendar-span.js";
import { compilePattern } from "../time/pattern.js";
import { type Zone, zoneOf } from "../time/zone.js";
import { isEpochUnit } from "./cells/epoch.js";
import { encodingNamed } from "./input/encoding.js";

/** How far an import has got through one reading of one file. A file may be read more than once. */
export interface ImportProgress {
  readonly file: string;
  readonly stage: "checking" | "importing";
  readonly bytesRead: number;
  readonly totalBytes: number;
}

/** Arrays of one length by column: typed where the type has one, with null as its sentinel. */
export type BatchColumns = Readonly<Record<string, ArrayLike<unknown>>>;

/**
 * Is given a batch of a table's rows and their number, and returns the columns to replace, each of that length. After
 * a crash it sees rows again, in other batches, and must send each to the same partition.
 */
export type Transform = (columns: BatchColumns, length: number) => BatchColumns;

/** How to import. Each option is the flag of the same name. */
export interface ImportOptions {
  /** For a new table: `COL`, or `COL:hour`, `:day`, `:month` or `:year`. A time is divided by day unless told. */
  readonly partitionBy?: string;
  /** The zone of times that name none, and of a new table. Default: the table's, or UTC. */
  readonly zone?: string;
  /** Default `default`. */
  readonly stream?: string;
  /** Types by column, as `TYPE` or `TYPE:FORMAT`, where a time's format is a pattern or `s`, `ms`, `us` or `ns`. */
  readonly types?: Readonly<Record<string, string>>;
  /** The names of the columns, for a file with no header. */
  readonly columns?: readonly string[];
  /** Instants to make, by name, each as `DATE+TIMECOL`. `DATE` is a column, or a date like `2012-06-21`. */
  readonly combine?: Readonly<Record<string, string>>;
  /** How to read a date like 03/04/2024. */
  readonly dateOrder?: "dmy" | "mdy" | "ymd";
  /** The decimal mark, for a file that does not show which it uses. */
  readonly decimal?: "." | ",";
  /** The character between cells, if it is not found by itself. */
  readonly delimiter?: string;
  /** The encoding of text with no byte-order mark, if it is not UTF-8, UTF-16 or Windows-1252. */
  readonly encoding?: string;
  /** With `skip`, bad rows go to a rejects file and the rest are imported. Default `fail`. */
  readonly onError?: "fail" | "skip";
  /** Replaces the partitions that the files cover, where otherwise they are added to. */
  readonly replace?: boolean;
  /** Imports content even if it has been imported before. */
  readonly again?: boolean;
  /** Goes on importing as files grow, a folder gains files, or a pipe or a NATS stream brings more. */
  readonly follow?: boolean;
  /** Stops the import. A stream's rows are forced and the result is returned; an import of files throws. */
  readonly signal?: AbortSignal;
  /** For a NATS stream, the subject to import, which may have wildcards. */
  readonly subject?: string;
  /** For row logs, adds the columns `SentTime`, `ReceivedTime` and `RowSize`. */
  readonly instrument?: boolean;
  /** For streams, adds the time that each stage took to the result. */
  readonly profile?: boolean;
  /** For streams, changes each batch before it is appended. */
  readonly transform?: Transform;
  /** For streams, is told each notice and warning as it comes up. */
  readonly onNotice?: (sentence: string) => void;
  readonly onProgress?: (progress: ImportProgress) => void;
}

/** A type that the user asked for. */
export interface Declared {
  readonly type: ColumnType;
  readonly format?: string;
}

/** Options that have been checked and parsed. */
export interface Request extends Omit<ImportOptions, "partitionBy" | "zone" | "types" | "combine"> {
  readonly partitionBy?: { readonly column: string; readonly unit?: CalendarUnit };
  readonly zone?: Zone;
  readonly types: ReadonlyMap<string, Declared>;
  readonly combine: readonly (readonly [name: string, parts: string])[];
}

type Check = readonly [accepts: string, test: (value: unknown) => boolean];

const isText = (value: unknown): boolean => typeof value === "string" && value !== "";
const TEXT: Check = ["text", isText];
const FLAG: Check = ["true or false", (value) => typeof value === "boolean"];
const FUNCTION: Check = ["a function", (value) => typeof value === "function"];
const oneOf = (...choices: string[]): Check => [
  choices.map(quote).join(" or "),
  (value) => choices.includes(value as string),
];
const byColumn = (example: string): Check => [
  `an object such as ${example}`,
  (value) =>
    Object.prototype.toString.call(value) === "[object Object]" && Object.values(value as object).every(isText),
];

const CHECKS: Readonly<Record<keyof ImportOptions, Check>> = {
  partitionBy: TEXT,
  zone: TEXT,
  stream: TEXT,
  types: byColumn('{ Size: "int32" }'),
  columns: ["an array of names", (value) => Array.isArray(value) && value.length > 0 && value.every(isText)],
  combine: byColumn('{ Timestamp: "Date+Time" }'),
  dateOrder: oneOf("dmy", "mdy", "ymd"),
  decimal: oneOf(".", ","),
  delimiter: [
    "one ASCII character other than a quote",
    (value) => typeof value === "string" && /^[^"\r\n\0\P{ASCII}]$/u.test(value),
  ],
  encoding: TEXT,
  onError: oneOf("fail", "skip"),
  replace: FLAG,
  again: FLAG,
  follow: FLAG,
  signal: ["an AbortSignal", (value) => value instanceof AbortSignal],
  subject: [
    "a subject such as trades.>",
    (value) => typeof value === "string" && /^(?:(?!>\.)[^\s.]+\.)*[^\s.]+$/.test(value),
  ],
  instrument: FLAG,
  profile: FLAG,
  transform: FUNCTION,
  onNotice: FUNCTION,
  onProgress: FUNCTION,
};

/** Checks options, and throws at the first that makes no sense whatever the file holds. */
export function parseOptions(options: ImportOptions): Request {
  checkOptions(options, Object.keys(CHECKS), "import");
  for (const [key, value] of Object.entries(options)) {
    const [accepts, test] = CHECKS[key as keyof ImportOptions];
    if (value !== undefined && !test(value)) refuse(`The option ${key} takes ${accepts}, not ${quote(value)}.`);
  }
  if (options.follow && options.replace) refuse("--replace swaps in whole files, so it does not go with --follow.");
  const combine = Object.entries(options.combine ?? {});
  for (const [, parts] of combine) {
    if (!/.\+./.test(parts)) refuse(`${quote(parts)} names no date and time to combine. Write DATE+TIMECOL.`);
  }
  const [, column, unit] = /^(.+?)(?::(hour|day|month|year))?$/s.exec(options.partitionBy ?? "") ?? [];
  return {
    ...options,
    partitionBy: column === undefined ? undefined : { column, unit: unit as CalendarUnit | undefined },
    zone: options.zone === undefined ? undefined : zoneOf(options.zone),
    encoding: options.encoding === undefined ? undefined : encodingNamed(options.encoding),
    types: new Map(Object.entries(options.types ?? {}).map(([name, spec]) => [name, parseType(name, spec)])),
    combine,
  };
}

function parseType(column: string, spec: string): Declared {
  const [, name, format] = /^([^:]*)(?::(.*))?$/s.exec(spec) ?? [];
  const type = columnType(name, column);
  if (format === undefined) return { type };
  if (type !== COLUMN_TYPES.instant && type !== COLUMN_TYPES.date && type !== COLUMN_TYPES.time) {
    refuse(`Column ${quote(column)}: only an instant, a date or a time takes a format, and ${name} does not.`);
  }
  if (!isEpochUnit(format)) compilePattern(format);
  return { type, format };
}

/** Throws for options that make no sense. */
export function refuse(message: string): never {
  throw new SplayedError("BAD_ARGUMENT", message);
}
