// Each symbol's figures from today on, kept up to date while feed.mjs writes in another process.
// usage: node examples/dashboard.mjs [DB]
import { setTimeout as sleep } from "node:timers/promises";
import { openDatabase } from "splayed";
import { today } from "splayed/time";
import { Trades } from "./trades.mjs";

const [path = "example-db"] = process.argv.slice(2);
const since = today(Trades.zone);

/** The table, once the feed handler has made it. */
async function waitForTrades() {
  for (;;) {
    try {
      return await (await openDatabase(path, { readOnly: true })).table(Trades);
    } catch (error) {
      if (error.code !== "NOT_FOUND" && error.code !== "UNKNOWN_TABLE") throw error;
      await sleep(200);
    }
  }
}

console.log(`Waiting for trades in ${path}. Ctrl-C stops.`);
const figures = (await waitForTrades()).where("Date >= $since", { since }).aggregate({
  by: ["Sym"],
  columns: { Last: "last(Price)", Vwap: "wavg(Price, Size)", Volume: "sum(Size)" },
});

// An update has only the groups that changed. A reader holds no lock, so it needs no tidying up at Ctrl-C.
const lines = new Map();
for await (const { added, modified, removed } of figures.follow()) {
  for (const { Sym } of await removed.toRows()) lines.delete(Sym);
  for (const { Sym, Last, Vwap, Volume } of [...(await added.toRows()), ...(await modified.toRows())]) {
    lines.set(Sym, `${Sym}  last ${Last.toFixed(2)}  vwap ${Vwap.toFixed(3)}  volume ${Volume}`);
  }
  console.clear();
  console.log([...lines.values()].sort().join("\n"));
}
