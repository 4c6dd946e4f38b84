import { setTimeout as sleep } from "node:timers/promises";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;
/** How long an interrupted command may take to tidy up. */
const GRACE_MILLIS = 1000;

/** Calls `handle` at the first Ctrl-C or SIGTERM. A second ends the process at once. Returns the way to undo this. */
function onInterrupt(handle: (signal: NodeJS.Signals) => void): () => void {
  const forget = (): void => {
    for (const signal of SIGNALS) process.off(signal, listener);
  };
  const listener = (signal: NodeJS.Signals): void => {
    forget();
    handle(signal);
  };
  for (const signal of SIGNALS) process.on(signal, listener);
  return forget;
}

/**
 * For a command that runs until it is interrupted, and then ends as a success. One that writes gets all the time that
 * its checkpoint needs. One that reads is cut short, since its output may be stuck in a pipe which nobody reads.
 */
export function untilInterrupted(role: "reader" | "writer"): AbortSignal {
  const controller = new AbortController();
  onInterrupt(() => {
    controller.abort();
    if (role === "reader") setTimeout(() => process.exit(), GRACE_MILLIS).unref();
  });
  return controller.signal;
}

/**
 * For a command that an interrupt leaves unfinished. It tidies up and then dies of the signal, which is what makes a
 * shell's loop stop. Returns the function to call once there is nothing left to tidy.
 */
export function tidyOnInterrupt(tidy: () => Promise<unknown>): () => void {
  return onInterrupt(async (signal) => {
    await Promise.race([tidy().catch(() => {}), sleep(GRACE_MILLIS)]);
    process.kill(process.pid, signal);
  });
}
