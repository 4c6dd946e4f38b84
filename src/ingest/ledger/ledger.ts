import type { TableStream } from "../../append/table-stream.js";
import type { JsonValue } from "../../schema/row-types.js";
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
  /** For content that is imported piece by piece, of which the fingerprint covers what is permanent. */
  readonly followed?: Followed;
};

/** What earlier records have shown that later ones are read by. */
export type Memory = {
  /** By column, in decimal, the last instant that was read. */
  readonly latest?: Readonly<Record<string, string>>;
  /** The names of a CSV's fields, which its writer may not repeat after a truncation. */
  readonly header?: readonly string[];
};

/** What is kept of a source that is imported piece by piece. */
export type Cursor = {
  /** The name under which each location keeps how far it has come in this source, which may be further. */
  readonly source: string;
  readonly memory?: Memory;
};

/** The cursor of a file. */
export type Followed = Cursor & {
  /** Whether no row is permanent yet, so that the fingerprint serves only to know the content by. */
  readonly isUnread?: boolean;
  /** The file that has the content, as its device and inode, unless that was truncated. */
  readonly inode?: string;
  /** That file's time of modification when it was last read and, if that was to its end, its size. */
  readonly modifiedMillis?: number;
  readonly size?: number;
  /** Whether rotation or truncation has given its path to other content. */
  readonly isSuperseded?: boolean;
};

/** The cursor of a JetStream stream, or of some of its subjects. */
export type StreamCursor = Cursor & {
  readonly stream: string;
  readonly subject?: string;
  readonly created: string;
  /** The sequence number to go on from, and when the server took the last message that was read. */
  readonly next: number;
  readonly lastMillis?: number;
};

/** What a stream's record says has been imported. */
export type Imports = { readonly files: readonly LedgerEntry[]; readonly streams: readonly StreamCursor[] };

/** What has been imported into a stream. */
export function importsOf(stream: TableStream): Imports {
  return { files: [], streams: [], ...(stream.imports as Partial<Imports> | undefined) };
}

/** Our records are plain data, though their types are read-only and have optional keys. */
export function asJson(record: object): JsonValue {
  return record as JsonValue;
}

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
  /** The entries that it only starts out like. */
  readonly lookalikes: readonly LedgerEntry[];
}

/** The history of a file that is imported as if it were new. */
export const NO_HISTORY: History = { prefixes: [], isComplete: false, lookalikes: [] };

/** Finds the entries that a file starts with, reading no more of it than that takes. */
export async function recognise(input: Input, ledger: readonly LedgerEntry[]): Promise<History> {
  if (ledger.length === 0) return NO_HISTORY;
  const checks = ledger.flatMap((entry) => (["head", "body", "whole"] as const).map((part) => ({ entry, part })));
  checks.sort((a, b) => a.entry[a.part][0] - b.entry[b.part][0]);
  const hash = await ContentHash.create();
  const ruledOut = new Set<LedgerEntry>();
  const offsets = new Map<LedgerEntry, number>();
  const lookalikes: LedgerEntry[] = [];
  let isComplete = false;
  await withCursor(input.chunks(), async (cursor) => {
    for (const { entry, part } of checks) {
      if (ruledOut.has(entry)) continue;
      const [bytes, expected] = entry[part];
      await cursor.take(bytes - cursor.offset, (piece) => hash.add(piece));
      const next = await cursor.peek();
      if (cursor.offset < bytes || hash.mark[1] !== expected) {
        if (part === "body") lookalikes.push(entry);
        ruledOut.add(entry);
      } else if (entry.followed?.isUnread) {
        if (part === "body") offsets.set(entry, 0);
      } else if (part === "body" && input.format === "csv" && next !== undefined && next !== 0x0a && next !== 0x0d) {
        checkWasWhole(entry, input.file.name);
        ruledOut.add(entry);
      } else if (part !== "head") {
        offsets.set(entry, bytes);
        isComplete ||= next === undefined && entry.lost.length === 0;
      }
    }
  });
  return { prefixes: [...offsets].map(([entry, offset]) => ({ entry, offset })), isComplete, lookalikes };
}

/** The prefix that goes furthest. Of two that go as far, one with a cursor may have more rows behind it. */
export function furthest(prefixes: readonly Prefix[]): Prefix | undefined {
  const rank = ({ entry, offset }: Prefix): number => 2 * offset + Number(entry.followed !== undefined);
  return prefixes.toSorted((a, b) => rank(a) - rank(b)).at(-1);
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
    // A follower must still know where to go on from.
    return lost.length === entry.partitions.length && !entry.followed ? [] : [{ ...entry, lost }];
  });
}

/** Records that a stream's imported files no longer have their rows in these partitions. */
export function forgetPartitions(stream: TableStream, gone: readonly Partition[]): void {
  const imports = importsOf(stream);
  stream.commit([], asJson({ ...imports, files: withoutPartitions(imports.files, gone) }), () => {});
}
