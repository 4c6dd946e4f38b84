import { type Change, type Feed, type LiveRun, type Run, renewed, type Step, type View } from "../step.js";
import type { Work } from "../work.js";
import { Tracker } from "./tracker.js";

/** Follows a query. When a stored column is widened, the steps are planned again and go on from the same rows. */
export class ReplanningFeed implements Omit<Feed, "keepsKeys"> {
  /** The steps that gave the last change. */
  step: Step;
  readonly #run: LiveRun;
  readonly #skipsStart: boolean;
  #feed: Feed;
  #hasStarted = false;

  constructor(step: Step, run: Run, skipsStart: boolean) {
    this.step = step;
    this.#run = { ...run, tracker: new Tracker() };
    this.#skipsStart = skipsStart;
    this.#feed = this.#follow(skipsStart);
  }

  wait(): Promise<boolean> {
    return this.#feed.wait();
  }

  *pull(): Work<Change> {
    const step = renewed(this.step);
    if (step !== this.step) {
      this.step = step;
      this.#feed = this.#follow(this.#hasStarted || this.#skipsStart);
      // The new steps take in, unseen, the rows that the old ones have delivered.
      if (this.#hasStarted) yield* this.#feed.pull();
    }
    this.#hasStarted = true;
    return yield* this.#feed.pull();
  }

  current(): Work<View> {
    return this.#feed.current();
  }

  close(): void {
    this.#feed.close();
  }

  #follow(skipsStart: boolean): Feed {
    // An update is a table, on which first, last and lastBy need the time column.
    return this.step.follow(this.#run, { columns: new Set(this.step.shape.columns.keys()) }, skipsStart);
  }
}
