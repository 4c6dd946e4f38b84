import { locationKey, offsetsOf, TableLocation, TableLocationProvider } from "../../src/engine.js";
import { defineTable } from "../../src/index.js";

export const Readings = defineTable({
  name: "Readings",
  columns: { Site: "int32", Value: "float64" },
  partitionBy: { column: "Site" },
});

export const addressOf = (site) => ({ stream: "memory", partition: String(site) });

/** A location as a user would write one: its rows are an array. */
export class MemoryLocation extends TableLocation {
  format = "memory";
  formatVersion = 1;
  timesClosed = 0;

  constructor(site, values) {
    super(locationKey(Readings, addressOf(site)));
    this.values = values;
  }

  refresh() {
    this.setSize(this.values.length);
  }

  columnLocation() {
    return {
      fill: (into, at, rows) =>
        into.set(
          Array.from(offsetsOf(rows), (offset) => this.values[rows.first + offset]),
          at,
        ),
    };
  }

  become(values) {
    this.values = values;
    this.refresh();
  }

  break(error) {
    this.fail(error);
  }

  closeFiles() {
    this.timesClosed++;
  }
}

export class MemoryProvider extends TableLocationProvider {
  discoveries = 0;
  activity = [];

  constructor(initial = {}, traits = {}) {
    super(Readings, {
      supportsSubscriptions: true,
      updateMode: "add-remove",
      locationUpdateMode: "add-remove",
      ...traits,
    });
    this.initial = initial;
  }

  discover() {
    if (this.discoveries++ === 0) for (const [site, values] of Object.entries(this.initial)) this.add(site, values);
  }

  activate() {
    this.activity.push("on");
  }

  deactivate() {
    this.activity.push("off");
  }

  add(site, values = []) {
    const location = this.addLocation(new MemoryLocation(site, values));
    location.refresh();
    return location;
  }

  at(site) {
    return this.locationIfPresent(addressOf(site));
  }

  together(work) {
    this.transaction(work);
  }

  break(error) {
    this.fail(error);
  }
}
