import { now } from "../time/api/clock.js";
import { framesOf, type Wanted, wantedOf } from "./frames.js";
import { follower, type Tick } from "./live/follower.js";
import { Report } from "./report.js";
import { type Demand, namesOf, type Run, type Step, type View } from "./step.js";
import { Fixed } from "./steps/fixed.js";
import { type Frame, sizeOf } from "./views.js";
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

/** A chain of steps, and the ways to run it. Each way settles which stored rows count before it returns. */
export class Query {
  readonly step: Step;
  readonly #conditions: Conditions;

  constructor(step: Step, conditions: Conditions) {
    this.step = step;
    this.#conditions = conditions;
  }

  /** The columns that users see. */
  get columns(): Wanted {
    return wantedOf(this.step.shape, namesOf(this.step.shape));
  }

  /** Other steps under the same conditions, but for those given. */
  with(step: Step, conditions: Conditions = {}): Query {
    return new Query(step, { ...this.#conditions, ...conditions });
  }

  /** A query of rows that this one has given. */
  over(view: View): Query {
    return this.with(new Fixed(this.step.shape, view));
  }

  /** The same query, of what there is at this moment. */
  pinned(): Query {
    checkOpen(this.#conditions.closed);
    return this.with(this.step.pinned(), { now: this.#run().now });
  }

  /** The number of rows. */
  count(): Promise<number> {
    return this.#finish(this.#run(), { columns: new Set() }, sizeOf);
  }

  /** What `reader` makes of the rows. */
  read<Result>(reader: (view: View, wanted: Wanted) => Work<Result>): Promise<Result> {
    return this.#finish(this.#run(), this.#demand(), (view) => reader(view, this.columns));
  }

  /** What `convert` makes of each batch of rows. Nothing is read ahead of the consumer. */
  frames<Item>(convert: (frame: Frame, wanted: Wanted) => Work<Item>): AsyncIterableIterator<Item> {
    const { columns } = this;
    const pacer = new Pacer(this.#conditions.closed);
    const opened = this.read((view) => done(framesOf(view, columns)));
    // The failure reaches the consumer when it asks for a batch, if it ever does.
    opened.catch(() => {});
    function* next(frames: Generator<Frame>): Work<IteratorResult<Item, undefined>> {
      for (let step = frames.next(); !step.done; step = frames.next()) {
        yield;
        if (step.value.size > 0) return { value: yield* convert(step.value, columns) };
      }
      return { done: true, value: undefined };
    }
    return (async function* () {
      const frames = await opened;
      for (let item = await pacer.finish(next(frames)); !item.done; item = await pacer.finish(next(frames)))
        yield item.value;
    })();
  }

  /** Runs the query for what it reads, and reports on that. */
  explain(): Promise<string> {
    const report = new Report();
    const { columns } = this;
    return this.#finish({ ...this.#run(), report }, this.#demand(), function* (view) {
      let size = 0;
      for (const frame of framesOf(view, columns)) {
        size += frame.size;
        yield;
      }
      return report.print(size);
    });
  }

  /** What `present` makes of each change, if anything. With `skipsStart`, the first change itself is not worked out. */
  follow<Item>(
    skipsStart: boolean,
    signal: AbortSignal | undefined,
    present: (tick: Tick, isFirst: boolean) => Item | undefined,
  ): AsyncIterableIterator<Item> & AsyncDisposable {
    const { closed } = this.#conditions;
    checkOpen(closed);
    // An update is a table, on which first, last and lastBy need the time column.
    const demand = { columns: new Set(this.step.shape.columns.keys()) };
    return follower(this.step.follow(this.#run(), demand, skipsStart), [closed, signal], present);
  }

  #run(): Run {
    return { now: this.#conditions.now ?? now(), costCeiling: this.#conditions.costCeiling ?? Infinity };
  }

  #demand(): Demand {
    return { columns: new Set(namesOf(this.step.shape)) };
  }

  #finish<Result>(run: Run, demand: Demand, use: (view: View) => Work<Result>): Promise<Result> {
    const { step } = this;
    function* work(): Work<Result> {
      return yield* use(yield* step.open(run, demand));
    }
    return new Pacer(this.#conditions.closed).finish(work());
  }
}
