import { constants, createReadStream, openSync, statSync } from "node:fs";
import { Socket } from "node:net";
import type { Readable } from "node:stream";
import { attempt, ioError } from "../../io/io-error.js";
import type { Chunks } from "../input/byte-cursor.js";
import { shown } from "../refusal.js";
import { ContentFeed } from "./content-feed.js";
import { identifyLive, TELLING_BYTES } from "./live-input.js";
import type { Pipeline } from "./pipeline.js";

/** Past this the pipe is left to fill, and its writer to wait. */
const MOST_QUEUED_BYTES = 2 ** 23;
const NOTHING = new Uint8Array(0);

/** Follows standard input or a named pipe to its end. It cannot be read again, so it has no cursor. */
export class Pipe {
  readonly #name: string;
  readonly #stream: Readable;
  readonly #queue: Buffer[] = [];
  #queuedBytes = 0;
  #isClosed = false;
  #failure: unknown;
  #isRead = false;
  #feed: ContentFeed | undefined;

  constructor(
    private readonly pipeline: Pipeline,
    path: string,
  ) {
    this.#name = path === "-" ? "standard input" : path;
    this.#stream = path === "-" ? process.stdin : attempt("read", shown(path), () => streamOf(path));
    this.#stream.on("data", (chunk: Buffer) => {
      this.#queue.push(chunk);
      this.#queuedBytes += chunk.length;
      if (this.#queuedBytes >= MOST_QUEUED_BYTES) this.#stream.pause();
    });
    this.#stream.on("end", () => {
      this.#isClosed = true;
    });
    this.#stream.on("error", (cause) => {
      this.#failure = ioError(cause, "read", shown(this.#name));
    });
  }

  /** Whether all of it has been imported. */
  get hasEnded(): boolean {
    return this.#feed ? this.#feed.hasEnded : this.#isClosed && this.#queuedBytes === 0;
  }

  /** Imports what has arrived. What has been read cannot be put back, so that goes in even when told to stop. */
  async poll(): Promise<void> {
    if (this.hasEnded) return;
    this.#feed ??= this.#start();
    while (await this.#feed?.step());
    if (this.#failure) throw this.#failure;
    this.#stream.resume();
    const left = this.#feed?.hasEnded ? this.#feed.waitingBytes : 0;
    if (left > 0) this.pipeline.tally.warn(`${shown(this.#name)} ended within a transaction, which was left out.`);
  }

  /** Stops reading. */
  close(): void {
    this.#stream.destroy();
  }

  #start(): ContentFeed | undefined {
    const head = Buffer.concat(this.#queue, Math.min(this.#queuedBytes, TELLING_BYTES));
    const input = identifyLive(this.pipeline, this.#name, head, this.#isClosed, () => this.#chunks());
    return input && new ContentFeed(this.pipeline, input);
  }

  async *#chunks(): Chunks {
    if (this.#isRead) return;
    this.#isRead = true;
    while (this.#queue.length > 0 || !this.#isClosed) {
      const chunk = this.#queue.shift() ?? NOTHING;
      this.#queuedBytes -= chunk.length;
      yield chunk;
    }
  }
}

/** A named pipe is read through the event loop, since a thread that waits for one keeps the process from ending. */
function streamOf(path: string): Readable {
  if (!statSync(path).isFIFO()) return createReadStream(path);
  return new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
}
