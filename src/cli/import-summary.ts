import type { ImportResult } from "../ingest/import.js";
import { counted, digits, printable } from "./terminal.js";

const MOST_COLUMNS_SHOWN = 50;
const WIDEST_NAME = 40;
const MOST_REPEATS = 3;

/** What an import did and assumed, as lines for a person. */
export function summarise(result: ImportResult, seconds: number): string[] {
  const { table, rows, partitions, rejectedRows, rejectsFile, columns, notices, warnings } = result;
  const where = partitions > 0 ? ` (${counted(partitions, "partition")})` : "";
  const lines = [`Imported ${counted(rows, "row")} into ${table}${where} in ${seconds.toFixed(1)} s.`];

  // Past the first columns, only those with something to say are listed.
  const listed = columns.filter(({ note }, index) => index < MOST_COLUMNS_SHOWN || note !== undefined);
  const nameWidth = Math.min(WIDEST_NAME, Math.max(...listed.map(({ name }) => printable(name).length)));
  const typeWidth = Math.max(...listed.map(({ type }) => type.length));
  for (const { name, type, note = "" } of listed) {
    lines.push(`  ${printable(name).padEnd(nameWidth)}  ${type.padEnd(typeWidth)}  ${note}`.trimEnd());
  }
  if (listed.length < columns.length) lines.push(`  and ${counted(columns.length - listed.length, "more column")}`);

  lines.push(...withoutRepeats(notices), ...warnings.map((warning) => `Warning: ${warning}`));
  if (rejectsFile)
    lines.push(`Skipped ${counted(rejectedRows, "bad row")}. The rejects file has the reasons: ${rejectsFile}`);
  const total = Object.values(result.profile ?? {}).reduce((sum, millis) => sum + millis, 0);
  if (result.profile) lines.push("Profile:");
  for (const [stage, millis] of Object.entries(result.profile ?? {})) {
    const share = `${((100 * millis) / total).toFixed(0)}%`;
    lines.push(`  ${stage.padEnd(9)} ${digits(Math.round(millis)).padStart(9)} ms ${share.padStart(4)}`);
  }
  return lines;
}

/** What is said of many files alike, as when a folder is imported again, is said once. */
function withoutRepeats(notices: readonly string[]): string[] {
  const alike = new Map<string, string[]>();
  for (const notice of notices) {
    const sentence = /: (Its? .*)/s.exec(notice)?.[1] ?? notice;
    if (!alike.get(sentence)?.push(notice)) alike.set(sentence, [notice]);
  }
  return [...alike.values()].flatMap((all) =>
    all.length > MOST_REPEATS ? [all[0], `The same goes for ${counted(all.length - 1, "more file")}.`] : all,
  );
}
