import { setTimeout as sleep } from "node:timers/promises";
import { styleText } from "node:util";
import type { Monitor } from "../watcher/overview/monitor.js";
import type { Overview, Status, TableOverview } from "../watcher/page/model.js";
import { age, byteSize, counted, digits, rateText, STATUS_NAMES, troublesOf } from "../watcher/page/wording.js";
import { printable } from "./terminal.js";
import { alignColumns } from "./text-table.js";

const DRAW_MILLIS = 500;
const SPARK_SECONDS = 16;
const SPARKS = " ▁▂▃▄▅▆▇█";
const COLOURS = { damaged: "red", dead: "red", stalled: "yellow", live: "green", idle: "reset" } as const;
const [WRAP_OFF, WRAP_ON] = ["\x1b[?7l", "\x1b[?7h"];
const [CLEAR_LINE, CLEAR_BELOW] = ["\x1b[2K", "\x1b[J"];

interface Line {
  readonly text: string;
  readonly status?: Status;
}

/** Draws the overview in the terminal, each time over the last, until the signal aborts. */
export async function showOverview(monitor: Monitor, signal: AbortSignal): Promise<void> {
  const { stdout } = process;
  let drawn = 0;
  do {
    if (stdout.writableNeedDrain) continue;
    const lines = fitted(overviewLines(monitor.overview(), stdout.columns || 80), (stdout.rows || 24) - 1);
    const painted = lines.map(({ text, status }) =>
      status && stdout.hasColors() ? styleText(COLOURS[status], text) : text,
    );
    // No line may wrap or scroll away, or the way back to the top would be lost.
    const toTop = drawn > 0 ? `\r\x1b[${drawn}A` : "";
    stdout.write(WRAP_OFF + toTop + painted.map((line) => `${CLEAR_LINE}${line}\n`).join("") + CLEAR_BELOW + WRAP_ON);
    drawn = lines.length;
  } while (await sleep(DRAW_MILLIS, true, { signal }).catch(() => false));
}

/** The overview as lines. Troubles come first, so that they show however many tables there are. */
export function overviewLines({ tables, nowMillis, error }: Overview, width: number): Line[] {
  const troubles = tables.flatMap((table) =>
    troublesOf(table, nowMillis).map(({ status, text }) => ({ status, text: `${table.name}: ${text}` })),
  );
  if (error !== null) troubles.unshift({ status: "damaged", text: error });
  const told = troubles.flatMap(({ status, text }) =>
    wrapped(printable(text), width).map((text) => ({ status, text })),
  );
  if (tables.length === 0) return [...told, { text: "No tables yet." }];

  const rows = tables.map((table) => {
    const { name, status, rows, bytes, rate, lastRowMillis } = table;
    const figures = [digits(rows), byteSize(bytes), rateText(rate), age(lastRowMillis, nowMillis)];
    return [name, STATUS_NAMES[status], ...figures, sparkline(table)];
  });
  const header = ["Table", "Status", "Rows", "Size", "Rows/s", "Last row", ""];
  const listed = alignColumns([header, ...rows], [false, false, true, true, true, true]);
  const gap = told.length > 0 ? [{ text: "" }] : [];
  return [...told, ...gap, ...listed.map((text, index) => ({ text, status: tables[index - 1]?.status }))];
}

function sparkline({ rates }: TableOverview): string {
  const shown = rates.slice(-SPARK_SECONDS);
  const most = Math.max(...shown) || 1;
  return shown.map((rate) => SPARKS[Math.ceil((rate / most) * (SPARKS.length - 1))]).join("");
}

function wrapped(text: string, width: number): string[] {
  const lines = text.match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S{1,${width}}`, "gu"));
  return lines ?? [];
}

function fitted(lines: Line[], height: number): Line[] {
  if (lines.length <= height) return lines;
  const kept = lines.slice(0, Math.max(0, height - 1));
  return [...kept, { text: `(${counted(lines.length - kept.length, "more line")})` }];
}
