import { h } from "./dom.js";

const DARK = matchMedia("(prefers-color-scheme: dark)");
const FONT = `11px ${getComputedStyle(document.body).fontFamily}`;

/** One of the style sheet's colours. It is looked up at each drawing, so that charts follow the theme. */
export function colour(name: string): () => string {
  return () => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

/** An axis in the page's style. */
export function axis(options: uPlot.Axis): uPlot.Axis {
  const grid = { stroke: colour("grid"), width: 1 };
  return { stroke: colour("muted"), font: FONT, grid, ticks: { show: false }, gap: 6, ...options };
}

/** An axis of values, as wide as its longest label. */
export function valueAxis(options: uPlot.Axis = {}): uPlot.Axis {
  const size = (_: uPlot, labels: string[] | null): number =>
    14 + 7 * Math.max(3, ...(labels ?? []).map(({ length }) => length));
  return axis({ size, space: 36, ...options });
}

/** A uPlot that fills its element, whose size the style sheet sets. */
export class Chart {
  readonly element: HTMLElement;
  readonly #plot: uPlot;
  readonly #resizes: ResizeObserver;
  readonly #redraw = (): void => this.#plot.redraw(false);

  /** `label` says what it shows, to those who cannot see it. */
  constructor(className: string, label: string, options: Omit<uPlot.Options, "width" | "height">) {
    this.element = h("div", { class: `chart ${className}`, role: "img", "aria-label": label });
    const empty = options.series.map(() => []) as unknown as uPlot.AlignedData;
    this.#plot = new uPlot({ width: 0, height: 0, ms: 1, legend: { show: false }, ...options }, empty, this.element);
    this.#resizes = new ResizeObserver(([{ contentRect }]) => this.#plot.setSize(contentRect));
    this.#resizes.observe(this.element);
    DARK.addEventListener("change", this.#redraw);
  }

  draw(data: uPlot.AlignedData): void {
    this.#plot.setData(data);
  }

  close(): void {
    DARK.removeEventListener("change", this.#redraw);
    this.#resizes.disconnect();
    this.#plot.destroy();
  }
}
