// The figures of contests as a Markdown table.
import { round } from "./measure.mjs";

/** The faster peer's time over ours. */
export function ratioOf({ splayed, ...peers }) {
  return Math.min(...Object.values(peers)) / splayed;
}

const figure = (value) => (value === undefined ? "" : round(value).toLocaleString("en-US"));
const ratio = (millis) => (millis ? String(Number(ratioOf(millis).toPrecision(2))) : "");

export function printTable(rows) {
  const head = ["Work", "splayed", "DuckDB", "ClickHouse", "Ratio", "Aim", "First run", "Its ratio", "Bare I/O", "MB"];
  const lines = rows.map(({ work, millis, target, first, limit, megabytes }) => [
    work,
    ...[millis.splayed, millis.duckdb, millis.clickhouse].map(figure),
    ratio(millis),
    figure(target),
    figure(first?.splayed),
    ratio(first),
    figure(limit),
    figure(megabytes),
  ]);
  const widths = head.map((_, at) => Math.max(4, ...[head, ...lines].map((cells) => cells[at].length)));
  const rule = widths.map((width, at) => (at === 0 ? "-".repeat(width) : `${"-".repeat(width - 1)}:`));
  const pad = (cell, at) => (at === 0 ? cell.padEnd(widths[at]) : cell.padStart(widths[at]));
  for (const cells of [head, rule, ...lines]) console.log(`| ${cells.map(pad).join(" | ")} |`);
  console.log();
  for (const { work, diskBytes } of rows.filter((row) => row.diskBytes)) {
    const sizes = Object.entries(diskBytes).map(([engine, bytes]) => `${engine} ${figure(bytes / 1e6)} MB`);
    console.log(`On disk after "${work}": ${sizes.join(", ")}.`);
  }
}
