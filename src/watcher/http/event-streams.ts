import { once } from "node:events";
import type { ServerResponse } from "node:http";
import type { DatabaseWatch } from "../database-watch.js";
import { digits } from "../page/wording.js";
import { Refusal } from "./refusal.js";

const MOST_CLIENTS = 500;
/** However often writers flush, a client costs at most ten writes a second for each location. */
const REST_MILLIS = 100;
/** Keeps proxies from closing a quiet stream, and shows up a client that has vanished. */
const KEEP_ALIVE_MILLIS = 15_000;

/**
 * The clients of `/events`. Each has a queue of its own, which notes only what has changed. So one that reads slowly,
 * or not at all, gets fewer events and costs no more memory.
 */
export class EventStreams {
  readonly #watch: DatabaseWatch;
  #clients = 0;

  constructor(watch: DatabaseWatch) {
    this.#watch = watch;
  }

  /** Sends one client the current state and then each change, until it is `gone`. */
  async serve(response: ServerResponse, gone: AbortSignal): Promise<void> {
    if (this.#clients >= MOST_CLIENTS) {
      throw new Refusal(503, `This watcher has ${digits(MOST_CLIENTS)} event clients already. Start another watcher.`);
    }
    response.writeHead(200, { "Content-Type": "text/event-stream", "X-Accel-Buffering": "no" });
    if (response.req.method === "HEAD") return void response.end();
    const timer = setInterval(() => response.writableNeedDrain || response.write(":\n\n"), KEEP_ALIVE_MILLIS);
    this.#clients++;
    try {
      for await (const event of this.#watch.events(gone, REST_MILLIS)) {
        const hasRoom = response.write(`data: ${JSON.stringify(event)}\n\n`);
        if (!hasRoom) await once(response, "drain", { signal: gone }).catch(() => {});
      }
    } finally {
      this.#clients--;
      clearInterval(timer);
    }
  }
}
