import { fill, h } from "./dom.js";

/** A query that takes a second is not run again for this many. */
const REST_FACTOR = 5;
/** A little longer than the watcher gives a query. */
const PATIENCE_MILLIS = 15_000;

/** The watcher's reason for not answering a request. */
export class Refused extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message.trim());
    this.status = status;
  }
}

/** Asks one of the page's own routes. */
export async function ask<Answer>(route: string, params: Record<string, string>, signal: AbortSignal): Promise<Answer> {
  const response = await fetch(new URL(`page/${route}?${new URLSearchParams(params)}`, location.href), { signal });
  if (!response.ok) throw new Refused(response.status, await response.text());
  return response.json();
}

/** Keeps one panel's answer up to date, without asking more often than the watcher can easily bear. */
export class Query<Answer> {
  /** Says why the last request failed. Empty if it did not. */
  readonly problem = h("p", { class: "problem", role: "alert" });
  readonly #route: string;
  readonly #leastRestMillis: number;
  readonly #show: (answer: Answer | undefined) => void;
  #question = "";
  #version: unknown;
  #notBeforeMillis = 0;
  #pending: AbortController | undefined;

  /** `show` gets each answer, or nothing if there is none to the question that now stands. */
  constructor(route: string, leastRestMillis: number, show: (answer: Answer | undefined) => void) {
    this.#route = route;
    this.#leastRestMillis = leastRestMillis;
    this.#show = show;
  }

  /**
   * Asks a new question at once, and the same one again when the data's `version` has changed and it has rested.
   * Returns whether the question is new.
   */
  refresh(params: Record<string, string>, version: unknown): boolean {
    const question = JSON.stringify(params);
    const isDue = version !== this.#version && !this.#pending && performance.now() >= this.#notBeforeMillis;
    const isNew = question !== this.#question;
    if (!isNew && !isDue) return false;
    this.#question = question;
    this.#version = version;
    this.cancel();
    void this.#run(params);
    return isNew;
  }

  /** Gives up the request that is under way. */
  cancel(): void {
    this.#pending?.abort();
    this.#pending = undefined;
  }

  async #run(params: Record<string, string>): Promise<void> {
    const pending = new AbortController();
    const start = performance.now();
    this.#pending = pending;
    const signal = AbortSignal.any([pending.signal, AbortSignal.timeout(PATIENCE_MILLIS)]);
    const outcome = await ask<Answer>(this.#route, params, signal).catch((error: Error) => error);
    if (pending.signal.aborted) return;
    this.#pending = undefined;
    const isRefused = outcome instanceof Refused && outcome.status !== 429;
    // A watcher that is out of reach or busy is simply asked again. The page says so if that lasts.
    if (outcome instanceof Error && !isRefused) {
      this.#version = undefined;
      return;
    }
    const millis = performance.now() - start;
    this.#notBeforeMillis = start + Math.max(this.#leastRestMillis, REST_FACTOR * millis);
    fill(this.problem, ...(isRefused ? [outcome.message] : []));
    this.#show(isRefused ? undefined : (outcome as Answer));
  }
}
