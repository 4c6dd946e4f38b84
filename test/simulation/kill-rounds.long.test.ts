import { expect, test } from "vitest";
import { scratch } from "../helpers.js";
import { runKillRounds } from "./kill-rounds.mjs";

test("a writer that is killed again and again ends with every row once, and no reader sees one go", async () => {
  expect(await runKillRounds(scratch(), 15)).toBeGreaterThan(100);
});
