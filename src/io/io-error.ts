import { constants } from "node:os";
import { SplayedError } from "../errors.js";

const ADVICE: Readonly<Record<string, string>> = {
  ENOSPC: "the disk is full. What was committed is still readable. Make room, then start again",
  EDQUOT: "the disk is full: its quota is used up. Make room, then start again",
  EFBIG: "the file has reached the size limit, as if the disk is full. Raise the limit, then start again",
  EMFILE: "this process has too many open files. Raise its limit (ulimit -n)",
  ENFILE: "the system has too many open files",
  EACCES: "permission was denied",
  EPERM: "permission was denied",
  EBUSY: "another program is using it",
  ESTALE: "another host has removed or replaced it. Try again",
  ENAMETOOLONG: "its path is too long for this system",
  EROFS: "the file system is read-only",
  ENOENT: "it does not exist",
  ENOTDIR: "part of that path is a file, not a folder",
  EISDIR: "it is a folder, not a file",
  EIO: "the device reported an I/O error. Check the disk",
};

/** Node has no names for these, and calls each an unknown system error. */
const UNNAMED = ["EDQUOT", "ESTALE"] as const;

/** The errno of a failed system call, such as `ENOENT`, whether or not {@link ioError} has wrapped it. */
export function errnoOf(error: unknown): string | undefined {
  const cause = error instanceof SplayedError ? error.cause : error;
  const { code, errno } = (cause ?? {}) as NodeJS.ErrnoException;
  return UNNAMED.find((name) => errno === -constants.errno[name]) ?? code;
}

/** Whether a call failed because nothing is at that path. */
export function isMissing(error: unknown): boolean {
  return errnoOf(error) === "ENOENT" || errnoOf(error) === "ENOTDIR";
}

/** A failed system call as a coded error that names the file. */
export function ioError(cause: unknown, action: string, file: string): SplayedError {
  if (cause instanceof SplayedError) return cause;
  const errno = errnoOf(cause) ?? "";
  const code = ["ENOSPC", "EDQUOT", "EFBIG"].includes(errno) ? "DISK_FULL" : "IO";
  return new SplayedError(code, `Cannot ${action} ${file}: ${ADVICE[errno] ?? String(cause)}.`, { file, cause });
}

/** Runs system calls, turning a failure into {@link ioError}. */
export function attempt<T>(action: string, file: string, calls: () => T): T {
  try {
    return calls();
  } catch (cause) {
    throw ioError(cause, action, file);
  }
}

const DAMAGE_ADVICE = " Run splayed verify to see what is affected, then restore from a backup or run splayed repair.";

/** The error for stored bytes that are not what was written. */
export function damaged(file: string, problem: string): SplayedError {
  return new SplayedError("DAMAGED", `${file} is damaged: ${problem}.${DAMAGE_ADVICE}`, { file });
}

/** An error's message without the advice to verify, for those who are doing just that. */
export function withoutDamageAdvice({ message }: Error): string {
  return message.replace(DAMAGE_ADVICE, "");
}
