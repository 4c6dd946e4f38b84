// Kills a real `splayed import --follow` with SIGKILL, over and over, while its source grows. The kind `cluster` is two
// importers of a million rows from three NATS servers, of which the leader is killed too.
// usage: kill-importer.mjs [ROUNDS=200] [SEED=1] [csv|jsonl|rowlog|nats|cluster ...]
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { runCluster } from "../test/simulation/cluster.mjs";
import { KINDS, killImporter } from "../test/simulation/kill-importer.mjs";

const [rounds = 200, seed = 1, ...kinds] = process.argv.slice(2);
for (const kind of kinds.length > 0 ? kinds : [...KINDS, "cluster"]) {
  const folder = mkdtempSync(join(tmpdir(), "splayed-kills-"));
  const [kills, run] =
    kind === "cluster"
      ? [9, runCluster(folder, 1e6, 3)]
      : [rounds, killImporter(folder, kind, Number(rounds), Number(seed))];
  console.log(`${kind}, ${kills} kills: each of ${await run} rows is there once, in order.`);
  rmSync(folder, { recursive: true });
}
