import { once } from "node:events";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { LocalStore } from "../../src/locations/store.js";
import { DatabaseWatch } from "../../src/watcher/database-watch.js";
import { serve } from "../../src/watcher/http/server.js";
import { Monitor } from "../../src/watcher/overview/monitor.js";
import { CLI, start, startProgram, until } from "../helpers.js";
import { TRADES_SOURCE } from "../tables.js";

export const MARKUP = "<img src=x onerror=alert(1)>";

/** A monitor that ticks only when it is told to. */
export function monitorOf(path, options = {}) {
  const store = new LocalStore(path, { readOnly: true });
  const watch = new DatabaseWatch(store, options);
  onTestFinished(() => {
    watch.close();
    store.close();
  });
  return new Monitor(watch);
}

/** A server in this process. Unlike `fetch`, its `ask` sends any path and any header as it is. */
export async function served(path, { token, tables } = {}) {
  const monitor = monitorOf(path, { tables });
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  await monitor.tick();
  const url = await serve(monitor, { host: "127.0.0.1", port: 0, token }, stop.signal);
  async function ask(path, options = {}) {
    const [response] = await once(request(url, { path, agent: false, ...options }).end(), "response");
    return { status: response.statusCode, headers: response.headers, body: await text(response) };
  }
  const page = (route, params) => ask(`/page/${route}?${new URLSearchParams(params)}`);
  return { url, monitor, ask, page, json: async (route, params) => JSON.parse((await page(route, params)).body) };
}

/** Starts the built command, and waits until it has said where its page is. */
export async function startServing(args, env = {}) {
  const run = start([CLI, ...args], { env: { ...process.env, SPLAYED_TOKEN: "", ...env } });
  const [url] = await until(() => /http:\S+(?=\n)/.exec(run.stderr));
  return Object.assign(run, { url });
}

/** A process that has flushed one trade and not forced it. `send` has it append and flush another. */
export async function startWriter(path) {
  const run = startProgram(
    `${TRADES_SOURCE}
    const db = await splayed.openDatabase(args[0]);
    const writer = await db.writer(Trades, { flushEvery: 0, forceEvery: 0 });
    writer.append(trade(1));
    writer.flush();
    console.log("open");
    for await (const line of (await import("node:readline")).createInterface({ input: process.stdin })) {
      const values = JSON.parse(line);
      writer.append({ ...trade(values.Id), ...values });
      writer.flush();
    }`,
    path,
  );
  await until(() => run.lines.length > 0);
  return Object.assign(run, { send: (values) => run.child.stdin.write(`${JSON.stringify(values)}\n`) });
}
