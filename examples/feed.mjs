// A feed handler. Stop it in any way, kill -9 included, and start it again: every message is stored exactly once.
// usage: node examples/feed.mjs [DB]
import { openDatabase } from "splayed";
import { latestNumber, subscribe } from "./exchange.mjs";
import { Trades } from "./trades.mjs";

const [path = "example-db"] = process.argv.slice(2);
const stopper = new AbortController();
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => stopper.abort());

const db = await openDatabase(path);
// By itself, a writer shows its rows to readers every 100 ms and makes them permanent every second.
const writer = await db.writer(Trades, { stream: "live" });
// "From now on" would mean a later message after a crash, so the starting point is made permanent before any row.
if (writer.position === null) {
  writer.transaction(() => {}, { position: BigInt(latestNumber()) });
  await writer.force();
}
console.log(`Writing to ${path}. Ctrl-C stops.`);

for await (const { number, millis, symbol, price, size } of subscribe(writer.position, stopper.signal)) {
  // A time is a Date, or a bigint of nanoseconds.
  const trade = { Timestamp: new Date(millis), Sym: symbol, Price: price, Size: size };
  writer.transaction(() => writer.append(trade), { position: BigInt(number) });
}
await db.close();
