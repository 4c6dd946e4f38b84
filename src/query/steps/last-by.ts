import type { Chunk } from "../../rows/chunk.js";
import { rowKeysOf } from "../../rows/row-keys.js";
import { RowMarks } from "../../rows/row-marks.js";
import { ArraySource } from "../../sources/memory/array-source.js";
import { DeltaAwareColumnSource } from "../../sources/memory/delta-aware-source.js";
import type { Expr } from "../expression/expr.js";
import { framesOf, heapBytesOf, type Wanted, wantedOf } from "../frames.js";
import type { GroupKey } from "../groups/grouper.js";
import { Groups, type Outputs, type Reduction } from "../groups/groups.js";
import { Horizon } from "../groups/horizon.js";
import { Winners } from "../groups/winners.js";
import { MemoryGuard } from "../memory.js";
import {
  type Cells,
  type ColumnKey,
  type Demand,
  type Feed,
  type LiveRun,
  type Rebase,
  ROW_ID,
  type Run,
  type Shape,
  type Step,
  TIME,
  typeOf,
  type View,
} from "../step.js";
import { withRows } from "../views.js";
import { inSteps, type Work } from "../work.js";

/** The last row of each group, by the time column. It reads from the end, and only as far as a later row could lie. */
export class LastBy implements Step {
  readonly shape: Shape;
  readonly #input: Step;
  readonly #keys: readonly GroupKey[];

  constructor(input: Step, names: readonly string[]) {
    this.shape = input.shape;
    this.#input = input;
    this.#keys = [...new Set(names)].map((name) => ({
      name,
      expr: { kind: "column", name, type: typeOf(input.shape, name) },
    }));
  }

  rebased(rebase: Rebase): Step {
    const input = this.#input.rebased(rebase);
    const names = this.#keys.map(({ name }) => name);
    return input === this.#input ? this : new LastBy(input, names);
  }

  *open(run: Run, { columns, shortlist }: Demand): Work<View> {
    const view = yield* this.#input.open(run, this.#demandBelow(columns));
    return yield* this.#groups(run, columns, ArraySource).of(view, shortlist);
  }

  follow(run: LiveRun, demand: Demand, skipsStart: boolean): Feed {
    const groups = this.#groups(run, new Set([...demand.columns, ROW_ID]), DeltaAwareColumnSource);
    return groups.following(this.#input.follow(run, this.#demandBelow(demand.columns), true), skipsStart);
  }

  #demandBelow(columns: ReadonlySet<ColumnKey>): Demand {
    const time = this.shape.columns.has(TIME) ? ([TIME] as const) : [];
    return { columns: new Set([...columns, ...time, ...this.#keys.map(({ name }) => name)]) };
  }

  #groups(
    run: Run,
    columns: ReadonlySet<ColumnKey>,
    Output: typeof ArraySource | typeof DeltaAwareColumnSource,
  ): Groups {
    const keys = this.#keys;
    const wanted = wantedOf(this.shape, columns);
    const copied = new Map([...wanted].filter(([column]) => column !== ROW_ID));
    const outputs = new Map(Array.from(copied, ([column, type]) => [column, new Output(type)] as const));
    const type = this.shape.columns.get(TIME);
    const time: Expr | undefined = type && { kind: "column", name: TIME, type };
    const start = (): Reduction => {
      const winners = new Winners(time, 1);
      const published = new Map<number, number>();
      return {
        walk(cells, grouper) {
          const horizon =
            run.costCeiling > 0 ? new Horizon(keys, grouper.table, winners, cells, time !== undefined) : undefined;
          return { backward: true, skip: (rows) => horizon?.isBeyond(rows) ?? false };
        },
        add: (batch, cells) => winners.add(batch, cells),
        *publish(slots, targets, cells) {
          const slotsByRow = new Map<number, number>();
          yield* inSteps(slots.length, (from, to) => {
            for (const slot of slots.subarray(from, to)) {
              if (published.get(slot) !== winners.rowKey(slot)) slotsByRow.set(winners.rowKey(slot), slot);
              published.set(slot, winners.rowKey(slot));
            }
          });
          yield* copyRows(slotsByRow, cells, copied, targets);
        },
      };
    };
    return new Groups({ keys, wanted, outputs, isTotal: false, start });
  }
}

/** Reads the rows with these keys, a block at a time, into the outputs at their slots. */
function* copyRows(slotsByRow: Map<number, number>, cells: Cells, wanted: Wanted, outputs: Outputs): Work {
  const guard = new MemoryGuard("The last rows", "Use fewer keys, or select fewer columns.");
  const rows = new RowMarks().add([...slotsByRow.keys()]).toRowSet();
  const slots = Int32Array.from(rowKeysOf(rows.slices(), rows.size), (rowKey) => slotsByRow.get(rowKey) as number);
  const capacity = slots.reduce((most, slot) => Math.max(most, slot + 1), 0);
  let at = 0;
  for (const frame of wanted.size > 0 ? framesOf(withRows(cells, rows), wanted) : []) {
    guard.expect(heapBytesOf(frame, wanted));
    for (const [column, output] of outputs) {
      output.ensureCapacity(capacity);
      output.fillFromChunkUnordered(frame.chunks.get(column) as Chunk, slots.subarray(at, at + frame.size));
    }
    at += frame.size;
    yield;
  }
}
