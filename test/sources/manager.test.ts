import { expect, test, vi } from "vitest";
import { REGION_ROWS, RegionedColumnSourceManager, SourceTable } from "../../src/engine.js";
import { addressOf, MemoryLocation, MemoryProvider, Readings } from "../locations/memory-provider.js";

const key = (region, row) => region * REGION_ROWS + row;
const sitesOf = (locations) => locations.map((each) => each.key.value);

function managerOf(valuesBySite) {
  const manager = new RegionedColumnSourceManager(Readings);
  const locations = Object.fromEntries(valuesBySite.map(([site, values]) => [site, new MemoryLocation(site, values)]));
  for (const [site] of valuesBySite) manager.addLocation(locations[site]);
  return { manager, locations };
}

test("each location with rows gets a region, and values are read by row key", () => {
  const { manager } = managerOf([
    [7, [70]],
    [5, []],
    [2, [20, 21]],
  ]);
  expect(() => manager.locationTable).toThrow(/initialize/);
  expect([...manager.initialize()]).toEqual([key(0, 0), key(0, 1), key(1, 0)]);
  const { Site, Value } = Object.fromEntries(manager.columnSources);
  expect([Site.get(key(0, 1)), Value.get(key(0, 1)), Site.get(key(1, 0)), Value.get(key(1, 0))]).toEqual([
    2, 21, 7, 70,
  ]);
  expect(() => Value.get(key(2, 0))).toThrow(/no region/);
});

test("locations are listed in order of inclusion, then of discovery, while rows stay in key order", () => {
  const { manager, locations } = managerOf([
    [9, []],
    [7, [70]],
    [5, []],
    [3, []],
  ]);
  expect(manager.isEmpty).toBe(true);
  manager.initialize();
  locations[3].values = [30];
  manager.refresh();
  expect([sitesOf(manager.includedLocations), sitesOf(manager.allLocations)]).toEqual([
    [7, 3],
    [7, 3, 9, 5],
  ]);
  expect([manager.isEmpty, [...manager.rowSet]]).toEqual([false, [key(1, 0), key(0, 0)]]);
});

test("a refresh reports growth, shrinkage and removal, in the rows and in the location table", () => {
  const { manager, locations } = managerOf([
    [1, [10]],
    [2, [20, 21]],
    [3, [30]],
  ]);
  manager.initialize();
  locations[1].values = [10, 11];
  locations[2].values = [20];
  manager.removeLocationKey(addressOf(3));
  manager.addLocation(new MemoryLocation(3, [33]));
  const { added, modified, removed, locations: changes } = manager.refresh();
  expect([[...added], modified.size, [...removed].sort()]).toEqual([[key(0, 1), key(3, 0)], 0, [key(1, 1), key(2, 0)]]);
  expect([changes.added, changes.modified, changes.removed].map(sitesOf)).toEqual([[3], [1, 2], [3]]);
  expect(manager.locationTable.map((row) => [row.key.value, row.region, row.rowSet.size])).toEqual([
    [1, 0, 2],
    [2, 1, 1],
    [3, 3, 1],
  ]);
  expect(manager.refresh().added.size).toBe(0);
});

test("two locations cannot have one key", () => {
  const { manager, locations } = managerOf([[1, []]]);
  manager.addLocation(locations[1]);
  expect(() => manager.addLocation(new MemoryLocation(1, []))).toThrow(/Another location/);
});

test("a delivered error reaches the listener once, and every later refresh throws it", () => {
  const listener = { changed: vi.fn(), failed: vi.fn() };
  const manager = new RegionedColumnSourceManager(Readings, listener);
  manager.initialize();
  const error = new Error("first");
  manager.deliverError(error);
  manager.deliverError(new Error("second"));
  expect(listener.failed).toHaveBeenCalledExactlyOnceWith(error);
  expect(() => manager.refresh()).toThrow(error);
});

test("a location's files stay open while it is retained, and for one refresh after its removal", () => {
  const { manager, locations } = managerOf([
    [1, [10]],
    [2, [20]],
  ]);
  const timesClosed = () => [locations[1].timesClosed, locations[2].timesClosed];
  manager.initialize();
  manager.removeLocationKey(addressOf(1));
  manager.refresh();
  expect(timesClosed()).toEqual([0, 0]);
  manager.refresh();
  manager.retain();
  manager.release();
  expect(timesClosed()).toEqual([1, 0]);
  manager.release();
  expect(timesClosed()).toEqual([1, 1]);
  expect(() => manager.refresh()).toThrow(/released/);
});

test("a followed table gathers the changes that a slow consumer missed into one update", async () => {
  const provider = new MemoryProvider({ 1: [] });
  const table = new SourceTable(provider, ({ value }) => value !== 3);
  for (let size = 1; size <= 100; size++) provider.at(1).become(Array(size).fill(0));
  provider.add(3, [30]);
  expect((await table.next()).added.size).toBe(100);
  const waiting = table.next();
  table.close();
  expect(await waiting).toBeUndefined();
});

test.each([
  ["a location fails", (provider) => provider.at(1).break(new Error("broken"))],
  ["the provider fails", (provider) => provider.break(new Error("broken"))],
])("a followed table throws when %s", async (_, breakIt) => {
  const provider = new MemoryProvider({ 1: [10] });
  const table = new SourceTable(provider);
  const waiting = table.next();
  breakIt(provider);
  await expect(waiting).rejects.toThrow("broken");
  table.close();
});
