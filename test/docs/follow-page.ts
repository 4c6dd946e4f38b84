// Follows a page as a reader would: from top to bottom, in one folder, with the package installed.
//
//   js, ts    A block that starts with `import` is a new program, and any other continues the last. It must print what
//             the comments after its `console.log` calls say, and `value; // → other` must be equal. `ts` is strict.
//   console   Each `$ command` must print the lines below it, in which … is any text.
//   sh        Each command must succeed. One that would run for good is interrupted once it is seen to work.
import { spawnSync } from "node:child_process";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { expect } from "vitest";
import { CLI, ROOT, scratch, start } from "../helpers.js";
import { blocksOf, PAGES } from "./pages.js";
import { writeSamples } from "./samples.js";

export const RUNNABLE = ["js", "ts", "console", "sh"];

const ENDLESS = /^(?:npx )?splayed (?:watch|.*--follow|demo .*--http)\b(?!.*&$)/s;
/** CI has done these before it comes to a test. */
const DONE_ALREADY = /^npm (install|test)\b/;
const OUTSIDE = /(?<!file):\/\/(?!127\.0\.0\.1:)|\b0\.0\.0\.0\b|(?<=\s)\/(?:etc|home|mnt|srv|usr|var)\//;

/** The pages that have something to run: those with `sh` blocks, which are slow, or the others. */
export function pagesToFollow({ slow }) {
  return PAGES.filter((page) => {
    const languages = blocksOf(page).map(({ language }) => language);
    return languages.some((language) => RUNNABLE.includes(language)) && languages.includes("sh") === slow;
  });
}

/** `standIns` are pairs of a host or a path that a page names, and what this test has in its place. */
export async function followPage(page, standIns = []) {
  const cwd = newFolder();
  const PATH = [join(cwd, "node_modules/.bin"), dirname(process.execPath), process.env.PATH].join(delimiter);
  const env = { ...process.env, PATH, CURL_HOME: cwd, TMPDIR: cwd };
  for (const { language, source, output } of programsOf(page, standIns)) {
    writeFileSync(join(cwd, `example.m${language}`), source);
    if (language === "ts") compile(cwd);
    const run = start(["example.mjs"], { cwd, env });
    expect([await run.exited, run.stderr, run.lines]).toEqual([0, "", output.map(lineLike)]);
  }
}

function newFolder() {
  const folder = scratch();
  mkdirSync(join(folder, "node_modules/.bin"), { recursive: true });
  symlinkSync(ROOT, join(folder, "node_modules/splayed"), "junction");
  symlinkSync(join(ROOT, "node_modules/@nats-io"), join(folder, "node_modules/@nats-io"), "junction");
  symlinkSync(join(ROOT, "examples"), join(folder, "examples"), "junction");
  symlinkSync(CLI, join(folder, "node_modules/.bin/splayed"));
  const scripts = { start: "node node_modules/splayed/tools/start.mjs" };
  writeFileSync(join(folder, "package.json"), JSON.stringify({ scripts }));
  // A reader types the next command only when the server is up.
  writeFileSync(join(folder, ".curlrc"), 'fail\nnoproxy = "*"\nretry-connrefused\nretry = 6\n');
  writeSamples(folder);
  return folder;
}

function programsOf(page, standIns) {
  const programs = [];
  for (const block of blocksOf(page).filter(({ language }) => RUNNABLE.includes(language))) {
    const source = standIns.reduce((text, [named, ours]) => text.replaceAll(named, ours), block.source);
    expect(source, "An example that reaches outside its folder needs a stand-in").not.toMatch(OUTSIDE);
    if (programs.length === 0 || source.startsWith("import ")) {
      programs.push({ language: block.language === "ts" ? "ts" : "js", source: "", output: [] });
    }
    const step = { js: codeStep, ts: codeStep, console: sessionStep, sh: scriptStep }[block.language](source);
    programs.at(-1).source += `${step.source}\n`;
    programs.at(-1).output.push(...step.output);
  }
  return programs;
}

function codeStep(code) {
  return {
    source: code.replace(/^(.*); +\/\/ → (.*)$/gm, '(await import("node:assert")).deepStrictEqual($1, $2);'),
    output: [...code.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map(([, text]) => text),
  };
}

function sessionStep(session) {
  const lines = linesOf(session);
  const commands = lines.filter((line) => line.startsWith("$ ")).map((line) => line.slice(2));
  return {
    source: inBash(["exec 2>&1", ...commands, "true"], "inherit"),
    output: lines.filter((line) => !line.startsWith("$ ")),
  };
}

function scriptStep(script) {
  const commands = linesOf(script).filter((line) => !DONE_ALREADY.test(line));
  return { source: inBash(["set -eo pipefail", "exec >&2", ...commands], "pipe"), output: [] };
}

const linesOf = (text) => text.trimEnd().split(/(?<!\\)\n/);

/** A statement that runs these commands, and then ends those that they left in the background. */
function inBash(commands, stdio) {
  const interrupted = "node node_modules/splayed/test/docs/interrupt.mjs";
  const script = commands.map((line) => (ENDLESS.test(line) ? line.replace(/^(npx )?splayed/, interrupted) : line));
  const args = ["-c", [`trap 'for job in $(jobs -rp); do kill $job; done; wait' EXIT`, ...script].join("\n")];
  const options = { stdio: ["ignore", stdio, stdio], encoding: "utf8", maxBuffer: 2 ** 28 };
  return `(await import("node:child_process")).execFileSync("bash", ${JSON.stringify(args)}, ${JSON.stringify(options)});`;
}

function compile(cwd) {
  const flags = ["--strict", "--target", "es2022", "--lib", "esnext", "--module", "nodenext", "--skipLibCheck"];
  const args = [join(ROOT, "node_modules/typescript/bin/tsc"), ...flags, "example.mts"];
  const { stdout, status } = spawnSync(process.execPath, args, { cwd, encoding: "utf8" });
  expect([stdout, status]).toEqual(["", 0]);
}

function lineLike(line) {
  if (!line.includes("…")) return line;
  return expect.stringMatching(`^${line.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replaceAll("…", ".*")}$`);
}
