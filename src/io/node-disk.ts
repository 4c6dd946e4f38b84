import fs from "node:fs";
import { promisify } from "node:util";
import type { Disk } from "./disk.js";
import { errnoOf, isMissing } from "./io-error.js";
import { acquireLock, lockedNames } from "./lock.js";
import { isInUse, retrying } from "./patience.js";
import { watchFolder } from "./watch-folder.js";
import { writeBehind } from "./write-thread.js";

const { O_RDONLY, O_RDWR, O_CREAT } = fs.constants;
const FLAGS = { read: O_RDONLY, write: O_RDWR, create: O_RDWR | O_CREAT };
/** Node refuses to move 2 GiB or more in one call. */
const LONGEST_TRANSFER = 2 ** 30;
/** A reader has `table.size` open for an instant, and a virus scanner has a new file for a little longer. */
const IN_USE_MILLIS = 2000;

let budget: number | undefined;

/** A quarter of the process's limit, which leaves room for its other work. Only Linux tells the limit cheaply. */
function descriptorBudget(): number {
  try {
    const limit = Number(/^Max open files\s+(\d+)/m.exec(fs.readFileSync("/proc/self/limits", "latin1"))?.[1] ?? 1024);
    return Math.max(8, Math.min(512, Math.floor(limit / 4)));
  } catch {
    return 64;
  }
}

/** The real file system. */
export const nodeDisk: Disk = {
  get descriptorBudget() {
    budget ??= descriptorBudget();
    return budget;
  },
  pinsOpenFiles: process.platform === "win32",
  open: (path, mode) => fs.openSync(path, FLAGS[mode]),
  close: fs.closeSync,
  read: (fd, into, byteOffset) => fs.readSync(fd, into, 0, Math.min(into.length, LONGEST_TRANSFER), byteOffset),
  write: (fd, bytes, byteOffset) => fs.writeSync(fd, bytes, 0, Math.min(bytes.length, LONGEST_TRANSFER), byteOffset),
  writeBehind,
  truncate: fs.ftruncateSync,
  stat(fd) {
    const { size, ino, birthtimeMs } = fs.fstatSync(fd);
    return { size, identity: `${ino}:${birthtimeMs}` };
  },
  sync: promisify(fs.fdatasync),
  syncNow: fs.fdatasyncSync,
  syncFolder(path) {
    // Windows cannot sync a folder, and some network file systems refuse to.
    if (process.platform === "win32") return;
    const fd = fs.openSync(path, O_RDONLY);
    try {
      fs.fsyncSync(fd);
    } catch (error) {
      if (errnoOf(error) !== "EINVAL" && errnoOf(error) !== "ENOTSUP") throw error;
    } finally {
      fs.closeSync(fd);
    }
  },
  kindOf(path, asEntry) {
    try {
      const stats = (asEntry ? fs.lstatSync : fs.statSync)(path, { throwIfNoEntry: false });
      return stats === undefined ? "missing" : stats.isDirectory() ? "folder" : "file";
    } catch (error) {
      if (isMissing(error)) return "missing";
      throw error;
    }
  },
  list: (folder) => fs.readdirSync(folder),
  makeFolder: (path) => void fs.mkdirSync(path),
  rename: (from, to) => retrying(IN_USE_MILLIS, isInUse, () => fs.renameSync(from, to)),
  removeFile: (path) => retrying(IN_USE_MILLIS, isInUse, () => fs.unlinkSync(path)),
  removeFolder: fs.rmdirSync,
  lock: acquireLock,
  lockedNames,
  watch: watchFolder,
};
