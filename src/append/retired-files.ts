import { type Checkpoint, filesOf } from "../format/checkpoint.js";

/** Readers cannot pin files, so those that a checkpoint no longer names are kept this long. */
const GRACE_MILLIS = 3_600_000;

type Retired = Checkpoint["description"]["retired"];

/** The checkpoint's retired files whose grace has not run out. */
export function stillRetired({ description }: Checkpoint): Retired {
  return description.retired.filter(({ atMillis }) => Date.now() < atMillis + GRACE_MILLIS);
}

/** The retired files of a checkpoint that follows `before` and has only these columns and indexes. */
export function retire(before: Checkpoint, after: Pick<Checkpoint, "columns" | "indexes">): Retired {
  const kept = new Set(filesOf(after).map(({ name }) => name));
  const files = filesOf(before).flatMap(({ name, length }) => (length > 0 && !kept.has(name) ? [name] : []));
  return [...stillRetired(before), ...(files.length > 0 ? [{ files, atMillis: Date.now() }] : [])];
}
