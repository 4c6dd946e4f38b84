import { dirname, join } from "node:path";
import { type Checkpoint, encodeCheckpoint } from "../format/checkpoint.js";
import { checksum } from "../format/checksum.js";
import { SIZE_FILE } from "../format/layout.js";
import type { SlotRecord } from "../format/slots.js";
import { stagingPath } from "../io/files.js";
import { damaged } from "../io/io-error.js";
import type { LocalStore } from "../locations/store.js";
import { LocationFolder } from "./location-folder.js";
import { cutToCheckpoint, type Found, recover } from "./recovery.js";
import { SlotFile, settledSlotFile } from "./slot-file.js";
import { renameIn, type Staged, stagedSizeFile } from "./staging.js";
import type { WriteGuard } from "./write-guard.js";

/** A checkpoint with its place in the location's history. */
export interface Numbered {
  readonly checkpoint: Checkpoint;
  readonly record: SlotRecord;
}

/** How a location is going to be written. */
interface Manner {
  /** Its `table.size` will be updated where it is. */
  readonly inPlace: boolean;
  /** Nothing will be published before a force. */
  readonly isBulk: boolean;
}

/**
 * Every way in which a location's checkpoint changes, each in the order that makes it safe. There are two: in place,
 * through the slots of `table.size`; and by staging a whole new `table.size` and renaming it in.
 */
export class LocationCommit {
  /** Where column bytes go. It has a hidden name until the location is first published. */
  readonly folder: LocationFolder;
  readonly #store: LocalStore;
  readonly #guard: WriteGuard;
  readonly #home: string;
  #sequence = 0;
  #slots: SlotFile | undefined;
  /** The last checkpoint to be renamed in, or found. */
  #published: Checkpoint | undefined;
  /** Whether a later checkpoint than that may be in force, or have been promised. */
  #mayHaveMovedOn = false;

  /** Takes over what is at `home`, which has been checked, or prepares a new location beside it. */
  constructor(
    store: LocalStore,
    guard: WriteGuard,
    home: string,
    found: Found | undefined,
    { inPlace, isBulk }: Manner,
  ) {
    const { files, root } = store;
    this.#store = store;
    this.#guard = guard;
    this.#home = home;
    this.folder = new LocationFolder(files, found ? home : stagingPath(home), isBulk);
    if (!found) {
      files.remove(this.folder.path);
      files.makeFolders(this.folder.path);
      return;
    }
    // Even a settled file is written afresh before it is updated in place: its last sync may never have finished.
    const record = inPlace || !found.isSettled ? recover(files, home, found) : found.record;
    files.syncFolders(home, root);
    // Only now: until the checkpoint is permanent and alone in the file, another might need these bytes.
    cutToCheckpoint(files, home, found.checkpoint);
    this.#nowInForce({ checkpoint: found.checkpoint, record });
  }

  /** Gives a checkpoint the next sequence number. */
  number(checkpoint: Checkpoint): Numbered {
    return { checkpoint, record: { sequence: ++this.#sequence, payload: encodeCheckpoint(checkpoint) } };
  }

  /** In place: shows a checkpoint, whose bytes have been written, to other processes. */
  flush({ record }: Numbered): void {
    this.#mayHaveMovedOn = true;
    this.#guard.run(() => this.#slotFile().flush(record));
  }

  /** In place: makes a flushed checkpoint permanent, under the number that it has. */
  async force({ record }: Numbered): Promise<void> {
    await this.syncFiles();
    this.#guard.run(() => this.#checkStillThere());
    // Only now: a forced checkpoint must never describe bytes that a power cut can take away.
    await this.#guard.await(() => this.#slotFile().force(record));
  }

  /** In place: copies the forced checkpoint into every slot. */
  settle(): void {
    this.#guard.run(() => this.#slotFile().settle());
  }

  /** Puts the column bytes written so far on permanent storage. */
  syncFiles(): Promise<void> {
    return this.#guard.await(() => this.folder.sync());
  }

  /** Readies a checkpoint to be renamed in. Its column bytes must have been synced. */
  stage({ record }: Numbered): Staged {
    const { files, root } = this.#store;
    const isNew = !this.#published;
    return this.#guard.run(() => {
      files.writeSynced(stagedSizeFile(this.#home, isNew), settledSlotFile(record));
      files.syncFolders(this.folder.path, isNew ? root : this.#home);
      return { isNew, checksum: checksum(record.payload) };
    });
  }

  /** Keeps what is staged, whatever happens next: a record of intent may name it. */
  promise(): void {
    this.#mayHaveMovedOn = true;
  }

  /** Puts a staged checkpoint in force. */
  publish(numbered: Numbered, staged: Staged): void {
    this.promise();
    this.#guard.run(() => renameIn(this.#store.files, this.#home, staged));
    this.folder.movedTo(this.#home);
    this.#nowInForce(numbered);
  }

  /** Gives up the lock and the descriptors, removing what was never published. */
  release(): void {
    const { files, root } = this.#store;
    this.#slots?.close();
    this.folder.close();
    this.#guard.release(() => {
      if (this.#mayHaveMovedOn) return;
      if (this.#published) {
        cutToCheckpoint(files, this.#home, this.#published);
      } else {
        files.remove(this.folder.path);
        files.prune(dirname(this.#home), root);
      }
    });
  }

  #nowInForce({ checkpoint, record }: Numbered): void {
    this.#slots?.close();
    this.#slots = new SlotFile(this.#store.files, join(this.#home, SIZE_FILE), record);
    this.#sequence = Math.max(this.#sequence, record.sequence);
    this.#published = checkpoint;
    this.#mayHaveMovedOn = false;
  }

  #slotFile(): SlotFile {
    return this.#slots as SlotFile;
  }

  /** Open descriptors go on taking writes after their files are deleted. */
  #checkStillThere(): void {
    const file = join(this.#home, SIZE_FILE);
    if (this.#store.files.kindOf(file) === "missing") throw damaged(file, "it was deleted while it was being written");
  }
}
