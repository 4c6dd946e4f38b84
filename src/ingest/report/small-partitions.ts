import { SiteList } from "../../locations/site-list.js";
import type { TableDefinition } from "../../schema/definition.js";
import type { Target } from "../planning/target.js";
import { counted, typed } from "../refusal.js";

const MANY_PARTITIONS = 100;
const FEW_ROWS = 100;
/** How much of a finer partition's name is the name of each unit. */
const LABEL_LENGTHS = { day: 10, month: 7, year: 4 };

/**
 * Advice for a table that has just been made of many partitions with few rows each. An older table gets none, since
 * its partitioning cannot change, nor does a stream, whose partitions are still filling.
 */
export function smallPartitionsOf(target: Target, definition: TableDefinition, rows: number): string[] {
  const { partitionBy } = definition;
  if (!partitionBy || target.exists || target.isStream || rows <= MANY_PARTITIONS) return [];
  const labels = [...new SiteList(target.store, definition).all()].map(({ key }) => key.partition ?? "");
  const areTooMany = (count: number): boolean => count > MANY_PARTITIONS && rows < FEW_ROWS * count;
  if (!areTooMany(labels.length)) return [];

  const countAt = (length: number): number => new Set(labels.map((label) => label.slice(0, length))).size;
  const [unit] = Object.entries(LABEL_LENGTHS).find(([, length]) => !areTooMany(countAt(length))) ?? [];
  const remedy =
    partitionBy.from !== undefined && unit !== undefined
      ? `use --partition-by ${typed(partitionBy.from)}:${unit}`
      : "partition by a column with fewer values";
  const made = `${counted(labels.length, "partition")} of about ${counted(Math.round(rows / labels.length), "row")} each`;
  return [
    `This made ${made}, which is slow to write and to read. In a new table, ${remedy}, or leave out --partition-by.`,
  ];
}
