import { expect, onTestFinished, test } from "vitest";
import { scratch } from "../helpers.js";
import { newServers, newStream } from "../ingest/nats-server.mjs";
import { runCluster } from "./cluster.mjs";
import { KINDS, killImporter } from "./kill-importer.mjs";
import { runStream } from "./streams.mjs";

test.each(["csv", "rowlog"])("a stream of %s whose power is cut at any step ends with each row once", async (kind) => {
  expect(await runStream(0, kind)).toBeGreaterThan(50);
});

test("so does one from NATS", async () => {
  const [server] = await newServers(scratch());
  onTestFinished(() => server.kill());
  await server.start();
  const stream = await newStream([server]);
  onTestFinished(() => stream.connection.close());
  expect(await runStream(0, "nats", stream)).toBeGreaterThan(20);
}, 120_000);

test.each(KINDS)(
  "a follower of %s that is killed again and again ends with every row once",
  async (kind) => {
    expect(await killImporter(scratch(), kind, 3)).toBeGreaterThan(100);
  },
  120_000,
);

test("two importers end with every row in the same order, though they and the stream's leader are killed", async () => {
  expect(await runCluster(scratch(), 100_000, 1)).toBe(100_000);
}, 300_000);
