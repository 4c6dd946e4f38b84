import { SplayedError } from "../../errors.js";
import type { Holder } from "../../io/lock.js";
import type { LocalStore } from "../../locations/store.js";
import type { TableLocation } from "../../locations/table-location.js";
import { compareValues } from "../../schema/compare.js";
import type { StreamOverview, TableOverview, WriterOverview } from "../page/model.js";
import { sum, totalOf } from "../page/totals.js";
import { counted } from "../page/wording.js";
import type { TableWatch } from "../table-watch.js";
import { type Figures, figuresOf, isMerged } from "./figures.js";
import { Pulse } from "./pulse.js";
import { writersOf } from "./writers.js";

/** Two minutes, with both ends. */
const RATES_KEPT = 121;

type Stream = string | null;

/** Sums up one table by stream, and remembers how its rows have been coming. */
export class TableMonitor {
  readonly #store: LocalStore;
  readonly #watch: TableWatch;
  readonly #pulses = new Map<Stream, Pulse>();
  /** The rows of each location that its stream's pulse knows of. */
  readonly #noted = new WeakMap<TableLocation, number>();
  readonly #rates: number[] = [];
  #writers = new Map<Stream, Holder>();
  #lockError: string | undefined;
  #tickMillis: number;

  constructor(store: LocalStore, watch: TableWatch, nowMillis: number) {
    this.#store = store;
    this.#watch = watch;
    this.#tickMillis = nowMillis;
    for (const location of watch.locations) this.#note(location, false);
  }

  /** Takes the rates, and looks who is writing. Called about once a second. */
  async tick(nowMillis: number): Promise<void> {
    const streams = this.#survey();
    let rate = 0;
    for (const [stream, pulse] of this.#pulses) {
      if (!streams.has(stream)) this.#pulses.delete(stream);
      pulse.tick(nowMillis);
      rate += pulse.rate;
    }
    if (nowMillis > this.#tickMillis) this.#rates.push(Math.round(10 * rate) / 10);
    if (this.#rates.length > RATES_KEPT) this.#rates.shift();
    this.#tickMillis = nowMillis;
    try {
      this.#writers = await writersOf(this.#store, this.#watch.definition);
      this.#lockError = undefined;
    } catch (error) {
      if (!(error instanceof SplayedError)) throw error;
      this.#lockError = error.message;
    }
  }

  /** The table as it is now, but for its rates and writers, which are as of the last tick. */
  overview(nowMillis: number): TableOverview {
    const surveyed = [...this.#survey()].sort(([a], [b]) => compareValues(a, b));
    const streams = surveyed.map(([name, figures]) => this.#streamOverview(name, figures, nowMillis));
    const [first, ...others] = surveyed.flatMap(([, figures]) => figures.flatMap(({ error }) => error ?? []));
    const more = others.length > 0 ? ` ${counted(others.length, "other location")} cannot be read either.` : "";
    const damage = first === undefined ? (this.#lockError ?? null) : first + more;
    return { name: this.#watch.definition.name, ...totalOf(streams), streams, rates: [...this.#rates], damage };
  }

  /** The figures of each stream's locations. A stream that has only a writer so far has none. */
  #survey(): Map<Stream, Figures[]> {
    const streams = new Map(Array.from(this.#writers.keys(), (stream): [Stream, Figures[]] => [stream, []]));
    for (const location of this.#watch.locations) {
      const { stream } = location.key;
      if (!streams.has(stream)) streams.set(stream, []);
      streams.get(stream)?.push(figuresOf(location));
      this.#note(location, true);
    }
    return streams;
  }

  #note(location: TableLocation, isNew: boolean): void {
    const { size, modifiedMillis } = location;
    const growth = (size ?? 0) - (this.#noted.get(location) ?? 0);
    if (growth <= 0 || isMerged(location)) return;
    this.#noted.set(location, size ?? 0);
    this.#pulseOf(location.key.stream).note(isNew ? growth : 0, modifiedMillis ?? this.#tickMillis);
  }

  #pulseOf(stream: Stream): Pulse {
    const pulse = this.#pulses.get(stream) ?? new Pulse(this.#tickMillis);
    this.#pulses.set(stream, pulse);
    return pulse;
  }

  #streamOverview(name: Stream, figures: readonly Figures[], nowMillis: number): StreamOverview {
    const pulse = this.#pulseOf(name);
    const holder = this.#writers.get(name);
    const writer = holder ? { pid: holder.pid, host: holder.host, status: statusOf(holder, pulse, nowMillis) } : null;
    return {
      name,
      status: figures.some(({ error }) => error) ? "damaged" : (writer?.status ?? "idle"),
      rows: sum(figures, "rows"),
      bytes: sum(figures, "bytes"),
      locations: figures.length,
      rate: pulse.rate,
      lastRowMillis: pulse.lastRowMillis,
      unforcedRows: sum(figures, "unforcedRows"),
      appendedRows: pulse.appendedRows,
      writer,
    };
  }
}

function statusOf(writer: Holder, pulse: Pulse, nowMillis: number): WriterOverview["status"] {
  if (!writer.isAlive) return "dead";
  return pulse.isStalled(writer.sinceMillis, nowMillis) ? "stalled" : "live";
}
