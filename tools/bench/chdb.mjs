// ClickHouse as a library takes half a gigabyte, so it is installed outside the project when a benchmark first needs it.
import { execSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const chdbFolder = process.env.SPLAYED_CHDB ?? join(tmpdir(), "splayed-chdb");

export function installChdb() {
  if (existsSync(join(chdbFolder, "node_modules/chdb"))) return;
  console.error(`Installing chdb in ${chdbFolder}.`);
  mkdirSync(chdbFolder, { recursive: true });
  execSync("npm install --prefix . --no-save chdb@3.4", { cwd: chdbFolder, stdio: ["ignore", "ignore", "inherit"] });
}
