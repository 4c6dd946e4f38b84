import { expect, test } from "vitest";
import { locationKey, TableLocation, TableLocationProvider } from "../../src/engine.js";
import { LocalStore } from "../../src/locations/store.js";
import { TableMonitor } from "../../src/watcher/overview/table-monitor.js";
import { detailsOf } from "../../src/watcher/queries/details.js";
import { TableWatch } from "../../src/watcher/table-watch.js";
import { scratch } from "../helpers.js";
import { Trades } from "../tables.js";

class Provider extends TableLocationProvider {
  discover() {}
  add(format, stream, partition, rows) {
    const location = new (class extends TableLocation {
      format = format;
      bytes = 10 * rows;
      refresh() {
        this.setSize(rows, format === "splayed" ? 1000 : 9000);
      }
    })(locationKey(Trades, { stream, partition }));
    this.addLocation(location);
  }
}

test("rows that move into merged history are not taken for new ones", async () => {
  const traits = { supportsSubscriptions: true, updateMode: "add-remove", locationUpdateMode: "append-only" };
  const provider = new Provider(Trades, traits);
  for (const day of ["2024-03-04", "2024-03-05"]) provider.add("splayed", "a", day, 5);
  const ignore = () => {};
  const watch = new TableWatch(provider, ignore, ignore);
  const monitor = new TableMonitor(new LocalStore(scratch()), watch, 0);
  provider.removeLocationKey({ stream: "a", partition: "2024-03-04" });
  provider.add("parquet", null, "2024-03-04", 5);
  await monitor.tick(1000);

  const streams = [null, "a"].map((name) => ({ name, rows: 5, appendedRows: 0, unforcedRows: 0 }));
  expect(monitor.overview(1000)).toMatchObject({ rows: 10, bytes: 100, rate: 0, lastRowMillis: 1000, streams });
  expect(detailsOf(watch).partitions.map(({ kind }) => kind)).toEqual(["merged", "live"]);
});
