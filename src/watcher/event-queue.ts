import { setTimeout as sleep } from "node:timers/promises";
import type { TableLocation } from "../locations/table-location.js";

/** Something that happened to a location. `rows` is the location's total. */
export interface LocationEvent {
  readonly event: "added" | "grew" | "removed" | "error";
  readonly table: string;
  /** Null, like `partition`, for a table that is not partitioned and for an error of a whole table. */
  readonly stream: string | null;
  readonly partition: string | null;
  readonly rows: number;
  readonly error?: string;
}

/** `ready` follows the locations that existed at the start. */
export type WatchEvent = LocationEvent | { readonly event: "ready" };

/**
 * Turns changes into events when the consumer asks for them. It notes only which locations have changed, so one that
 * grows a thousand times while the consumer is busy takes one entry and gives one event.
 */
export class EventQueue {
  /** In order of first change. The value is the table's name. */
  readonly #changed = new Map<TableLocation | WatchEvent, string>();
  /** The rows last reported, by location. */
  readonly #reported = new WeakMap<TableLocation, number>();
  #wake: (() => void) | undefined;

  /** Notes that a location has changed in some way. */
  changed(table: string, location: TableLocation): void {
    if (location.isRemoved && !this.#reported.has(location)) this.#changed.delete(location);
    else this.#changed.set(location, table);
    this.#wake?.();
  }

  /** Adds an event that belongs to no location. */
  push(event: WatchEvent): void {
    this.#changed.set(event, "");
    this.#wake?.();
  }

  /** The events, until the signal aborts. Whenever there are no more, changes gather for at least `restMillis`. */
  async *events(signal: AbortSignal, restMillis = 0): AsyncGenerator<WatchEvent> {
    const wake = (): void => this.#wake?.();
    signal.addEventListener("abort", wake);
    try {
      while (!signal.aborted) {
        const [next] = this.#changed;
        if (!next) {
          const woken = new Promise<void>((resolve) => {
            this.#wake = resolve;
          });
          await Promise.all([woken, restMillis > 0 && sleep(restMillis)]);
          continue;
        }
        const [subject, table] = next;
        this.#changed.delete(subject);
        const event = "event" in subject ? subject : this.#eventFor(table, subject);
        if (event) yield event;
      }
    } finally {
      signal.removeEventListener("abort", wake);
    }
  }

  #eventFor(table: string, location: TableLocation): LocationEvent | undefined {
    const { stream, partition } = location.key;
    const rows = location.size ?? 0;
    const before = this.#reported.get(location);
    const where = { table, stream, partition, rows };
    this.#reported.set(location, rows);
    if (location.isRemoved) return { event: "removed", ...where };
    if (location.error) return { event: "error", ...where, error: location.error.message };
    if (before === undefined) return { event: "added", ...where };
    return rows > before ? { event: "grew", ...where } : undefined;
  }
}
