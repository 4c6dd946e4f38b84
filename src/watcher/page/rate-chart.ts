import { axis, Chart, colour, valueAxis } from "./chart.js";

const LEAST_SECONDS = 30;

/** Rows a second over the last two minutes: in full, or as a sparkline with no axes. */
export class RateChart extends Chart {
  constructor(kind: "rate" | "spark") {
    const show = kind === "rate";
    const ago = (seconds: number): string => (seconds === 0 ? "now" : `${seconds} s`);
    const compact = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });
    super(kind, "Rows a second over the last two minutes", {
      cursor: { show: false },
      padding: show ? [8, 16, 0, 0] : [2, 0, 2, 0],
      scales: {
        x: { time: false, range: (_plot, earliest) => [Math.min(earliest ?? 0, -LEAST_SECONDS), 0] },
        y: { range: (_plot, _least, most) => [0, 1.1 * (most || 1)] },
      },
      axes: [
        axis({ show, size: 24, incrs: [10, 30, 60], space: 60, values: (_, splits) => splits.map(ago) }),
        valueAxis({ show, space: 28, values: (_, splits) => splits.map((rate) => compact.format(rate)) }),
      ],
      series: [{}, { stroke: colour("accent"), fill: colour("wash"), width: 1.5, points: { show: false } }],
    });
  }

  /** Shows the sum of these histories, which all end now. */
  show(histories: readonly (readonly number[])[]): void {
    const length = Math.max(0, ...histories.map((rates) => rates.length));
    const seconds = Array.from({ length }, (_, index) => index + 1 - length);
    const totals = seconds.map((second) => histories.reduce((sum, rates) => sum + (rates.at(second - 1) ?? 0), 0));
    this.draw([seconds, totals]);
  }
}
