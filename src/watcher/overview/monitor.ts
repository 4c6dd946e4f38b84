import { basename } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { DatabaseWatch, WatchedTable } from "../database-watch.js";
import type { Overview, TableOverview } from "../page/model.js";
import { totalOf } from "../page/totals.js";
import type { TableWatch } from "../table-watch.js";
import { TableMonitor } from "./table-monitor.js";

const TICK_MILLIS = 1000;

/** Says how the tables of a watched database are doing, for the page, the metrics and the terminal alike. */
export class Monitor {
  readonly watch: DatabaseWatch;
  readonly #tables = new WeakMap<TableWatch, TableMonitor>();

  constructor(watch: DatabaseWatch) {
    this.watch = watch;
  }

  /** Takes the rates, and looks who is writing. Until the first tick, nobody seems to be. */
  async tick(nowMillis = Date.now()): Promise<void> {
    await Promise.all(this.watch.tables.map(({ watch }) => watch && this.#monitorOf(watch, nowMillis).tick(nowMillis)));
  }

  /** Ticks every second, until the signal aborts. */
  async run(signal: AbortSignal): Promise<void> {
    while (await sleep(TICK_MILLIS, true, { signal }).catch(() => false)) await this.tick();
  }

  /** The database as it is now, but for rates and writers, which are as of the last tick. */
  overview(nowMillis = Date.now()): Overview {
    const { store, tables, error = null } = this.watch;
    const overviews = tables.map((table) => this.#overviewOf(table, nowMillis));
    return { name: basename(store.root), nowMillis, tables: overviews, error };
  }

  #overviewOf({ name, watch, error }: WatchedTable, nowMillis: number): TableOverview {
    const known = watch && this.#monitorOf(watch, nowMillis).overview(nowMillis);
    const overview = known ?? { name, ...totalOf([]), streams: [], rates: [], damage: null };
    const damage = error ?? overview.damage;
    return damage === null ? overview : { ...overview, status: "damaged", damage };
  }

  #monitorOf(watch: TableWatch, nowMillis: number): TableMonitor {
    const monitor = this.#tables.get(watch) ?? new TableMonitor(this.watch.store, watch, nowMillis);
    this.#tables.set(watch, monitor);
    return monitor;
  }
}
