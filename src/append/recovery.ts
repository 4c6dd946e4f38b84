import { join } from "node:path";
import { type Checkpoint, filesOf } from "../format/checkpoint.js";
import { isColumnFileName } from "../format/column-state.js";
import { SIZE_FILE } from "../format/layout.js";
import { newestOf, type SlotRecord } from "../format/slots.js";
import { type Files, stagingPath } from "../io/files.js";
import { damaged } from "../io/io-error.js";
import { BLOCK_ROWS } from "../kernels/lanes.js";
import { checkExtent, readPieces } from "../locations/checked-files.js";
import { ColumnFiles } from "../locations/column-files.js";
import { candidatesIn, newestIntact, readSlots } from "../locations/size-file.js";
import type { LocalStore } from "../locations/store.js";
import { LocationFolder } from "./location-folder.js";
import { stillRetired } from "./retired-files.js";
import { settledSlotFile } from "./slot-file.js";

/** A location as its last writer left it. */
export interface Found {
  readonly checkpoint: Checkpoint;
  /** The checkpoint's record, under the highest sequence number in the file. */
  readonly record: SlotRecord;
  readonly forced: Checkpoint | undefined;
  /** Whether it was closed cleanly: every slot holds the same record. */
  readonly isSettled: boolean;
}

/** Reads the checkpoint in force, as any reader would choose it. Undefined if there is no location. Writes nothing. */
export function findLocation(store: LocalStore, folder: string): Found | undefined {
  const file = join(folder, SIZE_FILE);
  const slots = readSlots(store.files, file);
  if (!slots && store.files.list(folder).some(isColumnFileName)) throw damaged(file, "it is missing");
  if (!slots) return undefined;
  const { sequence } = newestOf(slots) as SlotRecord;
  const isSettled = slots.every((slot) => slot?.sequence === sequence);
  const { unforced, forced } = candidatesIn(slots, file);
  const { checkpoint, record } = newestIntact(store, folder, unforced, forced);
  return { checkpoint, record: { sequence, payload: record.payload }, forced: forced?.checkpoint, isSettled };
}

/** Checks all that new rows will share a checksum with, since damage there would make them unreadable too. */
export function checkAppendable(store: LocalStore, folder: string, checkpoint: Checkpoint): void {
  const openBlock = Math.floor(checkpoint.rows / BLOCK_ROWS);
  for (const [index, { type }] of checkpoint.description.definition.storedColumns.entries()) {
    const column = new ColumnFiles(store, folder, type, checkpoint.columns[index]);
    const { data, heap, symbolEnds } = column.state.files;
    try {
      column.file("data").expectLength(data.length);
      if (openBlock > 0) column.record(0);
      checkExtent(column.file("data"), column.dataExtent(openBlock));
      if (heap) column.file("heap").expectLength(heap.length);
      if (heap) checkExtent(column.file("heap"), column.heapExtent(openBlock));
      if (symbolEnds) column.dictionary();
    } finally {
      column.close();
    }
  }
  for (const { name, length } of filesOf({ columns: [], indexes: checkpoint.indexes })) {
    store.files.reading(join(folder, name), (file) => file.expectLength(length));
  }
}

/**
 * Makes what a reader may have seen permanent, and every slot say so. Returns the record that they then hold.
 *
 * The unforced bytes are written again, not only synced: after a failed sync the kernel may hold pages that it believes
 * are on disk, and will never write.
 */
export function recover(files: Files, folder: string, found: Found): SlotRecord {
  const forcedLengths = new Map((found.forced ? filesOf(found.forced) : []).map(({ name, length }) => [name, length]));
  const target = new LocationFolder(files, folder);
  for (const { name, length } of filesOf(found.checkpoint)) {
    const source = files.file(join(folder, name), "read");
    try {
      readPieces(source, forcedLengths.get(name) ?? 0, length, (piece, at) => target.write(name, piece, at));
      target.syncNow();
    } finally {
      source.close();
      target.close([name]);
    }
  }
  // Above every number seen, so that no checkpoint that was passed over can come back when its bytes are reused.
  const record = found.isSettled ? found.record : { ...found.record, sequence: found.record.sequence + 1 };
  files.replace(join(folder, SIZE_FILE), settledSlotFile(record));
  return record;
}

/** Removes every byte that `checkpoint`, which must be on permanent storage and in every slot, does not account for. */
export function cutToCheckpoint(files: Files, folder: string, checkpoint: Checkpoint): void {
  const lengths = new Map(filesOf(checkpoint).map(({ name, length }) => [name, length]));
  const retired = new Set(stillRetired(checkpoint).flatMap((group) => group.files));
  files.remove(stagingPath(join(folder, SIZE_FILE)));
  for (const name of files.list(folder)) {
    if (!isColumnFileName(name) || retired.has(name)) continue;
    const length = lengths.get(name) ?? 0;
    if (length === 0) {
      files.remove(join(folder, name));
      continue;
    }
    const file = files.file(join(folder, name), "write");
    try {
      if (file.size() > length) file.truncate(length);
    } finally {
      file.close();
    }
  }
}
