// The far end of `write-thread.ts`.
import { writeSync } from "node:fs";
import { type MessagePort, workerData } from "node:worker_threads";
import type { WriteJob } from "./write-thread.js";

const { port, messagesSent, slots } = workerData as { port: MessagePort; messagesSent: Int32Array; slots: Uint8Array };

function attempt({ fd, start, length, byteOffset }: WriteJob): number {
  try {
    return writeSync(fd, slots, start, length, byteOffset);
  } catch {
    // The caller writes what is left, and so meets the error itself.
    return 0;
  }
}

function announce(): void {
  Atomics.add(messagesSent, 0, 1);
  Atomics.notify(messagesSent, 0);
}

port.on("message", (job: WriteJob) => {
  port.postMessage(attempt(job));
  announce();
});
announce();
