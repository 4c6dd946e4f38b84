import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import type { MessagePort } from "node:worker_threads";
import { builtFile } from "./built-file.js";
import type { WriteBehind } from "./disk.js";

/** A process that has written less than this in pieces does not pay to start the thread. */
const LEAST_BYTES = 2 ** 24;
const MOST_JOBS = 8;

/** What the thread is sent. */
export interface WriteJob {
  readonly fd: number;
  readonly piece: ArrayBuffer;
  readonly length: number;
  readonly byteOffset: number;
}

/** A job that has been sent. Once it has ended, `rest` is the part that was not written. */
interface Sent {
  readonly length: number;
  rest?: Uint8Array;
}

const NOTHING = new Uint8Array(0);

/** Copies the pieces of a bulk load into the page cache on another core. That is a fifth of the work of an import. */
class WriteThread {
  readonly #threads = createRequire(import.meta.url)("node:worker_threads") as typeof import("node:worker_threads");
  readonly #port: MessagePort;
  /** Counts the thread's start, and then each reply. */
  readonly #messagesSent = new Int32Array(new SharedArrayBuffer(4));
  /** Oldest first, which is the order of the replies. */
  readonly #running: Sent[] = [];
  readonly #spares: ArrayBuffer[] = [];

  /** If the thread does not start, it is never ready, and callers write for themselves. */
  constructor() {
    const { port1, port2: port } = new this.#threads.MessageChannel();
    const workerData = { port, messagesSent: this.#messagesSent };
    this.#port = port1;
    try {
      const options = { workerData, transferList: [port], execArgv: [], env: {} };
      new this.#threads.Worker(builtFile("io/write-worker.js"), options).on("error", () => {}).unref();
    } catch {
      port1.close();
    }
  }

  start(job: WriteJob): WriteBehind | undefined {
    this.#takeReplies();
    if (Atomics.load(this.#messagesSent, 0) === 0 || this.#running.length === MOST_JOBS) return undefined;
    const size = job.piece.byteLength;
    const spare = this.#spares.pop();
    const sent: Sent = { length: job.length };
    this.#port.postMessage(job, [job.piece]);
    this.#running.push(sent);
    return { spare: spare?.byteLength === size ? spare : new ArrayBuffer(size), wait: () => this.#waitFor(sent) };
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
      const { piece, written } = reply.message as { piece: ArrayBuffer; written: number };
      const sent = this.#running.shift() as Sent;
      sent.rest = written === sent.length ? NOTHING : new Uint8Array(piece, written, sent.length - written);
      if (sent.rest === NOTHING) this.#spares.push(piece);
    }
  }
}

let thread: WriteThread | undefined;
let bytesOffered = 0;

/** See {@link Disk.writeBehind}. */
export function writeBehind(
  fd: number,
  piece: ArrayBuffer,
  length: number,
  byteOffset: number,
): WriteBehind | undefined {
  bytesOffered += length;
  if (bytesOffered > LEAST_BYTES && !thread && availableParallelism() > 1) thread = new WriteThread();
  return thread?.start({ fd, piece, length, byteOffset });
}
