import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import * as engine from "../../src/engine.js";
import { defineTable } from "../../src/index.js";
import { ROOT } from "../helpers.js";

const page = readFileSync(join(ROOT, "docs/types.md"), "utf8");
const [codecExample, cycleExample] = [...page.matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code);

test("the table of types lists every type", () => {
  const firstCells = page
    .slice(0, page.indexOf("\n## "))
    .match(/^\|[^|]*/gm)
    .join();
  const listed = [...firstCells.matchAll(/`(.*?)`/g)].map(([, name]) => name);
  expect(listed.sort()).toEqual(Object.keys(engine.COLUMN_TYPES).sort());
});

test("the page's codec reads back what it is given", () => {
  const { type } = new Function("defineTable", `${codecExample} return Places;`)(defineTable).column("At");
  expect(type.load(type.store({ x: 1.5, y: -2 }))).toEqual({ x: 1.5, y: -2 });
});

test("the page's update cycle gives the values in its comments", () => {
  const program = cycleExample
    .replace(/import (.*) from .*/, "const $1 = engine;")
    .replace(/^(.*); \/\/ (.*)$/gm, "expect($1).toBe($2);");
  expect.assertions(2);
  new Function("engine", "expect", program)(engine, expect);
});
