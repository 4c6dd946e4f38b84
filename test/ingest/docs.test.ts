import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, scratch, start } from "../helpers.js";

test("the examples of streaming print what their comments say", async () => {
  const page = readFileSync(join(ROOT, "docs/streaming.md"), "utf8");
  const cwd = scratch();
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules/splayed"), "junction");
  const printed = [];
  for (const [, source] of page.matchAll(/^```js\n(.*?)^```/gms)) {
    const run = start(["--input-type=module", "-e", source], { cwd });
    expect([await run.exited, run.stderr]).toEqual([0, ""]);
    printed.push(...run.lines);
  }
  expect(printed).toEqual(page.match(/(?<=console\.log\(.*\); \/\/ ).*/g));
});
