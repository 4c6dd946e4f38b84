// The demo's writing process: appends a few trades, each flushed as it happens.
import { setTimeout as sleep } from "node:timers/promises";
import { openDatabase } from "../../open-database.js";
import { now } from "../../time/index.js";
import { DEMO_TABLE, tradeSource } from "./trades.js";

const [path, count] = process.argv.slice(2);
const nextTrade = tradeSource();
const db = await openDatabase(path);
const writer = await db.writer(DEMO_TABLE, { stream: "live" });
for (let sent = 0; sent < Number(count); sent++) {
  await sleep(250);
  writer.append(nextTrade(now()));
  writer.flush();
}
await db.close();
