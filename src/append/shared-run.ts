/** Runs a job one at a time. Callers who come while it runs all share the next run, which begins after their call. */
export class SharedRun {
  readonly #job: () => Promise<void>;
  #current: Promise<void> | undefined;
  #next: Promise<void> | undefined;

  constructor(job: () => Promise<void>) {
    this.#job = job;
  }

  get isRunning(): boolean {
    return this.#current !== undefined || this.#next !== undefined;
  }

  run(): Promise<void> {
    if (this.#next) return this.#next;
    if (!this.#current) return this.#start();
    const startNext = (): Promise<void> => {
      this.#next = undefined;
      return this.#start();
    };
    this.#next = this.#current.then(startNext, startNext);
    return this.#next;
  }

  #start(): Promise<void> {
    this.#current = this.#job().finally(() => {
      this.#current = undefined;
    });
    return this.#current;
  }
}

/** Like `Promise.all`, but waits for all to end before it fails, so that nothing is still running afterwards. */
export async function allFinished(work: readonly Promise<unknown>[]): Promise<void> {
  const failure = (await Promise.allSettled(work)).find((result) => result.status === "rejected");
  if (failure) throw failure.reason;
}
