// What the watcher sends to its page. The two always come from one release, so none of this is public.

/** How a stream is doing. A table has the status of its worst stream. */
export type Status = "damaged" | "dead" | "stalled" | "live" | "idle";

/** What is told of a table and of each of its streams alike. */
export interface Vitals {
  readonly status: Status;
  readonly rows: number;
  readonly bytes: number;
  readonly locations: number;
  /** Rows a second, over the last few seconds. */
  readonly rate: number;
  /** When rows last came, in epoch milliseconds. */
  readonly lastRowMillis: number | null;
}

/** One stream of a table. */
export interface StreamOverview extends Vitals {
  /** Null for a table that is not partitioned, and for merged history. */
  readonly name: string | null;
  readonly unforcedRows: number;
  /** The rows that have come since the watch began. */
  readonly appendedRows: number;
  readonly writer: WriterOverview | null;
}

/** The process that has a stream's lock. */
export interface WriterOverview {
  readonly pid: number;
  readonly host: string;
  readonly status: "dead" | "stalled" | "live";
}

/** One table. */
export interface TableOverview extends Vitals {
  readonly name: string;
  readonly streams: readonly StreamOverview[];
  /** The rate at each of the last seconds, oldest first. */
  readonly rates: readonly number[];
  /** What cannot be read, if anything. */
  readonly damage: string | null;
}

/** The whole database at one moment. */
export interface Overview {
  /** The name of the database's folder. */
  readonly name: string;
  /** The watcher's clock, which ages are counted by. */
  readonly nowMillis: number;
  readonly tables: readonly TableOverview[];
  /** Why the tables cannot be listed, if they cannot. */
  readonly error: string | null;
}

/** One partition, over all its streams. */
export interface Partition {
  readonly label: string | null;
  /**
   * `missing` is an hour, day, month or year that has no location, between others that do. A Saturday or Sunday is
   * `weekend` instead, in a table that never has either.
   */
  readonly kind: "live" | "merged" | "missing" | "weekend" | "damaged";
  readonly rows: number;
}

/** A table's columns and partitions. */
export interface TableDetails {
  readonly columns: readonly { readonly name: string; readonly type: string; readonly isNumeric: boolean }[];
  /** The time column. */
  readonly time: string | null;
  readonly zone: string;
  readonly partitioning: string | null;
  /** The last ones, in order. */
  readonly partitions: readonly Partition[];
  /** How many come before those. */
  readonly earlierPartitions: number;
}

/** The newest rows as text, newest first. */
export interface NewestRows {
  readonly columns: readonly { readonly name: string; readonly isNumeric: boolean }[];
  readonly rows: readonly (readonly (string | null)[])[];
}

/** A column's values in bins of time. Only bins that have values are listed. */
export interface Plot {
  readonly binMillis: number;
  /** How many values went into it. */
  readonly rows: number;
  /** How many locations were left out because they cannot be read. */
  readonly damagedLocations: number;
  /** The zone to show its times in. */
  readonly zone: string;
  readonly bins: readonly Bin[];
}

/** The start of a bin in epoch milliseconds, and its figures. Those that are not finite are null. */
export type Bin = readonly [startMillis: number, min: number | null, mean: number | null, max: number | null];
