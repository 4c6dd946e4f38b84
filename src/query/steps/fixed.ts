import type { Demand, Feed, Run, Shape, Step, View } from "../step.js";
import { additionOf } from "../views.js";
import { done, type Work } from "../work.js";

/** Rows that are in hand, such as those of one update, as the first step of a query. */
export class Fixed implements Step {
  readonly shape: Shape;
  readonly #view: View;

  constructor(shape: Shape, view: View) {
    this.shape = shape;
    this.#view = view;
  }

  rebased(): Step {
    return this;
  }

  open(): Work<View> {
    return done(this.#view);
  }

  follow(run: Run, demand: Demand): Feed {
    return feedOnce(this, run, demand);
  }
}

/** Follows a step whose rows never change: they are added, and that is the end. */
export function feedOnce(step: Step, run: Run, demand: Demand): Feed {
  return {
    keepsKeys: true,
    wait: async () => false,
    *pull() {
      return yield* additionOf(yield* step.open(run, demand));
    },
    current: () => step.open(run, demand),
    close() {},
  };
}
