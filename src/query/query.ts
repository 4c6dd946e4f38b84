import { now } from "../time/api/clock.js";
import { framesOf, type Wanted, wantedOf } from "./frames.js";
import { follower, type Tick } from "./live/follower.js";
import { ReplanningFeed } from "./live/replanning.js";
import { Report } from "./report.js";
import { namesOf, type Run, renewed, type Step, type View } from "./step.js";
import { Fixed } from "./steps/fixed.js";
import { type Frame, sizeOf } from "./views.js";
import { StalePlan } from "./widening.js";
import { checkOpen, done, Pacer, type Work } from "./work.js";

/** What stays the same from one result of a query to the next. */
export interface Conditions {
  /** Aborts when the database closes. */
  readonly closed?: AbortSignal;
  /** For a snapshot, the moment at which it was taken. */
  readonly now?: bigint;
  /** See {@link Run.costCeiling}. By default every step is allowed. */
  readonly costCeiling?: number;
}

type Reader<Result> = (view: View, wanted: Wanted) => Work<Result>;

/** One change of a followed query, whose types are wider than at the start if a stored column has been widened. */
export interface QueryTick extends Tick {
  /** A query of some of this change's rows. */
  over(view: View): Query;
}

/** A chain of steps, and the ways to run it. Each way settles which stored rows count before it returns. */
export class Query {
  #step: Step;
  readonly #conditions: Conditions;

  constructor(step: Step, conditions: Conditions) {
    this.#step = step;
    this.#conditions = conditions;
  }

  /** The last step. The steps are planned again when a result finds that a stored column has been widened. */
  get step(): Step {
    return this.#step;
  }

  /** The columns that users see. */
  get columns(): Wanted {
    return visibleIn(this.#step);
  }

  /** Other steps under the same conditions, but for those given. */
  with(step: Step, conditions: Conditions = {}): Query {
    return new Query(step, { ...this.#conditions, ...conditions });
  }

  /** The same query, of what there is at this moment. */
  pinned(): Query {
    checkOpen(this.#conditions.closed);
    return this.with(
      this.step.rebased((source) => source.pinned()),
      { now: this.#run().now },
    );
  }

  /** The number of rows. */
  count(): Promise<number> {
    return this.#finish(
      () => this.#run(),
      () => new Map(),
      sizeOf,
    );
  }

  /** What `reader` makes of the rows. */
  read<Result>(reader: Reader<Result>): Promise<Result> {
    return this.#finish(() => this.#run(), visibleIn, reader);
  }

  /** The same, for a reader that is still being loaded. */
  async readOnceLoaded<Result>(loading: Promise<Reader<Result>>): Promise<Result> {
    const [reader, opened] = await Promise.all([loading, this.read((view, wanted) => done({ view, wanted }))]);
    return new Pacer(this.#conditions.closed).finish(reader(opened.view, opened.wanted));
  }

  /** What `convert` makes of each batch of rows. Nothing is read ahead of the consumer. */
  frames<Item>(convert: (frame: Frame, wanted: Wanted) => Work<Item>): AsyncIterableIterator<Item> {
    const pacer = new Pacer(this.#conditions.closed);
    const opened = this.read((view, columns) => done([framesOf(view, columns), columns] as const));
    // The failure reaches the consumer when it asks for a batch, if it ever does.
    opened.catch(() => {});
    function* next(frames: Generator<Frame>, columns: Wanted): Work<IteratorResult<Item, undefined>> {
      for (let step = frames.next(); !step.done; step = frames.next()) {
        yield;
        if (step.value.size > 0) return { value: yield* convert(step.value, columns) };
      }
      return { done: true, value: undefined };
    }
    return (async function* () {
      const [frames, columns] = await opened;
      const take = (): Promise<IteratorResult<Item, undefined>> => pacer.finish(next(frames, columns));
      for (let item = await take(); !item.done; item = await take()) yield item.value;
    })();
  }

  /** Runs the query for what it reads, and reports on that. */
  explain(): Promise<string> {
    const start = (): Run => ({ ...this.#run(), report: new Report() });
    return this.#finish(start, visibleIn, function* (view, columns, { report }) {
      let size = 0;
      for (const frame of framesOf(view, columns)) {
        size += frame.size;
        yield;
      }
      return (report as Report).print(size);
    });
  }

  /** What `present` makes of each change, if anything. With `skipsStart`, the first change itself is not worked out. */
  follow<Item>(
    skipsStart: boolean,
    signal: AbortSignal | undefined,
    present: (tick: QueryTick, isFirst: boolean) => Item | undefined,
  ): AsyncIterableIterator<Item> & AsyncDisposable {
    const { closed } = this.#conditions;
    checkOpen(closed);
    const feed = new ReplanningFeed(this.#step, this.#run(), skipsStart);
    return follower(feed, [closed, signal], ({ change, current }, isFirst) => {
      const { shape } = feed.step;
      return present({ change, current, over: (view) => this.with(new Fixed(shape, view)) }, isFirst);
    });
  }

  #run(): Run {
    return { now: this.#conditions.now ?? now(), costCeiling: this.#conditions.costCeiling ?? Infinity };
  }

  #finish<Result>(
    start: () => Run,
    wantedIn: (step: Step) => Wanted,
    use: (view: View, wanted: Wanted, run: Run) => Work<Result>,
  ): Promise<Result> {
    const work = function* (this: Query): Work<Result> {
      for (let step = this.#step; ; step = this.#step = renewed(step)) {
        const [run, wanted] = [start(), wantedIn(step)];
        try {
          return yield* use(yield* step.open(run, { columns: new Set(wanted.keys()) }), wanted, run);
        } catch (error) {
          if (!(error instanceof StalePlan)) throw error;
        }
      }
    };
    return new Pacer(this.#conditions.closed).finish(work.call(this));
  }
}

function visibleIn({ shape }: Step): Wanted {
  return wantedOf(shape, namesOf(shape));
}
