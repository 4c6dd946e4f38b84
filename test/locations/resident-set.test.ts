import { expect, onTestFinished, test, vi } from "vitest";
import { ResidentSet } from "../../src/locations/resident-set.js";

test("a reader that moves on from day to day keeps only what it has used lately, far below the budget too", () => {
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => vi.useRealTimers());
  const [residents, loaded] = [new ResidentSet(1e6), new Set()];
  const resident = (folder) => loaded.add(folder) && { folder, unload: () => loaded.delete(folder) };
  const favourite = resident("favourite");
  for (let day = 0; day < 50; day++) {
    residents.used(favourite, 1);
    residents.used(resident(`day ${day}`), 1);
    vi.advanceTimersByTime(3_600_000);
  }
  expect([...loaded]).toEqual(["favourite", "day 48", "day 49"]);
});
