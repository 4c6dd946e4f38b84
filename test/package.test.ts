import { spawnSync } from "node:child_process";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, scratch } from "./helpers.js";

test("a strict TypeScript program compiles against the declarations that are shipped", () => {
  const cwd = scratch();
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules/splayed"), "junction");
  symlinkSync(join(ROOT, "node_modules/@types"), join(cwd, "node_modules/@types"), "junction");
  const source = `import { defineTable, openDatabase } from "splayed";
    export * as time from "splayed/time";
    export * as engine from "splayed/engine";
    const writer = await (await openDatabase("db")).writer(defineTable({ name: "T", columns: { N: "int32" } }));
    export const result: number = writer.transaction(() => 1);
    writer.transaction(() => writer.append({ N: 1 }));
    // @ts-expect-error
    writer.append({ N: "1" });
    // @ts-expect-error
    writer.transaction(async () => {});`;
  writeFileSync(join(cwd, "app.mts"), source);
  const flags = ["--noEmit", "--strict", "--target", "es2022", "--module", "nodenext", "--types", "node"];
  const tsc = spawnSync(process.execPath, [join(ROOT, "node_modules/typescript/bin/tsc"), ...flags, "app.mts"], {
    cwd,
  });
  expect([String(tsc.stdout), tsc.status]).toEqual(["", 0]);
});
