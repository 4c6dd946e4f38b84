import type { ServerResponse } from "node:http";
import { describeTable, type TableInfo, unreadableTable } from "../../database/info.js";
import { quote, SplayedError } from "../../errors.js";
import type { DatabaseWatch } from "../database-watch.js";
import type { Monitor } from "../overview/monitor.js";
import { digits } from "../page/wording.js";
import { detailsOf } from "../queries/details.js";
import type { PlotRequest } from "../queries/plot.js";
import type { TableWatch } from "../table-watch.js";
import { EventStreams } from "./event-streams.js";
import { pageFiles } from "./page-files.js";
import { QueryGate } from "./query-gate.js";
import { Refusal } from "./refusal.js";

const MOST_QUERIES = 4;
const LONGEST_QUERY_MILLIS = 10_000;
const LONGEST_FILTER = 1000;

/** A request that has been let in. */
export interface Call {
  readonly params: URLSearchParams;
  readonly response: ServerResponse;
  /** Aborts when the client has its answer or has left. */
  readonly gone: AbortSignal;
}

/** A whole answer. */
export interface Reply {
  readonly type: string;
  readonly body: string | Buffer;
}

/** Gives the answer to a call, or nothing if it has written its own. */
export type Route = (call: Call) => Reply | Promise<Reply | undefined>;

/** A line of text as an answer. */
export const text = (line: string): Reply => ({ type: "text/plain; charset=utf-8", body: `${line}\n` });
const json = (value: unknown): Reply => ({ type: "application/json", body: JSON.stringify(value) });

/** Every route, by its path. Those under `/page/` are the page's own, and may change with it. */
export function routesOf(monitor: Monitor): Map<string, Route> {
  const { watch } = monitor;
  const streams = new EventStreams(watch);
  const gate = new QueryGate(MOST_QUERIES, LONGEST_QUERY_MILLIS);
  const query =
    (run: (params: URLSearchParams, signal: AbortSignal) => Promise<unknown>): Route =>
    async ({ params, gone }) =>
      json(await gate.run(gone, (signal) => run(params, signal)));

  const routes: Record<string, Route> = {
    "/api/tables": () => json({ tables: describeTables(watch) }),
    "/events": ({ response, gone }) => streams.serve(response, gone).then(() => undefined),
    "/metrics": async () => (await import("./metrics.js")).metricsOf(monitor.overview()),
    "/healthz": () => {
      if (watch.error) throw new Refusal(503, watch.error);
      return text("ok");
    },
    "/page/overview": () => json(monitor.overview()),
    "/page/details": ({ params }) => json(detailsOf(tableIn(watch, params))),
    "/page/rows": query(async (params, signal) =>
      (await import("../queries/newest-rows.js")).newestRows(tableIn(watch, params), signal),
    ),
    "/page/plot": query(async (params, signal) =>
      (await import("../queries/plot.js")).plot(tableIn(watch, params), plotRequestIn(params), signal),
    ),
  };
  for (const [path, file] of pageFiles()) routes[path] = () => file;
  return new Map(Object.entries(routes));
}

/** What `splayed info --json` lists, from what the subscriptions know already. */
function describeTables({ store, tables }: DatabaseWatch): TableInfo[] {
  return tables.map(({ name, watch, error = "" }) => {
    if (!watch || error) return unreadableTable(name, error);
    try {
      return describeTable(store, watch.definition, watch.locationsInOrder());
    } catch (damage) {
      if (!(damage instanceof SplayedError)) throw damage;
      return unreadableTable(name, damage.message);
    }
  });
}

/** A name is only compared with those of the tables that are watched. It never becomes a path. */
function tableIn({ tables }: DatabaseWatch, params: URLSearchParams): TableWatch {
  const wanted = params.get("table");
  const { watch, error } = tables.find(({ name }) => name === wanted) ?? {};
  if (watch) return watch;
  throw error ? new Refusal(500, error) : new Refusal(404, `No table ${quote(wanted)} is being watched.`);
}

function plotRequestIn(params: URLSearchParams): PlotRequest {
  const where = params.get("where")?.trim() ?? "";
  if (where.length > LONGEST_FILTER) {
    throw new Refusal(400, `A filter may have ${digits(LONGEST_FILTER)} characters. For more, use splayed query.`);
  }
  const [fromMillis, toMillis, lastMillis] = ["from", "to", "last"].map((name) => {
    const value = params.get(name);
    if (!value) return undefined;
    if (/^-?\d{1,15}$/.test(value)) return Number(value);
    throw new Refusal(400, `${name} takes whole milliseconds, not ${quote(value)}.`);
  });
  return { column: params.get("column") ?? "", where, fromMillis, toMillis, lastMillis };
}
