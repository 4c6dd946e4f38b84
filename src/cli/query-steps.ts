// The flags of `splayed query` as steps, in three parts, since a follower applies `head` and `tail` by itself.
import type { Table } from "../database/table.js";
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
