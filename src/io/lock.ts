import fs from "node:fs";
import { join } from "node:path";
import { quote, SplayedError } from "../errors.js";
import type { Lock } from "./disk.js";
import { attempt, errnoOf, ioError, isMissing } from "./io-error.js";
import { isAlive, looksAlive, type Owner, Presence, parseOwner, removeTraces } from "./presence.js";
import { removeTree } from "./remove-tree.js";

const SUFFIX = ".lock";
const MOST_TRIES = 100;

/**
 * Takes a lock. It is a folder that holds one empty file, named after the owner.
 *
 * The folder is prepared aside and renamed in, which succeeds only while no owner's file is there. Taking over removes
 * the dead owner's file by its unique name, so a slow contender can never remove the file of the one who beat it.
 */
export function acquireLock(folder: string, name: string, subject: string): Lock {
  const path = join(folder, name + SUFFIX);
  const presence = attempt("take a lock in", folder, () => Presence.enter(folder));
  const claim = join(path, presence.name);
  try {
    attempt("take the lock", path, () => contend(presence, path, subject));
  } catch (error) {
    presence.leave();
    throw error;
  }

  let isHeld = true;
  return {
    check() {
      if (isHeld && fs.existsSync(claim)) return;
      const message = `The lock on ${subject} is lost: ${path} was removed or taken over. Open the writer, or run the job, again.`;
      throw new SplayedError("LOCK_LOST", message, { file: path });
    },
    release() {
      if (!isHeld) return;
      isHeld = false;
      vacate(path, presence.name);
      presence.leave();
    },
  };
}

/** The names that are locked in `folder`, by owners living or dead. */
export function lockedNames(folder: string): string[] {
  const locks = attempt("list", folder, () => listIfPresent(folder)).filter((name) => name.endsWith(SUFFIX));
  return locks.map((name) => name.slice(0, -SUFFIX.length));
}

/** The process that a lock names. One that is not alive ended without giving the lock up. */
export interface Holder {
  readonly pid: number;
  readonly host: string;
  readonly isAlive: boolean;
  /** When it took the lock, in epoch milliseconds. */
  readonly sinceMillis: number;
}

/** Who has a lock, if anyone. It only looks: a dead owner's lock is left for the next writer to take over. */
export async function holderOf(folder: string, name: string): Promise<Holder | undefined> {
  const path = join(folder, name + SUFFIX);
  try {
    const [claim = ""] = fs.readdirSync(path);
    const owner = parseOwner(claim);
    if (!owner) return undefined;
    const isAlive = await looksAlive(folder, owner);
    // Only now: an owner removes its claim before it falls silent, so one that has just closed is not taken for dead.
    const sinceMillis = fs.statSync(join(path, claim)).mtimeMs;
    return { pid: owner.pid, host: owner.host, isAlive, sinceMillis };
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw ioError(error, "read the lock", path);
  }
}

function contend(presence: Presence, path: string, subject: string): void {
  const prepared = presence.scratchPath;
  try {
    fs.mkdirSync(prepared);
    fs.writeFileSync(join(prepared, presence.name), "");
    for (let tries = 1; ; tries++) {
      try {
        fs.renameSync(prepared, path);
        return;
      } catch (error) {
        // Windows says EPERM, and does so even when the folder in the way is empty.
        if (!["ENOTEMPTY", "EEXIST", "EPERM"].includes(errnoOf(error) ?? "") || tries === MOST_TRIES) throw error;
      }
      evictDeadOwner(presence.folder, path, subject);
    }
  } finally {
    removeTree(prepared);
  }
}

function evictDeadOwner(folder: string, path: string, subject: string): void {
  const names = listIfPresent(path);
  for (const name of names) {
    const owner = parseOwner(name);
    if (owner && isAlive(folder, owner)) throw locked(path, subject, owner);
    if (owner) removeTraces(folder, owner);
    vacate(path, name);
  }
  if (names.length === 0) vacate(path);
}

function vacate(path: string, ownerName?: string): void {
  try {
    if (ownerName !== undefined) fs.unlinkSync(join(path, ownerName));
    fs.rmdirSync(path);
  } catch {
    // Another contender was quicker, or has moved in already.
  }
}

function listIfPresent(folder: string): string[] {
  try {
    return fs.readdirSync(folder);
  } catch (error) {
    if (isMissing(error)) return [];
    throw error;
  }
}

function locked(file: string, subject: string, { pid, host }: Owner): SplayedError {
  const message = `Cannot lock ${subject}: process ${pid} on ${quote(host)} is writing to it.`;
  const advice = "Wait for it to close, or in a partitioned table write to another stream.";
  return new SplayedError("LOCKED", `${message} ${advice}`, { file, pid, host });
}
