import { card, fill, h } from "./dom.js";
import type { Bin, Plot, TableDetails } from "./model.js";
import { move, type Place } from "./place.js";
import { PlotChart, shownZone, valueText, wallClock } from "./plot-chart.js";
import { Query } from "./requests.js";
import { counted, span } from "./wording.js";

const REST_MILLIS = 1000;
const RANGES = [60_000, 900_000, 3_600_000, 86_400_000];
const printTime = uPlot.fmtDate("{YYYY}-{MM}-{DD} {HH}:{mm}:{ss}.{fff}");

/** A numeric column over time, with the controls that choose it. Its settings are kept in the page's place. */
export class PlotPanel {
  readonly element: HTMLElement;
  readonly #note = h("span");
  readonly #column = h("select", { "aria-label": "Column" });
  readonly #where = h("input", { type: "search", "aria-label": "Filter", spellcheck: "false", autocapitalize: "off" });
  readonly #ranges = [...RANGES.map(String), ""].map((last) =>
    h("button", { type: "button", value: last }, last ? span(Number(last)) : "All"),
  );
  readonly #query = new Query<Plot>("plot", REST_MILLIS, (plot) => this.#show(plot));
  readonly #chart = new PlotChart({
    pointed: (bin) => this.#point(bin),
    chose: (from, to) => move({ last: "", from: String(from), to: String(to) }),
  });
  #plot: Plot | undefined;
  #numericColumns: string[] = [];
  #place: Place = {};
  #version = "";

  constructor() {
    const ranges = h("div", { class: "ranges", role: "group", "aria-label": "Time shown" }, ...this.#ranges);
    const controls = h("div", "controls", this.#column, this.#where, ranges);
    this.element = card("Plot", this.#note, controls, this.#query.problem, this.#chart.element);
    this.element.hidden = true;
    this.#column.addEventListener("change", () => move({ column: this.#column.value }));
    this.#where.addEventListener("change", () => move({ where: this.#where.value }));
    for (const button of this.#ranges) {
      button.addEventListener("click", () => move({ last: button.value, from: "", to: "" }));
    }
  }

  /** Takes in the table's columns. With no time column or no numbers there is no plot. */
  describe({ columns, time }: TableDetails): void {
    const numeric = time === null ? [] : columns.filter(({ isNumeric }) => isNumeric).map(({ name }) => name);
    this.#numericColumns = numeric;
    this.element.hidden = numeric.length === 0;
    this.#where.placeholder = `Filter, such as ${numeric.find((name) => /^[a-z]\w*$/i.test(name)) ?? "Size"} > 100, then Enter`;
    fill(this.#column, ...numeric.map((name) => h("option", { value: name }, name)));
    this.update(this.#place, this.#version);
  }

  /** Shows what the place asks for. `version` changes with the table's rows. */
  update(place: Place, version: string): void {
    const { table, where = "", last = "", from = "", to = "" } = place;
    // What is being typed is left alone.
    if (where !== (this.#place.where ?? "")) this.#where.value = where;
    this.#place = place;
    this.#version = version;
    const column = this.#numericColumns.find((name) => name === place.column) ?? this.#numericColumns.at(0);
    if (table === undefined || column === undefined) return;
    if (document.activeElement !== this.#column) this.#column.value = column;
    for (const button of this.#ranges) button.ariaPressed = String(button.value === last && from === "");
    const isNewQuestion = this.#query.refresh({ table, column, where, last, from, to }, version);
    if (!isNewQuestion) return;
    this.#chart.element.ariaBusy = "true";
    fill(this.#note, "Reading…");
  }

  close(): void {
    this.#query.cancel();
    this.#chart.close();
  }

  #show(plot: Plot | undefined): void {
    this.#plot = plot;
    this.#chart.element.ariaBusy = "false";
    this.#chart.element.hidden = !plot?.rows;
    this.#point(undefined);
    this.#chart.show(plot);
  }

  #point(bin: Bin | undefined): void {
    if (this.#chart.element.ariaBusy === "true") return;
    const plot = this.#plot;
    fill(this.#note, plot ? (bin && binText(bin, shownZone(plot))) || plotText(plot) : "");
  }
}

function plotText(plot: Plot): string {
  const { rows, binMillis, damagedLocations, zone } = plot;
  const inUtc = shownZone(plot) === zone ? "" : ", in UTC";
  const without = damagedLocations > 0 ? `, leaving out ${counted(damagedLocations, "damaged location")}` : "";
  if (rows === 0) return `No values match${without}.`;
  return `Mean and range of ${counted(rows, "value")} in bins of ${span(binMillis)}${inUtc}${without}. Drag to zoom.`;
}

function binText([start, ...figures]: Bin, zone: string): string {
  if (figures.every((figure) => figure === null)) return "";
  const [min, mean, max] = figures.map((figure) => (figure === null ? "infinite" : valueText(figure, 8)));
  return `${printTime(wallClock(start, zone)).replace(/\.000$/, "")} · min ${min} · mean ${mean} · max ${max}`;
}
