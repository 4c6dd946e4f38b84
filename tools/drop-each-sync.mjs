// Shows that the simulated power cuts have teeth: takes each sync call out of a copy of the built engine in turn, and
// expects them to fail.
// usage: drop-each-sync.mjs [CUTS=30000] [PART_OF_A_CALL]
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const SYNC_CALL = /\.(?:sync|syncNow|syncFolder|syncFolders|syncFiles)\(/;
/** A call that takes any arguments and does nothing. */
const NO_CALL = ".constructor.name.concat(";

const [cuts = "30000", only = ""] = process.argv.slice(2);
const root = fileURLToPath(new URL("..", import.meta.url));
const copy = mkdtempSync(join(tmpdir(), "splayed-syncs-"));
for (const part of ["build", "dist", "test/simulation", "tools/power-cuts.mjs", "package.json"]) {
  cpSync(join(root, part), join(copy, part), { recursive: true });
}
symlinkSync(join(root, "node_modules"), join(copy, "node_modules"), "junction");

/** The simulation does not run the command. Row logs and followed files are not on its disk. */
const isEngine = (name) => name.endsWith(".js") && !/^cli|rowlog.outlets|streams.tail/.test(name);

let survivors = 0;
for (const name of readdirSync(join(copy, "build"), { recursive: true }).filter(isEngine)) {
  const file = join(copy, "build", name);
  const lines = readFileSync(file, "utf8").split("\n");
  for (const [index, line] of lines.entries()) {
    const call = `${name}: ${line.trim()}`;
    if (!SYNC_CALL.test(line) || !call.includes(only)) continue;
    writeFileSync(file, lines.with(index, line.replace(SYNC_CALL, NO_CALL)).join("\n"));
    const run = spawnSync(process.execPath, [join(copy, "tools/power-cuts.mjs"), cuts, "0", "0.15"], {
      encoding: "utf8",
    });
    const reason = /^\w*Error[^:]*: (Seed \d+)?(?:.*?: )?(.*)/m.exec(run.stderr)?.slice(1).filter(Boolean).join(": ");
    console.log(run.status === 0 ? `SURVIVED  ${call}` : `caught    ${call}\n            ${reason?.slice(0, 110)}`);
    survivors += Number(run.status === 0);
  }
  writeFileSync(file, lines.join("\n"));
}
rmSync(copy, { recursive: true });
process.exitCode = survivors > 0 ? 1 : 0;
