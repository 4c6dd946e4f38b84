import { quote } from "../../errors.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { describePartitioning, type TableDefinition } from "../../schema/definition.js";
import type { FileLoad } from "../loading/load-file.js";
import type { Plan } from "../planning/plan.js";
import type { Target } from "../planning/target.js";
import { counted, listed, shown, typed } from "../refusal.js";
import { smallPartitionsOf } from "./small-partitions.js";

const { date, time, instant } = COLUMN_TYPES;

/** The sentence for a new table that is partitioned. */
export function creationOf(target: Target, definition: TableDefinition): string[] {
  if (target.exists || !definition.partitionBy) return [];
  return [`Created ${shown(target.name)}, partitioned ${describePartitioning(definition)}.`];
}

/** What was assumed about the files, and what became of the table. */
export function noticesOf(target: Target, plan: Plan, loads: readonly FileLoad[], isCommitted: boolean): string[] {
  const notices = loads.flatMap((load) => {
    const { input, reader, sources, file } = load.plan.survey;
    const sentences = [...reader.notices];
    const encoding = input.transcoder?.encoding;
    if (input.transcoder?.isAssumed)
      sentences.push(`It is not UTF-8, and was read as ${encoding}. --encoding names another.`);
    else if (encoding !== undefined && encoding !== "utf-8") sentences.push(`It was read as ${encoding}.`);
    for (const name of sources.keys()) {
      if (target.isDerived(name)) sentences.push(`Its column ${quote(name)} was left out, since the table derives it.`);
    }
    if (load.history.prefixes.length > 0) sentences.push(historyOf(load));
    return sentences.map((sentence) =>
      plan.files.length > 1 || sentence.startsWith("It") ? `${shown(file)}: ${sentence}` : sentence,
    );
  });
  if (!isCommitted) return notices;
  const rows = loads.reduce((count, load) => count + load.rows, 0);
  const advice = [...suggestions(target, plan), ...smallPartitionsOf(target, plan.definition, rows)];
  return [...notices, ...plan.notices, ...changesTo(target, plan), ...advice];
}

/** The sentence for content that a stream has in full. */
export const ALREADY_IMPORTED = "It was already imported, so nothing was added. Use --again to add its rows once more.";

function historyOf({ rows, history }: FileLoad): string {
  if (rows === 0) return ALREADY_IMPORTED;
  const hadLost = history.prefixes.some(({ entry }) => entry.lost.length > 0);
  const cause = hadLost
    ? "It was imported before, into partitions that were since replaced"
    : "It has grown since it was imported";
  return `${cause}: only the ${counted(rows, "row")} that the table lacked ${rows === 1 ? "was" : "were"} added.`;
}

function changesTo(target: Target, plan: Plan): string[] {
  const added = target.exists ? plan.definition.inputColumns.filter(({ name }) => !target.column(name)) : [];
  const changes = plan.definition.inputColumns.flatMap(({ id, name, type }) => {
    const before = target.column(name);
    const source = target.names.sources.get(name);
    if (!before && source !== undefined)
      return [`The field ${quote(source)} became ${quote(name)}, as its name was taken.`];
    if (!before || before.type.name === type.name) return [];
    if (before.id !== id) return [`Column ${quote(name)} had no values until now, and is ${type.name}.`];
    return [`Column ${quote(name)} was widened from ${before.type.name} to ${type.name}.`];
  });
  if (added.length === 0) return changes;
  return [
    `Added the new ${added.length === 1 ? "column" : "columns"} ${listed(added.map(({ name }) => name))}: earlier rows have null there.`,
    ...changes,
  ];
}

function suggestions(target: Target, { definition, files }: Plan): string[] {
  if (target.definition) return [];
  const named = (type: unknown): string | undefined =>
    definition.inputColumns.find((column) => column.type === type)?.name;
  const clockFeed = [...files[0].feeds.values()].find(({ name }) => /^\W*(?:time|uhrzeit)\W*$/i.test(name));
  const [day, clock = clockFeed?.name] = [named(date), named(time)];
  if (day === undefined || clock === undefined || day === clock || named(instant) !== undefined) return [];
  const flag = `--combine Timestamp=${typed(day)}+${typed(clock)}`;
  return [
    `${quote(day)} and ${quote(clock)} look like a date and its time. In a new table, ${flag} makes them one instant.`,
  ];
}
