// Draws each contest's ratio as a bar on a logarithmic scale, with a tick at the ratio aimed for.
import { ratioOf } from "./table.mjs";

const [LABELS, BARS, LINE, TOP] = [310, 420, 22, 34];
const [LEAST, MOST] = [0.125, 32];

const xOf = (ratio) =>
  (LABELS + (BARS * Math.log(Math.min(MOST, Math.max(LEAST, ratio)) / LEAST)) / Math.log(MOST / LEAST)).toFixed(1);
const text = (x, y, anchor, words) =>
  `<text x="${x}" y="${y}" text-anchor="${anchor}">${words.replaceAll("`", "").replace(/[&<>]/g, (c) => `&#${c.charCodeAt(0)};`)}</text>`;

/** The chart, as SVG. */
export function chartOf(rows) {
  const height = TOP + LINE * rows.length + 30;
  const width = LABELS + BARS + 50;
  const grid = [0.25, 0.5, 1, 2, 4, 8, 16].flatMap((ratio) => [
    `<path d="M${xOf(ratio)} ${TOP}V${height - 26}" stroke="${ratio === 1 ? "#555" : "#ddd"}"/>`,
    text(xOf(ratio), height - 10, "middle", `${ratio}×`),
  ]);
  const bars = rows.flatMap(({ work, millis, target }, index) => {
    const [ratio, y] = [ratioOf(millis), TOP + LINE * index + LINE / 2];
    return [
      text(LABELS - 8, y + 4, "end", work),
      `<path d="M${xOf(1)} ${y}H${xOf(ratio)}" stroke="${ratio < 1 ? "#d1603d" : "#2a7ab0"}" stroke-width="14"/>`,
      target ? `<path d="M${xOf(target)} ${y - 9}v18" stroke="#000" stroke-width="2"/>` : [],
      text(width - 8, y + 4, "end", `${Number(ratio.toPrecision(2))}×`),
    ].flat();
  });
  const title = "The faster peer's time over splayed's. A tick marks the aim.";
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="12">`,
    `<title>${title}</title>`,
    `<rect width="100%" height="100%" fill="#fff"/>`,
    text(LABELS + BARS / 2, 20, "middle", title),
    ...grid,
    ...bars,
    "</svg>\n",
  ].join("\n");
}
