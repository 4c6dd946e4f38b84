// Runs random histories, imports, streams, merges and repairs on the simulated disk until so many power cuts are checked.
// usage: power-cuts.mjs [CUTS=100000] [FIRST_SEED=0] [SHARE=1]
// SHARE is the part of each history's steps at which the power is cut.
import { runHistory } from "../test/simulation/history.mjs";
import { runImport } from "../test/simulation/import.mjs";
import { runIndexing } from "../test/simulation/indexing.mjs";
import { runMerging } from "../test/simulation/merging.mjs";
import { runRepair } from "../test/simulation/repair.mjs";
import { runStream } from "../test/simulation/streams.mjs";

const [wanted = 100_000, firstSeed = 0, share = 1] = process.argv.slice(2).map(Number);
const totals = { histories: 0, cuts: 0, faults: 0 };
for (let seed = firstSeed; totals.cuts < wanted; seed++) {
  const { cuts, faults } = await runHistory(seed, share);
  totals.histories++;
  totals.cuts += cuts + (seed % 5 === 0 ? (await runRepair(seed / 5)) + (await runImport(seed / 5)) : 0);
  totals.cuts += seed % 10 === 0 ? await runStream(seed / 10) : 0;
  totals.cuts += seed % 10 === 5 ? await runMerging((seed - 5) / 10) : 0;
  totals.cuts += seed % 20 === 3 ? await runIndexing(seed) : 0;
  totals.faults += faults;
}
console.log(`${totals.cuts} power cuts and ${totals.faults} failed calls in ${totals.histories} histories: all held.`);
