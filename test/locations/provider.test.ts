import { expect, test } from "vitest";
import { SourceTable, tableOver } from "../../src/engine.js";
import { addressOf, MemoryProvider } from "./memory-provider.js";

const sitesOf = (locations) => locations.map(({ key }) => key.value);

function listenTo(provider) {
  const heard = [];
  const listener = {
    updated: ({ added, removed }) => heard.push({ added: sitesOf(added), removed: sitesOf(removed) }),
    failed: (error) => heard.push(error.message),
  };
  provider.subscribe(listener);
  return { heard, listener };
}

function listenToLocation(location) {
  const heard = [];
  const listener = {
    updated: ({ size }) => heard.push(size),
    failed: (error) => heard.push(error.message),
    removed: () => heard.push("removed"),
  };
  location.subscribe(listener);
  return { heard, listener };
}

test("a subscriber gets what exists and then each change, with no gap and no repeat", () => {
  const provider = new MemoryProvider({ 10: [], 9: [1] });
  const early = listenTo(provider);
  provider.add(3);
  provider.add(3);
  const late = listenTo(provider);
  provider.removeLocationKey(addressOf(9));
  provider.removeLocationKey(addressOf(9));
  provider.unsubscribe(early.listener);
  provider.add(4);
  const removal = { added: [], removed: [9] };
  expect(early.heard).toEqual([{ added: [9, 10], removed: [] }, { added: [3], removed: [] }, removal]);
  expect(late.heard).toEqual([{ added: [3, 9, 10], removed: [] }, removal, { added: [4], removed: [] }]);
  expect(() => provider.subscribe(late.listener)).toThrow(/subscribed already/);
});

test("a transaction is delivered as one update, less whatever came and went within it", () => {
  const provider = new MemoryProvider({ 1: [], 2: [] });
  const { heard } = listenTo(provider);
  provider.together(() => {
    provider.add(5);
    provider.add(4);
    provider.removeLocationKey(addressOf(1));
    provider.removeLocationKey(addressOf(2));
    provider.add(2);
    provider.add(6);
    provider.removeLocationKey(addressOf(6));
    expect(heard).toHaveLength(1);
  });
  expect(heard.slice(1)).toEqual([{ added: [2, 4, 5], removed: [1, 2] }]);
});

test("changes that a listener makes reach every listener after the one that prompted them", () => {
  const provider = new MemoryProvider();
  provider.subscribe({
    updated: ({ added }) => added.length > 0 && provider.removeLocationKey(added[0].key),
    failed() {},
  });
  const { heard } = listenTo(provider);
  provider.add(1);
  expect(heard.slice(1)).toEqual([
    { added: [1], removed: [] },
    { added: [], removed: [1] },
  ]);
});

test("a provider looks for locations only when first asked, and looks keys up and filters them", () => {
  const provider = new MemoryProvider({ 1: [], 2: [], 3: [] });
  expect([provider.isInitialized, provider.discoveries]).toEqual([false, 0]);
  expect(provider.locationKeys(({ value }) => value > 1).map(({ partition }) => partition)).toEqual(["2", "3"]);
  expect([provider.hasLocationKey(addressOf(1)), provider.locationIfPresent(addressOf(7))]).toEqual([true, undefined]);
  expect([provider.ensureInitialized().isInitialized, provider.discoveries]).toEqual([true, 1]);
});

test("an error reaches each listener once and ends its subscription", () => {
  const provider = new MemoryProvider();
  const { heard } = listenTo(provider);
  provider.break(new Error("gone"));
  provider.break(new Error("again"));
  provider.add(1);
  expect([heard, provider.activity]).toEqual([
    [{ added: [], removed: [] }, "gone"],
    ["on", "off"],
  ]);
});

test("it watches once for all its subscribers, those of its locations included", () => {
  const provider = new MemoryProvider({ 1: [] });
  const subscribers = [listenTo(provider), listenTo(provider)];
  const { listener } = listenToLocation(provider.at(1));
  for (const each of subscribers) provider.unsubscribe(each.listener);
  expect(provider.activity).toEqual(["on"]);
  provider.at(1).unsubscribe(listener);
  expect(provider.activity).toEqual(["on", "off"]);
});

test.each([
  ["static", [false, false, false]],
  ["append-only", [true, false, false]],
  ["add-only", [true, true, false]],
  ["add-remove", [true, true, true]],
])("a %s set of locations may append, insert and remove: %j", (updateMode, allowed) => {
  const changes = [
    (provider) => provider.add(9),
    (provider) => provider.add(1),
    (provider) => provider.removeLocationKey(addressOf(5)),
  ];
  for (const [index, change] of changes.entries()) {
    const provider = new MemoryProvider({ 5: [] }, { updateMode }).ensureInitialized();
    if (allowed[index]) expect(() => change(provider)).not.toThrow();
    else expect(() => change(provider)).toThrow(`${updateMode} mode does not allow`);
  }
});

test.each([
  ["static", [false, false]],
  ["append-only", [true, false]],
  ["add-only", [true, false]],
  ["add-remove", [true, true]],
])("%s rows may grow and shrink: %j", (locationUpdateMode, allowed) => {
  for (const [index, values] of [[1, 2, 3], [1]].entries()) {
    const location = new MemoryProvider({ 1: [1, 2] }, { locationUpdateMode }).at(1);
    location.become(values);
    expect([location.size, location.error?.code]).toEqual(
      allowed[index] ? [values.length, undefined] : [2, "BAD_STATE"],
    );
  }
});

test.each([
  ["static", "static", [true, true, true]],
  ["append-only", "static", [false, true, true]],
  ["append-only", "append-only", [false, false, true]],
  ["add-only", "static", [false, false, true]],
  ["add-remove", "append-only", [false, false, false]],
  ["static", "add-remove", [false, false, false]],
])(
  "%s locations with %s rows make a table static, append-only and add-only: %j",
  (updateMode, locationUpdateMode, wanted) => {
    const table = new SourceTable(new MemoryProvider({}, { updateMode, locationUpdateMode }));
    const { isStatic, isAppendOnly, isAddOnly } = table.attributes;
    table.close();
    expect([isStatic, isAppendOnly, isAddOnly]).toEqual(wanted);
  },
);

test("a location's listener gets an update first, and last at most one error or removal", () => {
  const provider = new MemoryProvider({ 1: [], 2: [7] });
  const [breaking, leaving] = [provider.at(1), provider.at(2)];
  const listeners = [listenToLocation(breaking), listenToLocation(leaving)];
  breaking.become([1]);
  breaking.become([1]);
  breaking.break(new Error("bad"));
  breaking.break(new Error("worse"));
  breaking.become([1, 2]);
  provider.removeLocationKey(leaving.key);
  leaving.become([7, 8]);
  listeners.push(listenToLocation(breaking), listenToLocation(leaving));
  expect(listeners.map(({ heard }) => heard)).toEqual([
    [0, 1, "bad"],
    [1, "removed"],
    [1, "bad"],
    [1, "removed"],
  ]);
});

test("a provider without subscriptions refuses them, for itself and its locations", () => {
  const provider = new MemoryProvider({ 1: [] }, { supportsSubscriptions: false });
  expect(() => listenTo(provider)).toThrow(/no subscriptions/);
  expect(() => listenToLocation(provider.at(1))).toThrow(/never changes/);
});

test("a visit stamp only rises", () => {
  const location = new MemoryProvider({ 1: [] }).at(1);
  expect([location.visitStamp, location.visit(5).visitStamp, location.visit(3).visitStamp]).toEqual([0, 5, 5]);
});

test("a provider that is not file-based can be queried and followed like any table", async () => {
  const provider = new MemoryProvider({ 1: [1, 20], 2: [30] });
  const table = tableOver(provider).where("Value > 10");
  expect(await table.where("Site == 2").toRows()).toEqual([{ Site: 2, Value: 30 }]);
  const updates = table.follow({ from: "now" })[Symbol.asyncIterator]();
  provider.at(1).become([1, 20, 3, 40]);
  provider.removeLocationKey(addressOf(2));
  const { added, removed } = (await updates.next()).value;
  expect([await added.toRows(), await removed.toRows()]).toEqual([[{ Site: 1, Value: 40 }], [{ Site: 2, Value: 30 }]]);
  await updates.return();
  expect(provider.activity).toEqual(["on", "off"]);
});
