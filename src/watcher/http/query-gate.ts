import { span } from "../page/wording.js";
import { Refusal } from "./refusal.js";

/** Keeps queries from taking over the watcher. Nothing waits in line: one too many is refused at once. */
export class QueryGate {
  readonly #mostAtOnce: number;
  readonly #longestMillis: number;
  #running = 0;

  constructor(mostAtOnce: number, longestMillis: number) {
    this.#mostAtOnce = mostAtOnce;
    this.#longestMillis = longestMillis;
  }

  /** Runs a query, whose signal aborts when its time is up or `gone` does. */
  async run<Result>(gone: AbortSignal, query: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    if (this.#running >= this.#mostAtOnce) {
      const message = `The watcher is running ${this.#mostAtOnce} queries already. Try again in a moment.`;
      throw new Refusal(429, message, { "Retry-After": "1" });
    }
    const controller = new AbortController();
    const stop = (): void => controller.abort();
    const timer = setTimeout(stop, this.#longestMillis);
    gone.addEventListener("abort", stop);
    this.#running++;
    try {
      return await query(controller.signal);
    } catch (error) {
      if (!controller.signal.aborted) throw error;
      const advice = "Narrow it to a shorter time, or use splayed query.";
      throw new Refusal(503, `This query was stopped after ${span(this.#longestMillis)}. ${advice}`);
    } finally {
      this.#running--;
      clearTimeout(timer);
    }
  }
}
