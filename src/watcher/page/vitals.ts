// The ways in which a status and its figures are shown, for a database, a table or a stream.
import { type Child, h } from "./dom.js";
import type { Status, Vitals } from "./model.js";
import { age, byteSize, digits, rateText, STATUS_NAMES, type Trouble } from "./wording.js";

/** The headings of {@link figureCells}. */
export const FIGURE_HEADINGS = ["Rows/s", "Last row", "Rows", "On disk"].map((name) => ({ name, isNumeric: true }));

function figures({ rate, lastRowMillis, rows, bytes }: Vitals, nowMillis: number): [label: string, text: string][] {
  const texts = [rateText(rate), age(lastRowMillis, nowMillis), digits(rows), byteSize(bytes)];
  return texts.map((text, index) => [FIGURE_HEADINGS[index].name, text]);
}

/** The figures as cells of a table. */
export function figureCells(vitals: Vitals, nowMillis: number): HTMLElement[] {
  return figures(vitals, nowMillis).map(([label, text]) => h("td", { class: "number", "data-label": label }, text));
}

/** The figures, large. */
export function figureTiles(vitals: Vitals, nowMillis: number): HTMLElement[] {
  return figures(vitals, nowMillis).map(([label, text]) => h("div", "", h("dt", "", label), h("dd", "", text)));
}

/** A status in words and in colour. */
export function badge(status: Status): HTMLElement {
  return h("span", `badge ${status}`, STATUS_NAMES[status]);
}

/** A trouble, under a title. */
export function notice({ status, text }: Trouble, title: Child = STATUS_NAMES[status]): HTMLElement {
  return h("p", `notice ${status}`, h("strong", "", title), " ", text);
}
