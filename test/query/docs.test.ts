import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CLI, ROOT, scratch, start } from "../helpers.js";

/** A command and its output, as a step of the program that prints them. */
function asProgram(session) {
  const [command, ...output] = session.trimEnd().split("\n");
  const words = [...command.matchAll(/'(.*?)'|"(.*?)"|\S+/g)].map(([word, single, double]) => single ?? double ?? word);
  const args = JSON.stringify([CLI, ...words.slice(2)]);
  return { source: `process.stdout.write(execFileSync(process.execPath, ${args}));`, output };
}

test("the examples of queries.md print what the page says", async () => {
  const page = readFileSync(join(ROOT, "docs/queries.md"), "utf8");
  const examples = [...page.matchAll(/^```(js|console)\n(.*?)^```/gms)].map(([, kind, source]) => {
    const output = [...source.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map(([, text]) => text);
    return kind === "js" ? { source, output } : asProgram(source);
  });
  const cwd = scratch();
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules/splayed"), "junction");
  const program = ['import { execFileSync } from "node:child_process";', ...examples.map(({ source }) => source)];
  const run = start(["--input-type=module", "-e", program.join("\n")], { cwd });
  expect([await run.exited, run.stderr, run.lines]).toEqual([0, "", examples.flatMap(({ output }) => output)]);
  expect(examples.length).toBeGreaterThan(5);
});
