/** A column of the table, and how the files were read into it. */
export interface ImportedColumn {
  readonly name: string;
  readonly type: string;
  /** What was assumed in reading it, such as `epoch milliseconds`. */
  readonly note?: string;
}

/** What an import did. */
export interface ImportResult {
  /** `Namespace.Table`. */
  readonly table: string;
  /** How many rows were added, and to how many partitions. A table with no partitioning has none. */
  readonly rows: number;
  readonly partitions: number;
  /** How many rows were set aside, and the file that holds them if any were. */
  readonly rejectedRows: number;
  readonly rejectsFile?: string;
  /** Empty if every file had been imported before. */
  readonly columns: readonly ImportedColumn[];
  /** Sentences on what was assumed and what changed. */
  readonly notices: readonly string[];
  /** Sentences on what may be wrong. */
  readonly warnings: readonly string[];
  /** With the option `profile`, the milliseconds that each stage took. */
  readonly profile?: Readonly<Record<string, number>>;
}

/** The most partitions that one file, or one piece of a stream, may add. */
export const MOST_NEW_PARTITIONS = 10_000;
