import { hasCode } from "../errors.js";
import { decodeSlots, encodeSlot } from "../format/slots.js";
import type { Files } from "../io/files.js";
import { withoutDamageAdvice } from "../io/io-error.js";

/** Rows of a location, counted from 0: `from` up to but not including `to`. */
export interface RowRange {
  readonly from: number;
  readonly to: number;
}

/** Something wrong with one file. */
export interface Problem {
  readonly table: string;
  readonly file: string;
  readonly message: string;
  /** The rows of the file's location that cannot be read. `all` where even their number is unknown. */
  readonly rows: readonly RowRange[] | "all";
}

/** A {@link Problem} before it is known which table it belongs to. */
export type Finding = Omit<Problem, "table">;

/** The finding that an error amounts to. Any error but damage is thrown on: it says nothing about the file. */
export function findingOf(error: unknown, rows: Finding["rows"]): Finding {
  if (!hasCode(error, "DAMAGED", "NEWER_FORMAT")) throw error;
  return { file: error.file as string, message: withoutDamageAdvice(error), rows };
}

/** Adds a range to ascending ranges, joining it to the last if they touch. */
export function addRange(ranges: readonly RowRange[], { from, to }: RowRange): RowRange[] {
  const last = ranges.at(-1);
  return last && last.to >= from ? [...ranges.slice(0, -1), { from: last.from, to }] : [...ranges, { from, to }];
}

/** Damage to a slot file that its other slots make up for. */
export function checkSpareSlots(files: Files, file: string): Finding[] {
  // A slot that a writer is in the middle of looks damaged, though not in the same way twice.
  for (let earlier: Buffer | undefined, reads = 0; reads < 20; reads++) {
    const bytes = files.peek(file);
    const bad = bytes ? badSlots(bytes, file) : [];
    if (!bytes || bad.length === 0) break;
    if (earlier?.equals(bytes)) {
      return [
        {
          file,
          message: `${file} is torn or damaged in slot ${bad.join(" and ")}. Its other slots stand in.`,
          rows: [],
        },
      ];
    }
    earlier = Buffer.from(bytes);
  }
  return [];
}

function badSlots(bytes: Buffer, file: string): number[] {
  const size = bytes.length / 4;
  return decodeSlots(bytes, file).flatMap((record, slot) => {
    const padding = record && bytes.subarray(slot * size + encodeSlot(record, size).length, (slot + 1) * size);
    return padding?.every((byte) => byte === 0) ? [] : [slot];
  });
}

/** Undefined if `read` meets damage. A newer format is not damage, and must stop the job. */
export function unlessDamaged<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (hasCode(error, "DAMAGED")) return undefined;
    throw error;
  }
}
