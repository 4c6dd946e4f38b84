import { errnoOf } from "./io-error.js";

const NAP_MILLIS = 5;
const IN_USE = ["EPERM", "EACCES", "EBUSY"];

/** Calls again, holding the thread, for as long as the failure `isPassing` and so many milliseconds have not gone by. */
export function retrying<T>(millis: number, isPassing: (error: unknown) => boolean, call: () => T): T {
  for (const deadline = performance.now() + millis; ; ) {
    try {
      return call();
    } catch (error) {
      if (!isPassing(error) || performance.now() > deadline) throw error;
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, NAP_MILLIS);
  }
}

/** Whether this is how Windows refuses a file that another program has open. */
export function isInUse(error: unknown): boolean {
  return process.platform === "win32" && IN_USE.includes(errnoOf(error) ?? "");
}
