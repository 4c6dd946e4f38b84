// The far end of `write-thread.ts`.
import { writeSync } from "node:fs";
import { type MessagePort, workerData } from "node:worker_threads";
import type { WriteJob } from "./write-thread.js";

const { port, messagesSent } = workerData as { port: MessagePort; messagesSent: Int32Array };

function attempt({ fd, piece, length, byteOffset }: WriteJob): number {
  try {
    return writeSync(fd, new Uint8Array(piece), 0, length, byteOffset);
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
  port.postMessage({ piece: job.piece, written: attempt(job) }, [job.piece]);
  announce();
});
announce();
