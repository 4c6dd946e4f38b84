import { expect, test, vi } from "vitest";
import { workbench } from "./helpers.js";

// A file system whose inodes have their top bits set, so that as numbers they are all the same.
vi.mock("node:fs", async (original) => {
  const fs = await original();
  const raised =
    (stat) =>
    (...args) => {
      const stats = stat(...args);
      if (stats) stats.ino = typeof stats.ino === "bigint" ? stats.ino | (1n << 63n) : 2 ** 63;
      return stats;
    };
  return { ...fs, statSync: raised(fs.statSync), fstatSync: raised(fs.fstatSync) };
});

test("every file of a followed folder is imported, though a number cannot tell their inodes apart", async () => {
  const bench = workbench();
  bench.write("n\n1\n", "a.csv");
  bench.write("n\n2\n", "b.csv");
  await bench.caughtUp(["."]);
  expect(await bench.column("n")).toEqual([1, 2]);
});
