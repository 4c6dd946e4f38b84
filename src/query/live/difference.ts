import type { Chunk } from "../../rows/chunk.js";
import { RowMarks } from "../../rows/row-marks.js";
import { RowSet } from "../../rows/row-set.js";
import { identityOf } from "../../rows/value-identity.js";
import type { Wanted } from "../frames.js";
import { type Change, ROW_ID } from "../step.js";
import { additionOf, type Frame, memoryView } from "../views.js";
import { inSteps, type Work } from "../work.js";

/** How one frame of rows became another. Rows are matched by their ids, and one whose values are the same is left out. */
export function* differenceOf(before: Frame | undefined, now: Frame, wanted: Wanted): Work<Change> {
  if (!before) return yield* additionOf(memoryView(now));
  const [oldIds, newIds] = [before, now].map(({ chunks }) => chunks.get(ROW_ID) as Float64Array);
  const columns = Array.from(wanted, ([column, type]) => {
    const [olds, news] = [before, now].map(({ chunks }) => chunks.get(column) as Chunk);
    const identify = type.kind === "fixed" || typeof news[0] === "string" ? undefined : identityOf(type);
    return (old: number, row: number): boolean =>
      Object.is(olds[old], news[row]) || (identify !== undefined && identify(olds[old]) === identify(news[row]));
  });
  const unmatched = new Map<number, number>();
  yield* inSteps(before.size, (from, to) => {
    for (let old = from; old < to; old++) unmatched.set(oldIds[old], old);
  });

  // A row has one key in both views: its place now, or for a removed row, a place past the end.
  const oldPlaces = new Int32Array(now.size + before.size);
  const [added, modified]: number[][] = [[], []];
  yield* inSteps(now.size, (from, to) => {
    for (let row = from; row < to; row++) {
      const old = unmatched.get(newIds[row]);
      unmatched.delete(newIds[row]);
      oldPlaces[row] = old ?? 0;
      if (old === undefined) added.push(row);
      else if (!columns.every((isSame) => isSame(old, row))) modified.push(row);
    }
  });
  oldPlaces.set([...unmatched.values()], now.size);
  return {
    now: memoryView(now),
    before: memoryView(before, oldPlaces),
    added: new RowMarks().add(added).toRowSet(),
    modified: new RowMarks().add(modified).toRowSet(),
    removed: RowSet.range(now.size, now.size + unmatched.size),
  };
}
