// Figures and states in words, the same on the page and in a terminal.
import type { Status, StreamOverview, TableOverview, Vitals } from "./model.js";

/** Each status by its name for people, worst first. */
export const STATUS_NAMES: Readonly<Record<Status, string>> = {
  damaged: "Damaged",
  dead: "Writer died",
  stalled: "Stalled",
  live: "Live",
  idle: "No writer",
};

/** Whether someone should look into it. */
export function isTrouble({ status }: Pick<Vitals, "status">): boolean {
  return status !== "live" && status !== "idle";
}

/** A whole number with its thousands set apart. */
export function digits(count: number): string {
  // Not toLocaleString, whose first call loads locale data.
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** A count with its noun: `1 row`, `12,000 rows`. */
export function counted(count: number, noun: string): string {
  return `${digits(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** A size in the unit that suits it. */
export function byteSize(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return power === 0 ? `${bytes} B` : `${(bytes / 1000 ** power).toFixed(1)} ${"kMGT"[power - 1]}B`;
}

/** Rows a second, with a decimal only where it matters. */
export function rateText(rate: number): string {
  return rate > 0 && rate < 10 ? rate.toFixed(1) : digits(Math.round(rate));
}

const UNITS = [
  ["d", 86_400_000],
  ["h", 3_600_000],
  ["min", 60_000],
  ["s", 1000],
] as const;

/** A length of time in its largest unit, rounded down: `45 s`, `3 h`. */
export function span(millis: number): string {
  const [unit, length] = UNITS.find(([, length]) => millis >= length) ?? ["ms", 1];
  return `${digits(Math.floor(millis / length))} ${unit}`;
}

/** How long ago something happened, if it has. */
export function age(thenMillis: number | null, nowMillis: number): string {
  if (thenMillis === null) return "-";
  return nowMillis - thenMillis < 2000 ? "now" : `${span(nowMillis - thenMillis)} ago`;
}

/** One thing that is wrong with a table. */
export interface Trouble {
  readonly status: Status;
  readonly text: string;
}

/** What is wrong with a table, each in a sentence or two. */
export function troublesOf({ damage, streams }: TableOverview, nowMillis: number): Trouble[] {
  const troubles = streams.flatMap((stream) => writerTrouble(stream, nowMillis) ?? []);
  return damage === null ? troubles : [{ status: "damaged", text: damage }, ...troubles];
}

function writerTrouble(stream: StreamOverview, nowMillis: number): Trouble | undefined {
  const { name, writer, lastRowMillis, unforcedRows } = stream;
  if (!writer || writer.status === "live") return undefined;
  const { status } = writer;
  const subject = `The writer${name === null ? "" : ` of stream "${name}"`} (process ${writer.pid} on ${writer.host})`;
  if (status === "dead") {
    const unforced = unforcedRows > 0 ? `, with ${counted(unforcedRows, "row")} not yet forced` : "";
    return { status, text: `${subject} ended without closing${unforced}. Start it again.` };
  }
  const silence = lastRowMillis === null ? "yet" : `for ${span(nowMillis - lastRowMillis)}`;
  return { status, text: `${subject} is running, but has sent no rows ${silence}.` };
}
