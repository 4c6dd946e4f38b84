import { dirname, join } from "node:path";
import { hasCode } from "../errors.js";
import { checksum } from "../format/checksum.js";
import { SIZE_FILE } from "../format/layout.js";
import { newestOf, type SlotRecord } from "../format/slots.js";
import { type Files, stagingPath } from "../io/files.js";
import { readSlots } from "../locations/size-file.js";

/** A checkpoint that is on permanent storage with all its bytes, under a hidden name, one rename from being in force. */
export interface Staged {
  /** Whether the whole folder is hidden, or only a new `table.size` in it. */
  readonly isNew: boolean;
  /** The CRC-32 of its payload, which tells it from anything staged there later. */
  readonly checksum: number;
}

/** Where the `table.size` of a staged checkpoint is. */
export function stagedSizeFile(folder: string, isNew: boolean): string {
  return isNew ? join(stagingPath(folder), SIZE_FILE) : stagingPath(join(folder, SIZE_FILE));
}

/** Puts a staged checkpoint in force. */
export function renameIn(files: Files, folder: string, { isNew }: Pick<Staged, "isNew">): void {
  const path = isNew ? folder : join(folder, SIZE_FILE);
  files.rename(stagingPath(path), path);
  files.syncFolder(dirname(path));
}

/** Puts in force what a writer that died had staged, unless it got that far itself. */
export function completeStaged(files: Files, folder: string, staged: Staged): void {
  if (isStillStaged(files, folder, staged)) renameIn(files, folder, staged);
  else if (files.kindOf(folder) === "folder") files.syncFolders(folder, dirname(folder));
}

/** Whether this very checkpoint is still waiting to be renamed in. */
export function isStillStaged(files: Files, folder: string, staged: Staged): boolean {
  try {
    const slots = readSlots(files, stagedSizeFile(folder, staged.isNew));
    return slots !== undefined && checksum((newestOf(slots) as SlotRecord).payload) === staged.checksum;
  } catch (error) {
    if (hasCode(error, "DAMAGED")) return false;
    throw error;
  }
}
