// The flags of `splayed query` as steps, in three parts, since a follower applies `head` and `tail` by itself.
import type { Table } from "../database/table.js";
import { hasCode, SplayedError } from "../errors.js";
import type { QueryFlags } from "./query.js";

/** The steps up to the sort. */
export function ordered(source: Table, { derive = [], where = [], bin, by, agg, lastBy, sort }: QueryFlags): Table {
  let table = derive.reduce((before, [name, value]) => before.derive({ [name]: value }), source);
  table = where.reduce((before, condition) => before.where(condition), table);
  if (bin || by || agg)
    table = table.aggregate({ bin: Object.fromEntries(bin ?? []), by, columns: Object.fromEntries(agg ?? []) });
  if (lastBy) table = table.lastBy(...lastBy);
  return sort ? table.sort(...sort) : table;
}

/** The head or the tail. */
export function limited(table: Table, { head, tail }: QueryFlags): Table {
  return head !== undefined ? table.head(head) : tail !== undefined ? table.tail(tail) : table;
}

/** The columns that are shown. A count that is followed or explained is an aggregate. */
export function finished(table: Table, { select, count, explain, follow: isLive }: QueryFlags): Table {
  const selected = select ? table.select(...select) : table;
  return count && (explain || isLive) ? selected.aggregate({ columns: { Count: "count()" } }) : selected;
}

/** All three. */
export function allSteps(source: Table, flags: QueryFlags): Table {
  return finished(limited(ordered(source, flags), flags), flags);
}

/** All three, with a word on the flags where they explain why a column is unknown. */
export function checkedSteps(source: Table, flags: QueryFlags): Table {
  try {
    return allSteps(source, flags);
  } catch (error) {
    if (!hasCode(error, "UNKNOWN_COLUMN")) throw error;
    const { code, message, column = "" } = error;
    const advice = flags.agg?.some(([name]) => name === column)
      ? "--derive and --where come before --agg. To go on from its result, write a .parquet file and query that."
      : flags.sort?.includes(column) && / (?:asc|desc)$/i.test(column) && "Write --sort A to ascend, -A to descend.";
    throw advice ? new SplayedError(code, `${message}\n${advice}`, { column }) : error;
  }
}
