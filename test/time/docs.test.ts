import { readFileSync } from "node:fs";
import { afterAll, expect, test } from "vitest";
import * as time from "../../src/time/index.js";

const page = readFileSync(new URL("../../docs/time.md", import.meta.url), "utf8");

afterAll(() => time.setClock(null));

test("every example in docs/time.md gives the result written beside it", () => {
  const examples = [...page.matchAll(/^```js\n(.*?)^```/gms)].map(([, code]) => code).join("");
  const program = examples
    .replace('import * as time from "splayed/time";', "")
    .replace(/^(.*); +\/\/ → (.*)$/gm, "expect($1).toBe($2);");
  expect.assertions(examples.split("→").length - 1);
  new Function("time", "expect", program)(time, expect);
});

test("docs/time.md names every export", () => {
  expect(Object.keys(time).filter((name) => !new RegExp(`\`${name}\\b`).test(page))).toEqual([]);
});
