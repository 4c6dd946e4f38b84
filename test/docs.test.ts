import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, scratch, start } from "./helpers.js";

const examples = ["README.md", "docs/writing.md", "docs/live.md", "docs/streaming.md", "docs/history.md"].flatMap(
  (page) => {
    const blocks = [...readFileSync(join(ROOT, page), "utf8").matchAll(/^```js\n(.*?)^```/gms)];
    return blocks.map(([, source], index) => [index + 1, page, source]);
  },
);

test.each(examples)("example %i of %s prints what its comments say", async (_index, _page, source) => {
  const cwd = scratch();
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules/splayed"), "junction");
  const run = start(["--input-type=module", "-e", source], { cwd });
  const promised = [...source.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map(([, text]) => text);
  expect([await run.exited, run.stderr, run.lines]).toEqual([0, "", promised]);
  expect(promised.length).toBeGreaterThan(0);
});
