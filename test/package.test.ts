import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./helpers.js";

test("a strict TypeScript program compiles against the declarations that are shipped", () => {
  const flags = ["--ignoreConfig", "--noEmit", "--strict", "--target", "es2022", "--module", "nodenext"];
  const args = [join(ROOT, "node_modules/typescript/bin/tsc"), ...flags, "tools/consumer/typed.mts"];
  const { stdout, status } = spawnSync(process.execPath, args, { cwd: ROOT, encoding: "utf8" });
  expect([stdout, status]).toEqual(["", 0]);
});

test("the lock file names no registry, so it installs from whichever one npm is set to", () => {
  const { packages } = JSON.parse(readFileSync(join(ROOT, "package-lock.json"), "utf8"));
  expect(Object.keys(packages).filter((name) => "resolved" in packages[name])).toEqual([]);
});
