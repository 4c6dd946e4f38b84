/** A rate is taken over this many ticks, so that it does not beat against the writer's flushes. */
const RATE_TICKS = 3;
const GAPS_KEPT = 9;
const LEAST_STALL_MILLIS = 10_000;
/** A silence this many times the usual one is a stall. */
const STALL_FACTOR = 3;

/** The rhythm of one stream: how fast its rows come, and how long a silence is usual. */
export class Pulse {
  /** The rows that have come since the watch began. */
  appendedRows = 0;
  /** When rows last came, in epoch milliseconds. */
  lastRowMillis: number | null = null;
  /** Rows a second, as of the last tick. */
  rate = 0;
  readonly #ticks: { nowMillis: number; appendedRows: number; lastRowMillis: number | null }[];
  readonly #gaps: number[] = [];

  /** `sinceMillis` is the last moment at which the stream is known to have had no new rows. */
  constructor(sinceMillis: number) {
    this.#ticks = [{ nowMillis: sinceMillis, appendedRows: 0, lastRowMillis: null }];
  }

  /** Notes rows that were written at this time. Those from before the watch began count as none. */
  note(rows: number, atMillis: number): void {
    this.appendedRows += rows;
    this.lastRowMillis = Math.max(this.lastRowMillis ?? atMillis, atMillis);
  }

  /** Works out the rate. Called about once a second. */
  tick(nowMillis: number): void {
    const { appendedRows, lastRowMillis } = this;
    const [first] = this.#ticks;
    const before = this.#ticks[this.#ticks.length - 1].lastRowMillis;
    if (before !== null && lastRowMillis !== null && lastRowMillis > before) this.#gaps.push(lastRowMillis - before);
    if (this.#gaps.length > GAPS_KEPT) this.#gaps.shift();
    if (nowMillis > first.nowMillis) {
      this.rate = (1000 * (appendedRows - first.appendedRows)) / (nowMillis - first.nowMillis);
    }
    if (this.#ticks.push({ nowMillis, appendedRows, lastRowMillis }) > RATE_TICKS) this.#ticks.shift();
  }

  /** Whether a writer that opened at `openedMillis` has been silent for longer than this stream usually is. */
  isStalled(openedMillis: number, nowMillis: number): boolean {
    // The lower median, so that one outage does not become the measure of the next.
    const usual = this.#gaps.length < 2 ? 0 : this.#gaps.toSorted((a, b) => a - b)[(this.#gaps.length - 1) >> 1];
    const silence = nowMillis - Math.max(this.lastRowMillis ?? 0, openedMillis);
    return silence > Math.max(LEAST_STALL_MILLIS, STALL_FACTOR * usual);
  }
}
