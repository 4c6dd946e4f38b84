import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch, start } from "../helpers.js";

test.each([
  ['import { a } from "../io/a.js";', 0],
  ['import type { a } from "../query/a.js";', 1],
  ['const a = await import("../sources/a.js");', 1],
])("in append/, the layer check judges `%s` with exit %i", async (line, status) => {
  const source = scratch();
  mkdirSync(join(source, "append"));
  writeFileSync(join(source, "append/b.ts"), line);
  expect(await start(["tools/check-layers.mjs", source]).exited).toBe(status);
});
