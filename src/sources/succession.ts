import type { Part, TableLocation } from "../locations/table-location.js";

/** A location, and how many of its rows have been given out. */
export interface Given {
  readonly location: TableLocation;
  readonly rows: number;
}

/** How history takes the place of locations that it has absorbed, with no row given twice and none missed. */
export interface Succession {
  /** The locations that have gone, whose rows are all in the history. */
  readonly predecessors: readonly TableLocation[];
  /** The locations, as they were when they were merged, that have rows beyond those given. */
  readonly unfinished: readonly Given[];
}

/** Undefined if none of the location's rows has been given from one that has `gone`, so that they are simply new. */
export function successionTo(location: TableLocation, gone: readonly Given[]): Succession | undefined {
  const retiredPart = location.retiredPart?.bind(location);
  if (!retiredPart) return undefined;
  const merged = new Map(location.parts.map(({ generation, rows }) => [generation, rows]));
  const isMerged = ({ generation, rows }: Part): boolean => rows <= (merged.get(generation) ?? -1);
  const predecessors = gone.filter((each) => each.location.parts.length > 0 && partsGiven(each).every(isMerged));
  if (predecessors.length === 0) return undefined;

  const given = new Map(predecessors.flatMap(partsGiven).map(({ generation, rows }) => [generation, rows]));
  const unfinished = location.parts.flatMap((part) => {
    const rows = given.get(part.generation) ?? 0;
    return rows < part.rows ? [{ location: retiredPart(part), rows }] : [];
  });
  return { predecessors: predecessors.map((each) => each.location), unfinished };
}

/** History is given whole, and a stream's location as far as it had been seen. */
function partsGiven({ location, rows }: Given): readonly Part[] {
  return location.retiredPart ? location.parts : location.parts.map(({ generation }) => ({ generation, rows }));
}
