/**
 * How a set of locations, or the rows of one, may change: not at all, by additions at the end, by additions anywhere,
 * or by additions and removals.
 */
export type UpdateMode = "static" | "append-only" | "add-only" | "add-remove";

/** What follows for a table from its provider's update modes. Each implies those after it. */
export interface TableAttributes {
  readonly isStatic: boolean;
  /** Rows are only ever added after the last one. */
  readonly isAppendOnly: boolean;
  /** Rows are never removed. */
  readonly isAddOnly: boolean;
}

/** The attributes of a table whose set of locations, and whose locations' rows, change in these ways. */
export function tableAttributes(locations: UpdateMode, rows: UpdateMode): TableAttributes {
  return {
    isStatic: locations === "static" && rows === "static",
    // A location that grows adds rows in the middle of the table, unless it happens to be the last.
    isAppendOnly: (locations === "static" || locations === "append-only") && rows === "static",
    isAddOnly: locations !== "add-remove" && rows !== "add-remove",
  };
}
