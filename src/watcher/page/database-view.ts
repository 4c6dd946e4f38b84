import { card, fill, h, headings } from "./dom.js";
import type { Overview, TableOverview } from "./model.js";
import { linkTo } from "./place.js";
import { RateChart } from "./rate-chart.js";
import { totalOf } from "./totals.js";
import { badge, FIGURE_HEADINGS, figureCells, figureTiles, notice } from "./vitals.js";
import { counted, isTrouble, troublesOf } from "./wording.js";

const NO_TABLES = "There are no tables yet. They will appear here as soon as something is imported or written.";

/** Every table at a glance. */
export class DatabaseView {
  readonly heading = h("h1", { tabindex: "-1" }, "Tables");
  readonly #verdict = h("span", "note");
  readonly #notices = h("div", "notices");
  readonly #tiles = h("dl", "tiles");
  readonly #rate = new RateChart("rate");
  readonly #body = h("tbody");
  readonly #sparks = new Map<string, { row: HTMLElement; cell: HTMLElement; chart: RateChart }>();

  constructor(main: HTMLElement) {
    const head = headings([{ name: "Table" }, { name: "Status" }, ...FIGURE_HEADINGS, { name: "Recent rate" }]);
    main.replaceChildren(
      h("div", "title", this.heading, this.#verdict),
      this.#notices,
      h("div", "card flush", h("table", "listing", h("thead", "", head), this.#body)),
      card("All tables", "rows a second", h("div", "summary", this.#tiles, this.#rate.element)),
    );
  }

  update({ tables, nowMillis, error }: Overview): void {
    const troubled = tables.filter(isTrouble).length;
    const live = tables.filter(({ status }) => status === "live").length;
    const attention = troubled > 0 ? `, ${troubled} in trouble` : "";
    fill(this.#verdict, `${counted(tables.length, "table")}, ${live} live${attention}`);
    const notices = tables.flatMap((table) => troublesOf(table, nowMillis).map((each) => notice(each, table.name)));
    if (error !== null) notices.push(notice({ status: "damaged", text: error }));
    else if (tables.length === 0) notices.push(h("p", "notice idle", NO_TABLES));
    fill(this.#notices, ...notices);
    fill(this.#tiles, ...figureTiles(totalOf(tables), nowMillis));
    this.#rate.show(tables.map(({ rates }) => rates));
    this.#keepOnly(new Set(tables.map(({ name }) => name)));
    fill(this.#body, ...tables.map((table) => this.#rowOf(table, nowMillis)));
  }

  close(): void {
    this.#rate.close();
    this.#keepOnly(new Set());
  }

  #rowOf(table: TableOverview, nowMillis: number): HTMLElement {
    const { name, status, rates } = table;
    const { row, cell, chart } = this.#sparks.get(name) ?? newRow();
    this.#sparks.set(name, { row, cell, chart });
    const link = h("th", { scope: "row" }, h("a", { href: linkTo({ table: name }) }, name));
    fill(row, link, h("td", "status", badge(status)), ...figureCells(table, nowMillis), cell);
    row.className = status;
    chart.show([rates]);
    return row;
  }

  #keepOnly(names: ReadonlySet<string>): void {
    for (const [name, { row, chart }] of this.#sparks) {
      if (names.has(name)) continue;
      chart.close();
      row.remove();
      this.#sparks.delete(name);
    }
  }
}

function newRow(): { row: HTMLElement; cell: HTMLElement; chart: RateChart } {
  const chart = new RateChart("spark");
  return { row: h("tr"), cell: h("td", "trend", chart.element), chart };
}
