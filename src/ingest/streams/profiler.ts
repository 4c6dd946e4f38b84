/** The stages that a row goes through, and the time in which there is none. */
const STAGES = ["wait", "read", "check", "decode", "transform", "append", "flush", "force"] as const;

/** Divides an import's time between its stages. */
export class Profiler {
  readonly millis = Object.fromEntries(STAGES.map((stage) => [stage, 0]));
  #last = performance.now();

  /** Puts the time since the last call down to a stage. */
  spent(stage: (typeof STAGES)[number]): void {
    const now = performance.now();
    this.millis[stage] += now - this.#last;
    this.#last = now;
  }
}
