import { once } from "node:events";
import { readFileSync, truncateSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { PassThrough } from "node:stream";
import { expect, onTestFinished, test } from "vitest";
import { address as parseAddress } from "../../src/cli/flag-values.js";
import { defineTable, openDatabase } from "../../src/index.js";
import { Access } from "../../src/watcher/http/access.js";
import { EventStreams } from "../../src/watcher/http/event-streams.js";
import { QueryGate } from "../../src/watcher/http/query-gate.js";
import { serve } from "../../src/watcher/http/server.js";
import { failureOf, ROOT, scratch, until } from "../helpers.js";
import { database, Flat, MANUAL, range, TRADES_SPEC, Trades, trade, write } from "../tables.js";
import { monitorOf, served } from "./support.js";

const NEVER = new AbortController().signal;

function eventsIn(input) {
  const events = [];
  createInterface({ input })
    .on("line", (line) => line.startsWith("data: ") && events.push(JSON.parse(line.slice(6))))
    .on("error", () => {});
  return events;
}

test("/api/tables is what info gives, a damaged table included, and the watcher stays healthy", async () => {
  const db = await openDatabase(scratch());
  for (const table of [Trades, Flat]) await write(db, table, [trade(1), trade(2, 1)]);
  truncateSync(join(db.path, "Main/Definitions/Flat.json"), 10);
  const { ask } = await served(db.path);
  const { tables } = JSON.parse((await ask("/api/tables")).body);
  expect(tables).toEqual(await db.info());
  expect(tables).toMatchObject([{ error: expect.any(String) }, { rows: 2 }]);
  expect(await ask("/healthz")).toMatchObject({ status: 200, body: "ok\n" });
  expect((await ask("/metrics")).body).toContain('splayed_damaged{table="Main.Flat"} 1\n');
});

test("/metrics has one series for a stream however many partitions it has, and names stay inside their labels", async () => {
  const db = await database();
  const writer = await db.writer(defineTable({ ...TRADES_SPEC, name: 'A.b"} 1\nc\\' }), MANUAL);
  for (const day of range(0, 3)) writer.append(trade(1, day));
  writer.flush();
  const { body, headers } = await (await served(db.path)).ask("/metrics");
  const labels = String.raw`{table="A.b\"} 1\nc\\"`;
  const samples = body.split("\n").filter((line) => /^[^#]/.test(line));
  const values = Object.fromEntries(
    samples.map((line) => line.replace(`${labels},stream="default"}`, "").split(/ (?=\S+$)/)),
  );
  expect(values).toEqual({
    splayed_rows: "3",
    splayed_size_bytes: expect.stringMatching(/^[1-9]\d*$/),
    splayed_locations: "3",
    splayed_unforced_rows: "3",
    splayed_last_append_timestamp_seconds: expect.stringMatching(/^\d{10}(\.\d+)?$/),
    splayed_writer_alive: "1",
    splayed_appended_rows_total: "0",
    [`splayed_damaged${labels}}`]: "0",
  });
  expect(headers["content-type"]).toContain("version=0.0.4");
  const documented = readFileSync(join(ROOT, "docs/watching.md"), "utf8").match(/\bsplayed_[a-z_]+/g);
  expect(new Set(documented)).toEqual(new Set(body.match(/^splayed_\w+/gm)));
});

test("/events starts each client with the current state, and then gives what happens", async () => {
  const db = await database();
  const writer = await db.writer(Flat, MANUAL);
  writer.append(trade(1));
  writer.flush();
  const { url } = await served(db.path);
  const listen = async () => eventsIn((await once(get(`${url}events`, { agent: false }), "response"))[0]);
  const flat = { table: "Main.Flat", stream: null, partition: null };
  const early = await listen();
  await until(() => early.length === 2);
  writer.append(trade(2));
  writer.flush();
  await until(() => early.length === 3);
  expect(early).toEqual([
    { event: "added", ...flat, rows: 1 },
    { event: "ready" },
    { event: "grew", ...flat, rows: 2 },
  ]);
  const late = await listen();
  await until(() => late.length === 2);
  expect(late).toEqual([{ event: "added", ...flat, rows: 2 }, { event: "ready" }]);
});

test("a client that stops reading holds up no other, and is owed one event when it reads again", async () => {
  const db = await database();
  const writer = await db.writer(Flat, MANUAL);
  writer.append(trade(0));
  writer.flush();
  const streams = new EventStreams(monitorOf(db.path).watch);
  const gone = new AbortController();
  onTestFinished(() => gone.abort());
  // A real socket takes megabytes before it pushes back.
  const [stuck, quick] = range(0, 2).map(() => {
    const response = Object.assign(new PassThrough({ highWaterMark: 1 }), { writeHead() {}, req: {} });
    void streams.serve(response, gone.signal);
    return response;
  });
  const heard = eventsIn(quick);
  for (const rows of [2, 3, 4]) {
    writer.append(trade(rows));
    writer.flush();
    await until(() => heard.some((event) => event.rows === rows));
  }
  const late = eventsIn(stuck);
  await until(() => late.at(-1)?.rows === 4);
  expect(late.map(({ event, rows }) => rows ?? event)).toEqual([1, "ready", 4]);
});

test("with no token, only a loopback name is answered, only to read, and not for another site", async () => {
  const { ask } = await served(scratch());
  const statusOf = async (options, path = "/healthz") => (await ask(path, options)).status;
  for (const host of ["localhost", "LOCALHOST:80", "127.0.0.1:1", "[::1]:8080"]) {
    expect(await statusOf({ headers: { host } })).toBe(200);
  }
  for (const host of ["example.test", "localhost.example.test", "127.0.0.1.example.test:80", "a@localhost"]) {
    expect(await statusOf({ headers: { host } })).toBe(403);
  }
  const fromElsewhere = { headers: { "sec-fetch-site": "cross-site" } };
  expect([await statusOf(fromElsewhere, "/page/overview"), await statusOf(fromElsewhere, "/")]).toEqual([403, 200]);
  expect(await statusOf({ method: "POST" })).toBe(405);
  expect((await ask("/")).headers["content-security-policy"]).toMatch(/^default-src 'none'; script-src 'self';/);
});

test("with a token, every route needs it, as a bearer token or as a password", async () => {
  const { ask } = await served(scratch(), { token: "s3:cret" });
  for (const path of ["/", "/api/tables", "/events", "/metrics", "/healthz", "/page/overview", "/nothing"]) {
    expect((await ask(path)).status).toBe(401);
  }
  const tries = [
    "Bearer s3:cret",
    `Basic ${btoa("me:s3:cret")}`,
    "Bearer s3:cre",
    `Basic ${btoa("s3:cret")}`,
    "s3:cret",
  ];
  const answers = tries.map((authorization) => ask("/healthz", { headers: { authorization, host: "ticks.test" } }));
  expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([200, 200, 401, 401, 401]);
});

test("an address is on loopback unless it says otherwise, and any other needs a token", async () => {
  expect(["80", "[::1]:0", "0.0.0.0:81"].map(parseAddress)).toEqual([
    { host: "127.0.0.1", port: 80 },
    { host: "::1", port: 0 },
    { host: "0.0.0.0", port: 81 },
  ]);
  for (const text of ["", ":80", "65536", "localhost", "::1:80"])
    expect(() => parseAddress(text)).toThrow("Give a port");
  for (const host of ["0.0.0.0", "::", "ticks.test"]) {
    expect(() => new Access(host, "")).toThrow("Set SPLAYED_TOKEN");
    expect(() => new Access(host, "secret")).not.toThrow();
  }
  const { url, monitor } = await served(scratch());
  const taken = { host: "127.0.0.1", port: Number(new URL(url).port) };
  expect((await failureOf(() => serve(monitor, taken, NEVER))).message).toContain("that port is in use");
});

test("no request reaches a file, or a table that is not watched", async () => {
  const db = await database();
  for (const table of [Trades, Flat]) await write(db, table, [trade(1)]);
  const { ask, page } = await served(db.path, { tables: ["Flat"] });
  for (const path of ["/page/../http/server.ts", "/page/%2e%2e/x", "/page/tsconfig.json", "//", "/constructor"]) {
    expect((await ask(path)).status).toBe(404);
  }
  for (const table of ["Market.Trades", "../db/Main.Flat", "__proto__", ""]) {
    expect((await page("rows", { table })).status).toBe(404);
  }
  expect((await ask("/api/tables")).body).not.toContain("Trades");
});

test("a query too many is refused at once, and one is stopped when its time is up or its client leaves", async () => {
  const endless = (signal) => once(signal, "abort").then(() => signal.throwIfAborted());
  const gate = new QueryGate(1, 60_000);
  const client = new AbortController();
  const first = failureOf(() => gate.run(client.signal, endless));
  expect((await failureOf(() => gate.run(NEVER, endless))).status).toBe(429);
  client.abort();
  await first;
  expect(await gate.run(NEVER, async () => 7)).toBe(7);
  expect((await failureOf(() => new QueryGate(1, 1).run(NEVER, endless))).message).toContain("stopped after 1 ms");
});
