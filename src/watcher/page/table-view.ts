import { card, fill, h, headings, scroller } from "./dom.js";
import type { NewestRows, Overview, StreamOverview, TableDetails } from "./model.js";
import { PartitionsPanel } from "./partitions-panel.js";
import type { Place } from "./place.js";
import { PlotPanel } from "./plot-panel.js";
import { RateChart } from "./rate-chart.js";
import { Query } from "./requests.js";
import { badge, FIGURE_HEADINGS, figureCells, figureTiles, notice } from "./vitals.js";
import { counted, digits, troublesOf } from "./wording.js";

const DETAILS_REST_MILLIS = 2000;
const GONE = "There is no such table here. It will appear if it is created.";

/** One table in full. */
export class TableView {
  readonly heading: HTMLElement;
  readonly #name: string;
  readonly #status = h("span");
  readonly #notices = h("div", "notices");
  readonly #tiles = h("dl", "tiles");
  readonly #rate = new RateChart("rate");
  readonly #streams = h("tbody");
  readonly #columns = h("dl", "columns");
  readonly #columnsNote = h("span");
  readonly #rows = h("table", "rows");
  readonly #partitions = new PartitionsPanel();
  readonly #plot = new PlotPanel();
  readonly #panels: HTMLElement;
  readonly #details = new Query<TableDetails>("details", DETAILS_REST_MILLIS, (details) => this.#describe(details));
  readonly #newest = new Query<NewestRows>("rows", 0, (newest) => fill(this.#rows, ...rowsOf(newest)));
  /** Changes with the table's columns. */
  #shape = "";
  #isPartitioned = false;

  constructor(main: HTMLElement, name: string) {
    this.#name = name;
    this.heading = h("h1", { tabindex: "-1" }, name);
    const unforced = { name: "Unforced", isNumeric: true };
    const head = headings([{ name: "Stream" }, { name: "Status" }, ...FIGURE_HEADINGS, unforced, { name: "Writer" }]);
    this.#panels = h(
      "div",
      "panels",
      card("Arriving", "rows a second", h("div", "summary", this.#tiles, this.#rate.element)),
      this.#plot.element,
      this.#partitions.element,
      card("Newest rows", "", this.#newest.problem, scroller("Newest rows", this.#rows)),
      card("Columns", this.#columnsNote, this.#columns),
      h("div", "card flush", h("table", "listing", h("thead", "", head), this.#streams)),
    );
    const trail = h("a", { class: "trail", href: "#" }, "Tables");
    main.replaceChildren(h("div", "title", trail, this.heading, this.#status), this.#notices, this.#panels);
  }

  update({ tables, nowMillis }: Overview, place: Place): void {
    const table = tables.find(({ name }) => name === this.#name);
    // Of a table whose definition has never been read, there is nothing to show but the damage.
    this.#panels.hidden = !table || (table.damage !== null && table.streams.length === 0);
    fill(this.#status, table ? badge(table.status) : "");
    fill(
      this.#notices,
      ...(table ? troublesOf(table, nowMillis).map((each) => notice(each)) : [h("p", "notice idle", GONE)]),
    );
    if (!table || this.#panels.hidden) return;

    fill(this.#tiles, ...figureTiles(table, nowMillis));
    this.#rate.show([table.rates]);
    fill(this.#streams, ...table.streams.map((stream) => streamRow(stream, this.#isPartitioned, nowMillis)));
    const version = [table.rows, table.bytes, this.#shape].join();
    this.#details.refresh({ table: this.#name }, nowMillis);
    this.#newest.refresh({ table: this.#name }, version);
    this.#plot.update(place, version);
  }

  close(): void {
    this.#details.cancel();
    this.#newest.cancel();
    this.#rate.close();
    this.#plot.close();
  }

  #describe(details: TableDetails | undefined): void {
    if (!details) return;
    const { columns, zone } = details;
    this.#isPartitioned = details.partitioning !== null;
    this.#shape = JSON.stringify(columns);
    fill(this.#columns, ...columns.map(({ name, type }) => h("div", "", h("dt", "", name), h("dd", "", type))));
    fill(this.#columnsNote, `${counted(columns.length, "column")}, times in ${zone}`);
    this.#partitions.show(details);
    this.#plot.describe(details);
  }
}

function streamRow(stream: StreamOverview, isPartitioned: boolean, nowMillis: number): HTMLElement {
  const { name, status, unforcedRows, writer } = stream;
  return h(
    "tr",
    status,
    h("th", { scope: "row" }, name ?? h("em", "", isPartitioned ? "merged history" : "whole table")),
    h("td", "status", badge(status)),
    ...figureCells(stream, nowMillis),
    h("td", { class: "number", "data-label": "Unforced" }, digits(unforcedRows)),
    h("td", { "data-label": "Writer" }, writer ? `process ${writer.pid}` : "-"),
  );
}

function rowsOf(newest: NewestRows | undefined): HTMLElement[] {
  if (!newest) return [];
  const { columns, rows } = newest;
  const cell = (text: string | null, index: number): HTMLElement =>
    h("td", columns[index].isNumeric ? "number" : "", text ?? h("em", "", "null"));
  const body = rows.map((row) => h("tr", "", ...row.map(cell)));
  if (body.length === 0)
    body.push(h("tr", "", h("td", { colspan: String(columns.length) }, h("em", "", "No rows yet."))));
  return [h("thead", "", headings(columns)), h("tbody", "", ...body)];
}
