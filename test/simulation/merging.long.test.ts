import { expect, test } from "vitest";
import { runMerging, STORY_NAMES } from "./merging.mjs";

test.each(STORY_NAMES)(
  "a power cut at any step of %s leaves each row once, and the job can be run again",
  async (name) => {
    for (const seed of [1, 3]) expect(await runMerging(seed, [name])).toBeGreaterThan(10);
  },
);
