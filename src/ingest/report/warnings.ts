import type { FileLoad } from "../loading/load-file.js";
import type { Plan } from "../planning/plan.js";
import type { Target } from "../planning/target.js";
import { describePlace } from "../refusal.js";
import { aboutClock } from "./clock-doubts.js";
import { aboutFolders, aboutShape, aboutTotals } from "./shape-doubts.js";
import { aboutTypes } from "./type-doubts.js";

/** What may well be wrong, each with its place and its remedy. */
export function warningsOf(target: Target, plan: Plan, loads: readonly FileLoad[]): string[] {
  return loads.flatMap((load) => {
    const { file } = load.plan.survey;
    const shape = aboutShape(target, plan, load);
    const doubts = [
      ...(shape ? [shape] : aboutTypes(target, plan, load.plan)),
      ...[...load.clocks].flatMap(([column, clock]) => aboutClock(target, load.plan, column, clock)),
      ...aboutTotals(load),
      // Once is enough, where there may be thousands of files.
      ...(load === loads[0] ? aboutFolders(plan, load) : []),
    ];
    return [
      ...load.plan.warnings,
      ...doubts.map(({ text, ...place }) => `${describePlace({ file, ...place })}: ${text}`),
    ];
  });
}
