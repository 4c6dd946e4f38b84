import { card, fill, h, scroller } from "./dom.js";
import type { Partition, TableDetails } from "./model.js";
import { counted, digits } from "./wording.js";

const KINDS = ["live", "merged", "missing", "damaged"] as const;
const MOST_HOLES_NAMED = 8;

const labelOf = (partition: Partition | undefined): string => (partition ? (partition.label ?? "null") : "");

/** A table's partitions as bars, with a marked place for each that is missing. */
export class PartitionsPanel {
  readonly element: HTMLElement;
  readonly #note = h("span");
  readonly #bars = h("div", "bars");
  readonly #ends = h("div", "ends");
  readonly #legend = h("p", "legend");
  readonly #holes = h("p", "note");
  readonly #scroller = scroller("Rows in each partition", h("div", "strip", this.#bars, this.#ends));

  constructor() {
    this.element = card("Partitions", this.#note, this.#scroller, this.#legend, this.#holes);
    this.element.hidden = true;
  }

  show({ partitioning, partitions, earlierPartitions }: TableDetails): void {
    const isFirst = this.element.hidden;
    const most = Math.max(0, ...partitions.map(({ rows }) => rows));
    this.element.hidden = partitions.length === 0;
    fill(this.#note, partitioning ?? "");
    fill(this.#bars, ...partitions.map((partition) => barOf(partition, most)));
    const ends = partitions.length > 1 ? [partitions[0], partitions.at(-1)] : partitions;
    fill(this.#ends, ...ends.map((partition) => h("span", "", labelOf(partition))));

    const keys = KINDS.flatMap((kind) => {
      const { length } = partitions.filter((partition) => partition.kind === kind);
      return length > 0 ? h("span", "", h("i", `bar ${kind}`), `${digits(length)} ${kind}`) : [];
    });
    const earlier = earlierPartitions > 0 ? `${digits(earlierPartitions)} earlier not shown` : "";
    fill(this.#legend, ...keys, h("span", "", earlier), h("span", "scale", `tallest: ${counted(most, "row")}`));
    fill(this.#holes, holesIn(partitions));
    if (isFirst) this.#scroller.scrollLeft = this.#scroller.scrollWidth;
  }
}

function barOf(partition: Partition, mostRows: number): HTMLElement {
  const { kind, rows } = partition;
  const isStored = kind === "live" || kind === "merged";
  const bar = h("i", `bar ${kind}`);
  if (isStored) bar.style.height = `${((100 * rows) / (mostRows || 1)).toFixed(1)}%`;
  return h("div", { title: `${labelOf(partition)}: ${kind}${isStored ? `, ${counted(rows, "row")}` : ""}` }, bar);
}

/** The latest runs of missing partitions, in words. */
function holesIn(partitions: readonly Partition[]): string {
  const holes: string[] = [];
  let first: Partition | undefined;
  for (const [index, partition] of partitions.entries()) {
    if (partition.kind !== "missing") continue;
    first ??= partition;
    if (partitions[index + 1]?.kind === "missing") continue;
    holes.push(first === partition ? labelOf(first) : `${labelOf(first)} to ${labelOf(partition)}`);
    first = undefined;
  }
  const named = holes.slice(-MOST_HOLES_NAMED).join(", ");
  return named && `Missing: ${holes.length > MOST_HOLES_NAMED ? "…, " : ""}${named}`;
}
