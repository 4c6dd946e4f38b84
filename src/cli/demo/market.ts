// The writing process of `splayed demo --http`. Given a database and the name of a part, it plays that part.
import { setTimeout as sleep } from "node:timers/promises";
import { openDatabase } from "../../open-database.js";
import { defineTable } from "../../schema/define-table.js";
import { DAY, now } from "../../time/index.js";
import { DEMO_TABLE, type Trade, tradeSource } from "./trades.js";

const HISTORY_DAYS = 21;
const MISSING_DAYS_AGO = 8;
const ROWS_A_DAY = 8000;
const BEAT_MILLIS = 50;

const partitionBy = { column: "Date", from: "Timestamp" } as const;
const columns = { Timestamp: "instant", Sym: "symbol", Price: "float64", Size: "int32" } as const;
const Trades = defineTable({ name: DEMO_TABLE, columns, partitionBy });
const Orders = defineTable({ name: "Desk.Orders", columns });
const Fills = defineTable({ name: "Desk.Fills", columns });
const Quotes = defineTable({
  name: "Market.Quotes",
  columns: { Timestamp: "instant", Sym: "symbol", Bid: "float64", Ask: "float64" },
  partitionBy,
});

const [path, part] = process.argv.slice(2);
const db = await openDatabase(path);
const nextTrade = tradeSource();

/** Sends trades for ever, at the rate a second that `rateAt` gives for each second since the start. */
async function feed(send: (trade: Trade) => void, rateAt: (seconds: number) => number): Promise<never> {
  for (const start = performance.now(); ; await sleep(BEAT_MILLIS)) {
    const rows = (rateAt((performance.now() - start) / 1000) * BEAT_MILLIS * 2 * Math.random()) / 1000;
    for (let row = Math.random(); row < rows; row++) send(nextTrade(now()));
  }
}

async function writeHistory(): Promise<void> {
  const writer = await db.writer(Trades, { stream: "history", forceEvery: 0 });
  const end = now();
  for (let daysAgo = HISTORY_DAYS; daysAgo >= 0; daysAgo--) {
    const start = end - (end % DAY) - BigInt(daysAgo) * DAY;
    const step = DAY / BigInt(Math.round(ROWS_A_DAY * (0.6 + Math.random())));
    for (let at = start; at < start + DAY && at < end && daysAgo !== MISSING_DAYS_AGO; at += step) {
      writer.append(nextTrade(at));
    }
  }
  await writer.close();
  await db.merge(Trades.name, { before: new Date(Date.now() - 2 * 86_400_000).toISOString().slice(0, 10) });
}

/** Three feeds that tick, one of which stalls for half of every minute. */
async function market(): Promise<void> {
  await writeHistory();
  const trades = await db.writer(Trades, { stream: "live" });
  const quotes = await db.writer(Quotes, { stream: "live" });
  const orders = await db.writer(Orders);
  const quote = ({ Timestamp, Sym, Price }: Trade): void =>
    quotes.append({ Timestamp, Sym, Bid: Price, Ask: Math.round(100 * Price + 1) / 100 });
  void feed(trades.append.bind(trades), (seconds) => 150 + 80 * Math.sin(seconds / 7));
  void feed(quote, (seconds) => 600 + 250 * Math.sin(seconds / 11) + 150 * Math.sin(seconds / 3));
  void feed(orders.append.bind(orders), (seconds) => (seconds % 60 < 30 ? 40 : 0));
}

/** A feed for the demo to kill. */
async function victim(): Promise<void> {
  const fills = await db.writer(Fills);
  void feed(fills.append.bind(fills), () => 25);
}

// The database is thrown away, so there is nothing to close when the demo goes.
process.on("disconnect", () => process.exit());
await (part === "market" ? market() : victim());
process.send?.("ready");
