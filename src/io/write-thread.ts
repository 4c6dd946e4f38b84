import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import type { MessagePort } from "node:worker_threads";
import { builtFile } from "./built-file.js";
import type { WriteBehind } from "./disk.js";

/** A process that has written less than this in pieces does not pay to start the thread. */
const LEAST_BYTES = 2 ** 24;
const SLOTS = 8;
const SLOT_BYTES = 2 ** 19;

/** What the thread is sent. */
export interface WriteJob {
  readonly fd: number;
  /** Where its bytes are among the slots. */
  readonly start: number;
  readonly length: number;
  readonly byteOffset: number;
}

/** A job that has been sent. Once it has ended, `rest` is the part that was not written. */
interface Sent {
  readonly job: WriteJob;
  rest?: Uint8Array;
}

/** Copies the pieces of a bulk load into the page cache on another core. That is a fifth of the work of an import. */
class WriteThread {
  readonly #threads = createRequire(import.meta.url)("node:worker_threads") as typeof import("node:worker_threads");
  readonly #port: MessagePort;
  /** Counts the thread's start, and then each reply. */
  readonly #messagesSent = new Int32Array(new SharedArrayBuffer(4));
  /** Oldest first, which is the order of the replies. */
  readonly #running: Sent[] = [];
  /** Used in turn. Bytes are copied here, since handing a buffer over would slow every typed array in the process. */
  readonly #slots = new Uint8Array(new SharedArrayBuffer(SLOTS * SLOT_BYTES));
  #jobs = 0;

  /** If the thread does not start, it is never ready, and callers write for themselves. */
  constructor() {
    const { port1, port2: port } = new this.#threads.MessageChannel();
    const workerData = { port, messagesSent: this.#messagesSent, slots: this.#slots };
    this.#port = port1;
    try {
      const options = { workerData, transferList: [port], execArgv: [], env: {} };
      new this.#threads.Worker(builtFile("io/write-worker.js"), options).on("error", () => {}).unref();
    } catch {
      port1.close();
    }
  }

  start(fd: number, bytes: Uint8Array, byteOffset: number): WriteBehind | undefined {
    this.#takeReplies();
    const isFree = Atomics.load(this.#messagesSent, 0) > 0 && this.#running.length < SLOTS;
    if (!isFree || bytes.length > SLOT_BYTES) return undefined;
    const sent = { job: { fd, start: SLOT_BYTES * (this.#jobs++ % SLOTS), length: bytes.length, byteOffset } };
    this.#slots.set(bytes, sent.job.start);
    this.#port.postMessage(sent.job);
    this.#running.push(sent);
    return () => this.#waitFor(sent);
  }

  #waitFor(sent: Sent): Uint8Array {
    for (;;) {
      const seen = Atomics.load(this.#messagesSent, 0);
      this.#takeReplies();
      if (sent.rest) return sent.rest;
      Atomics.wait(this.#messagesSent, 0, seen);
    }
  }

  #takeReplies(): void {
    while (this.#running.length > 0) {
      const reply = this.#threads.receiveMessageOnPort(this.#port);
      if (!reply) return;
      const sent = this.#running.shift() as Sent;
      const { start, length } = sent.job;
      sent.rest = this.#slots.slice(start + (reply.message as number), start + length);
    }
  }
}

let thread: WriteThread | undefined;
let bytesOffered = 0;

/** See {@link Disk.writeBehind}. */
export function writeBehind(fd: number, bytes: Uint8Array, byteOffset: number): WriteBehind | undefined {
  bytesOffered += bytes.length;
  if (bytesOffered > LEAST_BYTES && !thread && availableParallelism() > 1) thread = new WriteThread();
  return thread?.start(fd, bytes, byteOffset);
}
