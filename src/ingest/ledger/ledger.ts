import { withCursor } from "../input/byte-cursor.js";
import type { Input } from "../input/input.js";
import { refusal } from "../refusal.js";
import { ContentHash, type Fingerprint } from "./fingerprint.js";

type Partition = string | null;

/** One content that a stream has imported. A stream's list of these changes together with its rows. */
export type LedgerEntry = Fingerprint & {
  readonly file: string;
  readonly records: number;
  /** The partitions that its rows went to, and those of them that have since been replaced. */
  readonly partitions: readonly Partition[];
  readonly lost: readonly Partition[];
};

/** An entry whose content a file starts with. Records that start before `offset` are that entry's. */
export interface Prefix {
  readonly entry: LedgerEntry;
  readonly offset: number;
}

/** What a stream already has of a file. */
export interface History {
  readonly prefixes: readonly Prefix[];
  /** Whether it has every row. */
  readonly isComplete: boolean;
}

/** The history of a file that is imported as if it were new. */
export const NO_HISTORY: History = { prefixes: [], isComplete: false };

/** Finds the entries that a file starts with, reading no more of it than that takes. */
export async function recognise(input: Input, ledger: readonly LedgerEntry[]): Promise<History> {
  if (ledger.length === 0) return NO_HISTORY;
  const checks = ledger.flatMap((entry) => (["head", "body", "whole"] as const).map((part) => ({ entry, part })));
  checks.sort((a, b) => a.entry[a.part][0] - b.entry[b.part][0]);
  const hash = await ContentHash.create();
  const ruledOut = new Set<LedgerEntry>();
  const offsets = new Map<LedgerEntry, number>();
  let isComplete = false;
  await withCursor(input.chunks(), async (cursor) => {
    for (const { entry, part } of checks) {
      if (ruledOut.has(entry)) continue;
      const [bytes, expected] = entry[part];
      await cursor.take(bytes - cursor.offset, (piece) => hash.add(piece));
      const next = await cursor.peek();
      if (cursor.offset < bytes || hash.mark[1] !== expected) {
        ruledOut.add(entry);
      } else if (part === "body" && input.format === "csv" && next !== undefined && next !== 0x0a && next !== 0x0d) {
        checkWasWhole(entry, input.file.name);
        ruledOut.add(entry);
      } else if (part !== "head") {
        offsets.set(entry, bytes);
        isComplete ||= next === undefined && entry.lost.length === 0;
      }
    }
  });
  return { prefixes: [...offsets].map(([entry, offset]) => ({ entry, offset })), isComplete };
}

/** Refuses a file that goes on in the middle of an entry's last line, if that line had no end when it was imported. */
function checkWasWhole(entry: LedgerEntry, file: string): void {
  if (entry.body[0] < entry.whole[0] || (entry.records === 1 && entry.file !== file)) return;
  const problem = "it was imported before while its last line was half written, so a stored row is wrong";
  throw refusal(
    { file },
    problem,
    "Use --replace to import it in place of its partitions, or --again to add all of it.",
  );
}

/** The ledger once a file has been imported. Rows that its prefixes had lost are back. */
export function withImported(
  ledger: readonly LedgerEntry[],
  { prefixes }: History,
  imported: Omit<LedgerEntry, "lost">,
): LedgerEntry[] {
  const restored = new Set(prefixes.map(({ entry }) => entry));
  const partitions = [...new Set([...imported.partitions, ...[...restored].flatMap((entry) => entry.partitions)])];
  const others = ledger.filter(({ whole }) => whole[0] !== imported.whole[0] || whole[1] !== imported.whole[1]);
  const kept = others.map((entry) => (restored.has(entry) ? { ...entry, lost: [] } : entry));
  return imported.records === 0 ? kept : [...kept, { ...imported, partitions, lost: [] }];
}

/** The ledger once these partitions no longer hold the rows that were imported into them. */
export function withoutPartitions(ledger: readonly LedgerEntry[], gone: readonly Partition[]): LedgerEntry[] {
  const isGone = new Set(gone);
  return ledger.flatMap((entry) => {
    const lost = [...new Set([...entry.lost, ...entry.partitions.filter((partition) => isGone.has(partition))])];
    return lost.length === entry.partitions.length ? [] : [{ ...entry, lost }];
  });
}
