import { onTestFinished, test } from "vitest";
import { scratch } from "../helpers.js";
import { freePorts, newServers, newStream } from "../ingest/nats-server.mjs";
import { followPage, pagesToFollow } from "./follow-page.js";
import { textOf } from "./pages.js";
import { tradesOn } from "./samples.js";

/** The address of a new NATS server, whose stream TRADES has a message. */
async function startNats() {
  const [server] = await newServers(scratch());
  onTestFinished(() => server.kill());
  await server.start();
  const { connection, manager, publish } = await newStream([server]);
  await manager.streams.add({ name: "TRADES", subjects: ["trades.>"] });
  await publish(JSON.stringify(tradesOn("11")), "trades.us.nyse");
  await connection.close();
  return server.host;
}

test.each(pagesToFollow({ slow: true }))("the examples of %s do what it says", async (page) => {
  const [port] = await freePorts(1);
  await followPage(page, [
    [/(?:0\.0\.0\.0:|localhost:|\b)8080\b/g, `127.0.0.1:${port}`],
    ["https://example.com", "file://$PWD"],
    ["/var/spool/trades", "spool"],
    ["nats-1:4222", textOf(page).includes("nats-1:4222") ? await startNats() : ""],
  ]);
});
