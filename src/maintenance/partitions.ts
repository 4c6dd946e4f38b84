import { quote, SplayedError } from "../errors.js";
import { HistorySites } from "../locations/history-sites.js";
import { compareKeys, historyKey, type TableLocationKey } from "../locations/location-key.js";
import { type Site, SiteList } from "../locations/site-list.js";
import type { LocalStore } from "../locations/store.js";
import { compareValues } from "../schema/compare.js";
import type { TableDefinition } from "../schema/definition.js";
import { zoneOf } from "../time/zone.js";

/** Everywhere that one partition's rows could be. A table that is not partitioned has one. */
export interface Partition {
  /** The key and the folder of its history. */
  readonly key: TableLocationKey;
  readonly folder: string;
  /** In the order of their streams. */
  readonly sites: readonly Site[];
}

/** A table's partitions, in order. Tables share partition folders, so some may hold nothing. */
export function partitionsOf(store: LocalStore, definition: TableDefinition): Partition[] {
  const history = new HistorySites(store, definition);
  const partitions = new Map(
    history.all().map(({ key, folder }) => [key.partition, { key, folder, sites: [] as Site[] }]),
  );
  for (const site of new SiteList(store, definition).all().reverse()) {
    const partition = partitions.get(site.key.partition) ?? {
      key: historyKey(site.key),
      folder: history.of(site.key).folder,
      sites: [],
    };
    partition.sites.push(site);
    partitions.set(site.key.partition, partition);
  }
  return [...partitions.values()].sort((a, b) => compareKeys(a.key, b.key));
}

const CALENDAR_LABEL = /^\d{4}(?:-(?:0[1-9]|1[0-2])(?:-(?:0[1-9]|[12]\d|3[01])(?:T(?:[01]\d|2[0-3]))?)?)?$/;

/** A value of the partition column, given as text, in the form that keys hold. */
export function partitionValue(definition: TableDefinition, text: string): TableLocationKey["value"] {
  const { partitionBy, name } = definition;
  const refuse = (message: string): never => {
    throw new SplayedError("BAD_ARGUMENT", message, { table: name, value: text });
  };
  if (!partitionBy)
    return refuse(`Table ${quote(name)} is not partitioned, so ${quote(text)} chooses nothing. Leave it out.`);
  if (typeof text !== "string") return refuse(`Give the partition value as text, not as ${quote(text)}.`);
  if (partitionBy.from !== undefined) {
    return CALENDAR_LABEL.test(text)
      ? text
      : refuse(
          `${quote(text)} is not a partition of ${quote(name)}. Write it like 2024, 2024-03, 2024-03-04 or 2024-03-04T14.`,
        );
  }
  const { type } = definition.column(partitionBy.column);
  if (type.kind !== "fixed") return text;
  return (
    type.parse(text, zoneOf(definition.zone)) ??
    refuse(`${quote(text)} is no value of ${quote(partitionBy.column)}, which is ${type.name}.`)
  );
}

/** Chooses the partitions that lie wholly before a value: March is not before March 5. Null is before nothing. */
export function partitionsBefore(definition: TableDefinition, text: string): (key: TableLocationKey) => boolean {
  const bound = partitionValue(definition, text);
  const isCalendar = definition.partitionBy?.from !== undefined;
  return ({ value }) =>
    value !== null && compareValues(value, isCalendar ? text.slice(0, (value as string).length) : bound) < 0;
}
