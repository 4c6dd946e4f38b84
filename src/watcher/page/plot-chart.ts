import { axis, Chart, colour, valueAxis } from "./chart.js";
import type { Bin, Plot } from "./model.js";

/** The line breaks where bins lie this many times further apart than they usually do. */
const BREAK_FACTOR = 6;
const [SECOND, MINUTE, DAY] = [1000, 60_000, 86_400_000];

/** For ticks at least so far apart: the label, then what is added where the year, month and day change. */
const TIME_LABELS = [
  [365 * DAY, "{YYYY}", null, null, null, null, null, null, 1],
  [28 * DAY, "{MMM}", "\n{YYYY}", null, null, null, null, null, 1],
  [DAY, "{MMM} {D}", "\n{YYYY}", null, null, null, null, null, 1],
  ...[
    [MINUTE, "{HH}:{mm}"],
    [SECOND, "{HH}:{mm}:{ss}"],
    [0, "{HH}:{mm}:{ss}.{fff}"],
  ].map((start) => [...start, "\n{YYYY}-{MM}-{DD}", null, "\n{MM}-{DD}", null, null, null, 1]),
];

/** What the chart tells its panel. */
export interface PlotListener {
  /** The pointer is on this bin, or on none. */
  pointed(bin: Bin | undefined): void;
  /** A stretch of time was dragged over. */
  chose(fromMillis: number, toMillis: number): void;
}

/** The zone that a plot's times are shown in: its own, unless this browser does not know that one. */
export function shownZone({ zone }: Plot): string {
  try {
    wallClock(0, zone);
    return zone;
  } catch {
    return "UTC";
  }
}

/** The time on a zone's clocks, as a `Date` whose local fields have it. */
export function wallClock(millis: number, zone: string): Date {
  return uPlot.tzDate(new Date(millis), zone);
}

/** A line through each bin's mean, in a band from its least value to its greatest. */
export class PlotChart extends Chart {
  readonly #shown: { bins: readonly Bin[]; zone: string };

  constructor({ pointed, chose }: PlotListener) {
    const shown = { bins: [] as readonly Bin[], zone: "UTC" };
    const edge = { stroke: "transparent", width: 0, points: { show: false } };
    super("plot", "The chosen column over time", {
      tzDate: (millis) => wallClock(millis, shown.zone),
      padding: [10, 28, 0, 0],
      cursor: { y: false, points: { show: false }, drag: { setScale: false, dist: 6 } },
      axes: [
        axis({ size: 40, space: 90, values: TIME_LABELS }),
        valueAxis({ values: (_, splits) => splits.map((value) => valueText(value, 12)) }),
      ],
      series: [
        {},
        edge,
        {
          stroke: colour("accent"),
          width: 1.5,
          points: { show: false, size: 4, fill: colour("accent"), filter: loners },
        },
        edge,
      ],
      bands: [{ series: [3, 1], fill: colour("band") }],
      hooks: {
        setCursor: [({ cursor }) => pointed(shown.bins[cursor.idx ?? -1])],
        setSelect: [
          (plot) => {
            const { left, width } = plot.select;
            if (width > 0) chose(Math.floor(plot.posToVal(left, "x")), Math.ceil(plot.posToVal(left + width, "x")));
            plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
          },
        ],
      },
    });
    this.#shown = shown;
  }

  show(plot: Plot | undefined): void {
    const bins = withBreaks(plot?.bins ?? []);
    Object.assign(this.#shown, { bins, zone: plot ? shownZone(plot) : "UTC" });
    this.draw([bins.map(([start]) => start), ...[1, 2, 3].map((figure) => bins.map((bin) => bin[figure]))]);
  }
}

/** A value with at most this many significant digits. */
export function valueText(value: number, maximumSignificantDigits: number): string {
  const size = Math.abs(value);
  const notation = size >= 1e12 || (size > 0 && size < 1e-6) ? "scientific" : "standard";
  return value.toLocaleString("en-US", { maximumSignificantDigits, notation });
}

/** Puts an empty bin in each long gap, so that no line is drawn through a time with no rows. */
function withBreaks(bins: readonly Bin[]): Bin[] {
  const steps = bins.slice(1).map(([start], index) => start - bins[index][0]);
  const usual = steps.toSorted((a, b) => a - b)[steps.length >> 1];
  return bins.flatMap((bin, index): Bin[] =>
    steps[index] > BREAK_FACTOR * usual ? [bin, [bin[0] + usual, null, null, null]] : [bin],
  );
}

/** The bins that have no neighbour for a line to reach, and so need a dot. */
function loners({ data }: uPlot, series: number): number[] {
  const has = (index: number): boolean => typeof data[series][index] === "number";
  return Array.from(data[series], (_, index) => index).filter(
    (index) => has(index) && !has(index - 1) && !has(index + 1),
  );
}
