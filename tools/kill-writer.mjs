// Kills a real writer with SIGKILL, over and over, while readers check what they see.
// usage: kill-writer.mjs [ROUNDS=500] [SEED=1]
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { runKillRounds } from "../test/simulation/kill-rounds.mjs";

const [rounds = 500, seed = 1] = process.argv.slice(2).map(Number);
const folder = mkdtempSync(join(tmpdir(), "splayed-kills-"));
const rows = await runKillRounds(folder, rounds, seed);
rmSync(folder, { recursive: true });
console.log(`${rounds} kills: each of ${rows} rows is there once, and no reader saw one go away.`);
