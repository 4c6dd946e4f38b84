import { otherZoneIn } from "../cells/header-zone.js";
import type { WallClock } from "../cells/wall-clock.js";
import type { FilePlan } from "../planning/plan.js";
import type { Target } from "../planning/target.js";
import { counted } from "../refusal.js";
import type { Doubt } from "./doubt.js";

/** What may be wrong with the instants that a column's local times were given. */
export function aboutClock(target: Target, plan: FilePlan, column: string, clock: WallClock): Doubt[] {
  const { skipped, repeatedHours, usedZone } = clock;
  const { unsettled } = repeatedHours;
  const doubts: Doubt[] = [];
  if (skipped.count > 0) {
    const problem = "the clocks skipped this time in spring, so it was moved forward by the gap";
    doubts.push({ line: skipped.line, column, text: `${problem} (${counted(skipped.count, "row")}).` });
  }
  if (unsettled.count > 0) {
    const problem =
      "the clocks showed this time twice in autumn, and the order of the rows does not tell which is meant";
    const choice = target.isStream ? "The first that keeps time rising" : "The earlier";
    const text = `${problem}. ${choice} was taken (${counted(unsettled.count, "row")}).`;
    doubts.push({ line: unsettled.line, column, text });
  }
  return usedZone ? [...doubts, ...aboutZone(target, plan, column)] : doubts;
}

/** Signs that times with no zone were meant in another than the one that was used. */
function aboutZone({ zone, settings, request }: Target, { combinations }: FilePlan, column: string): Doubt[] {
  const doubts: Doubt[] = [];
  const combination = combinations.get(column);
  const parts = [combination?.time, combination?.date].filter((part) => typeof part === "object");
  for (const header of [...parts.map(({ name }) => name), column]) {
    const named = otherZoneIn(header, zone);
    if (!named) continue;
    const problem = `its header names the zone ${named.id}, but its times were read in ${zone.id}`;
    doubts.push({
      column: header,
      text: `${problem}. If the header is right, import with --zone ${named.id} instead.`,
    });
    break;
  }
  if (!request.zone && settings.zone !== undefined && settings.zone !== zone.id) {
    const zones = `the table's zone, ${zone.id}, though the last import had --zone ${settings.zone}`;
    doubts.push({ column, text: `times with no zone were read in ${zones}.` });
  }
  return doubts;
}
