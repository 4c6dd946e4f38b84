import { join } from "node:path";
import { hasCode } from "../errors.js";
import {
  type Checkpoint,
  type CheckpointSummary,
  decodeCheckpoint,
  decodeSummary,
  filesOf,
} from "../format/checkpoint.js";
import { type ColumnState, type FileRole, rolesOf } from "../format/column-state.js";
import { decodeSlots, FORCE_SLOTS, newestOf, type SlotRecord, type Slots, unreadableSlots } from "../format/slots.js";
import type { Files } from "../io/files.js";
import { BLOCK_ROWS } from "../kernels/lanes.js";
import { checkExtent } from "./checked-files.js";
import { ColumnFiles } from "./column-files.js";
import type { LocalStore } from "./store.js";

const MOST_READS = 20;

/** A checkpoint as found in a slot. All but its summary is decoded only when it is needed. */
export class StoredCheckpoint {
  readonly record: SlotRecord;
  readonly summary: CheckpointSummary;
  readonly #file: string;
  #checkpoint: Checkpoint | undefined;

  constructor({ sequence, payload }: SlotRecord, file: string) {
    // Not from Node's pool, where a copy that is kept for good would keep 8 kB alive.
    this.record = { sequence, payload: Buffer.from(new Uint8Array(payload).buffer) };
    this.summary = decodeSummary(payload, file);
    this.#file = file;
  }

  get checkpoint(): Checkpoint {
    this.#checkpoint ??= decodeCheckpoint(this.record.payload, this.#file);
    return this.#checkpoint;
  }
}

/** The slots of a file, at least one of them whole, or undefined if it is missing. Valid until the next `peek`. */
export function readSlots(files: Files, file: string): Slots | undefined {
  let earlier: Buffer | undefined;
  for (let reads = 1; ; reads++) {
    const bytes = files.peek(file);
    if (!bytes) return undefined;
    const slots = decodeSlots(bytes, file);
    // A slot that fails its checksum may be in the middle of being written. If it reads the same twice, it is not.
    if (!slots.includes(undefined) || earlier?.equals(bytes) || reads === MOST_READS) {
      if (!newestOf(slots)) throw unreadableSlots(bytes, file);
      return slots;
    }
    earlier = Buffer.from(bytes);
  }
}

/** What a `table.size` holds, newest first. */
export interface Candidates {
  /** The checkpoints that were flushed after the last force. A power cut may have taken some of their bytes. */
  readonly unforced: readonly StoredCheckpoint[];
  /** Missing only if both force slots are damaged. */
  readonly forced: StoredCheckpoint | undefined;
}

/** Sorts a file's slots into the last forced checkpoint and those that came after it. */
export function candidatesIn(slots: Slots, file: string): Candidates {
  const forced = newestOf(slots, FORCE_SLOTS);
  const later = slots.filter((slot): slot is SlotRecord => (slot?.sequence ?? -1) > (forced?.sequence ?? -1));
  return {
    unforced: later.sort((a, b) => b.sequence - a.sequence).map((slot) => new StoredCheckpoint(slot, file)),
    forced: forced && new StoredCheckpoint(forced, file),
  };
}

/**
 * The checkpoint in force: the newest whose bytes past `base` all pass their checksums. Readers and a recovering writer
 * both decide by this, and so agree.
 */
export function newestIntact(
  store: LocalStore,
  folder: string,
  unforced: readonly StoredCheckpoint[],
  base: StoredCheckpoint | undefined,
): StoredCheckpoint {
  let failure: unknown;
  for (const candidate of unforced) {
    try {
      checkSince(store, folder, candidate.checkpoint, base?.checkpoint);
      return candidate;
    } catch (error) {
      if (!hasCode(error, "DAMAGED")) throw error;
      failure = error;
    }
  }
  if (!base) throw failure;
  return base;
}

/** Checks the bytes that a checkpoint has beyond `base`, or all of them. */
export function checkSince(
  store: LocalStore,
  folder: string,
  checkpoint: Checkpoint,
  base: Checkpoint | undefined,
): void {
  const earlier = new Map(base?.columns.map((state) => [state.files.data.name, state]));
  for (const [index, { type }] of checkpoint.description.definition.storedColumns.entries()) {
    const state = checkpoint.columns[index];
    const column = new ColumnFiles(store, folder, type, state);
    try {
      checkColumnSince(column, earlier.get(state.files.data.name));
    } finally {
      column.close();
    }
  }
  const known = new Map(filesOf({ columns: [], indexes: base?.indexes ?? [] }).map((file) => [file.name, file]));
  for (const { name, length, checksum } of filesOf({ columns: [], indexes: checkpoint.indexes })) {
    const before = known.get(name);
    store.files.reading(join(folder, name), (file) =>
      checkExtent(file, { start: 0, end: length, checksum }, before?.length, before?.checksum),
    );
  }
}

/** Reads only the new bytes: each checksum is carried on from where `before` left it. */
function checkColumnSince(column: ColumnFiles, before: ColumnState | undefined): void {
  const { state } = column;
  const firstBlock = Math.floor((before?.rows ?? 0) / BLOCK_ROWS);
  const resume = (role: FileRole): [number, number] => [
    before?.files[role].length ?? 0,
    before?.files[role].checksum ?? 0,
  ];

  for (const role of rolesOf(column.type)) {
    if (role !== "data" && role !== "heap") {
      const { length, checksum } = state.files[role];
      checkExtent(column.file(role), { start: 0, end: length, checksum }, ...resume(role));
      continue;
    }
    for (let block = firstBlock; block * BLOCK_ROWS < state.rows; block++) {
      const extent = role === "data" ? column.dataExtent(block) : column.heapExtent(block);
      checkExtent(column.file(role), extent, ...(block === firstBlock ? resume(role) : [extent.start, 0]));
    }
  }
}
