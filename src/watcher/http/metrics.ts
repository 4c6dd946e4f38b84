import { Counter, Gauge, Registry } from "prom-client";
import type { Overview, StreamOverview } from "../page/model.js";

/** Each gauge that a stream has: its name, its help, and its value, if it has one. */
const STREAM_GAUGES: readonly [string, string, (stream: StreamOverview) => number | null][] = [
  ["splayed_rows", "Rows that readers can see.", ({ rows }) => rows],
  ["splayed_size_bytes", "Committed bytes on disk.", ({ bytes }) => bytes],
  ["splayed_locations", "Locations, live or merged.", ({ locations }) => locations],
  ["splayed_unforced_rows", "Rows that a power cut could still take away.", ({ unforcedRows }) => unforcedRows],
  [
    "splayed_last_append_timestamp_seconds",
    "When rows were last appended, in seconds since 1970.",
    ({ lastRowMillis }) => lastRowMillis && lastRowMillis / 1000,
  ],
  [
    "splayed_writer_alive",
    "1 if the holder of the stream's lock is running, 0 if it died. Absent if nobody has the lock.",
    ({ writer }) => writer && Number(writer.status !== "dead"),
  ],
];

/** An overview in Prometheus's text format. A registry is made each time, so that series go when their streams do. */
export async function metricsOf({ tables }: Overview): Promise<{ type: string; body: string }> {
  const registry = new Registry();
  const byStream = { labelNames: ["table", "stream"], registers: [registry] };
  const streams = tables.flatMap(({ name: table, streams }) =>
    streams.map((stream) => ({ stream, labels: { table, stream: stream.name ?? "" } })),
  );

  for (const [name, help, read] of STREAM_GAUGES) {
    const gauge = new Gauge({ name, help, ...byStream });
    for (const { stream, labels } of streams) {
      const value = read(stream);
      if (value !== null) gauge.set(labels, value);
    }
  }
  const appended = new Counter({
    name: "splayed_appended_rows_total",
    help: "Rows appended since the watcher started.",
    ...byStream,
  });
  for (const { stream, labels } of streams) appended.inc(labels, stream.appendedRows);
  const damaged = new Gauge({
    name: "splayed_damaged",
    help: "1 if the table's definition or one of its locations cannot be read.",
    labelNames: ["table"],
    registers: [registry],
  });
  for (const { name, damage } of tables) damaged.set({ table: name }, Number(damage !== null));
  return { type: registry.contentType, body: await registry.metrics() };
}
