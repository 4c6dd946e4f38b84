import { expect, test } from "vitest";
import { EventQueue } from "../../src/watcher/event-queue.js";
import { TableWatch } from "../../src/watcher/table-watch.js";
import { addressOf, MemoryProvider } from "../locations/memory-provider.js";

test("a busy consumer gets one event for all of a location's growth, and none for one that came and went", async () => {
  const provider = new MemoryProvider({ 1: [] });
  const queue = new EventQueue();
  new TableWatch(
    provider,
    (location) => queue.changed("T", location),
    () => {},
  );
  const events = queue.events(new AbortController().signal);
  expect((await events.next()).value).toMatchObject({ event: "added", partition: "1", rows: 0 });

  provider.add(2, [20]);
  for (let size = 1; size <= 1000; size++) provider.at(1).become(Array(size));
  provider.removeLocationKey(addressOf(2));
  queue.push({ event: "ready" });
  expect((await events.next()).value).toMatchObject({ event: "grew", partition: "1", rows: 1000 });
  expect((await events.next()).value).toEqual({ event: "ready" });
});
