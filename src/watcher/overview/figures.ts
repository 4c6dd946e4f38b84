import { join } from "node:path";
import { SplayedError } from "../../errors.js";
import { SIZE_FILE } from "../../format/layout.js";
import { candidatesIn, readSlots } from "../../locations/size-file.js";
import { SplayedTableLocation } from "../../locations/splayed-location.js";
import type { TableLocation } from "../../locations/table-location.js";

/** What one location adds to its stream's totals. */
export interface Figures {
  readonly rows: number;
  readonly bytes: number;
  /** Rows that readers can see, and that a power cut could still take away. */
  readonly unforcedRows: number;
  /** Why it cannot be read. It then counts as empty, as it does in `splayed info`. */
  readonly error?: string;
}

const known = new WeakMap<TableLocation, Figures & { readonly modifiedMillis: number | null }>();

/** Whether a location is history that a merge has written, and not one that a stream appends to. */
export function isMerged({ format }: TableLocation): boolean {
  return format !== "splayed";
}

/** A location's figures as they are now. The disk is read only for one that has changed or has rows to force. */
export function figuresOf(location: TableLocation): Figures {
  if (location.error) return unreadable(location.error);
  const rows = location.size ?? 0;
  const { modifiedMillis } = location;
  const before = known.get(location);
  if (before?.rows === rows && before.modifiedMillis === modifiedMillis && before.unforcedRows === 0) return before;
  try {
    const figures = { rows, bytes: location.bytes, unforcedRows: Math.max(0, rows - forcedRows(location)) };
    known.set(location, { ...figures, modifiedMillis });
    return figures;
  } catch (error) {
    if (!(error instanceof SplayedError)) throw error;
    return unreadable(error);
  }
}

const unreadable = ({ message }: Error): Figures => ({ rows: 0, bytes: 0, unforcedRows: 0, error: message });

/** A force changes no size, so no subscriber hears of it. */
function forcedRows(location: TableLocation): number {
  if (!(location instanceof SplayedTableLocation)) return Infinity;
  const file = join(location.folder, SIZE_FILE);
  const slots = readSlots(location.store.files, file);
  return slots ? (candidatesIn(slots, file).forced?.summary.rows ?? 0) : Infinity;
}
