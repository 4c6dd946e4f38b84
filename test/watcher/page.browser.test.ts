import { readdirSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { type Browser, chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { defineTable, openDatabase } from "../../src/index.js";
import { scratch } from "../helpers.js";
import { database, Flat, range, Trades, trade, write } from "../tables.js";
import { MARKUP, startServing, startWriter } from "./support.js";

let browser: Browser;
beforeAll(async () => {
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
}, 60_000);
afterAll(() => browser?.close(), 60_000);

/** Opens a page, which must not throw, break its security policy, open a dialog or ask any other server. */
async function visit(url, options = {}) {
  const page = await browser.newPage(options);
  const faults = [];
  page.on("pageerror", ({ message }) => faults.push(message));
  page.on("dialog", (dialog) => faults.push(dialog.message()));
  page.on("console", (message) => /policy|trusted/i.test(message.text()) && faults.push(message.text()));
  page.on("request", (request) => new URL(request.url()).host !== new URL(url).host && faults.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  const sees = (text) => page.getByText(text).first().waitFor();
  return Object.assign(page, { sees });
}

test("a row from another process appears, its markup stays text, and its writer's death shows", async () => {
  const db = await database();
  const writer = await startWriter(db.path);
  const page = await visit((await startServing(["watch", db.path, "--http", "0"])).url);
  await page
    .getByRole("row", { name: /Market\.Trades Live/ })
    .getByRole("link")
    .click();
  await page.sees("2024-03-04T00:00:00.000000001Z");
  writer.send({ Id: 2, Note: MARKUP });
  await page.getByRole("cell", { name: MARKUP, exact: true }).waitFor();
  expect(await page.locator("main img").count()).toBe(0);
  writer.child.kill("SIGKILL");
  await page.sees("ended without closing, with 2 rows not yet forced");
  expect(await page.title()).toMatch(/^\(1\) Market\.Trades/);
});

test("names that are markup stay text, a damaged table stands beside the rest, and nothing overflows a phone", async () => {
  const db = await openDatabase(scratch());
  const columns = { At: "instant", [MARKUP]: "float64", [`${MARKUP}2`]: "symbol" };
  const Hostile = defineTable({ name: `A.${MARKUP}#&`, columns, partitionBy: { column: `${MARKUP}2` } });
  await write(db, Hostile, [{ At: 1n, [MARKUP]: 4, [`${MARKUP}2`]: MARKUP }], { stream: MARKUP });
  await write(db, Flat, [trade(1)]);
  truncateSync(join(db.path, "Main/Definitions/Flat.json"), 10);
  const { url } = await startServing(["watch", db.path, "--http", "0"]);
  const page = await visit(url, { viewport: { width: 340, height: 640 }, colorScheme: "dark" });
  const pageWidth = () => page.evaluate(() => document.documentElement.scrollWidth);
  await page.sees("Flat.json is damaged");
  expect(await pageWidth()).toBe(340);
  await page.getByRole("link", { name: Hostile.name }).click();
  await page.sees("Mean and range of 1 value");
  await page.getByRole("rowheader", { name: MARKUP }).waitFor();
  await page.getByRole("columnheader", { name: MARKUP, exact: true }).waitFor();
  expect([await page.locator("main img").count(), await pageWidth()]).toEqual([0, 340]);
});

test("a table is opened and its plot is filtered by keyboard alone, and zoomed by dragging", async () => {
  const db = await database();
  await write(
    db,
    Trades,
    range(0, 70).map((id) => trade(id, id < 35 ? 0 : 2)),
  );
  const { url } = await startServing(["watch", db.path, "--http", "0"], { SPLAYED_TOKEN: "secret" });
  const page = await visit(url, { httpCredentials: { username: "", password: "secret" } });
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await page.sees("Market.Trades");
  await press("Tab", "Tab", "Enter");
  await page.sees("Mean and range of 70 values");
  await page.sees("Missing: 2024-03-05");
  await press("Tab", "Tab");
  await page.keyboard.type("Sym = 'S1'\n");
  await page.sees("Write == to compare");
  await press("Control+a");
  await page.keyboard.type("Sym == 'S1'\n");
  await page.sees("Mean and range of 10 values");
  await press("Tab", "Enter");
  await page.sees("Mean and range of 5 values");
  await page.goBack();
  await page.sees("Mean and range of 10 values");

  const chart = page.locator(".plot .u-over");
  await chart.dragTo(chart, { sourcePosition: { x: 200, y: 50 }, targetPosition: { x: 400, y: 50 } });
  await page.mouse.move(0, 0);
  await page.sees("No values match");
});

test("the page says when it is disconnected, and recovers", async () => {
  const db = await database();
  await write(db, Trades, [trade(1)]);
  const first = await startServing(["watch", db.path, "--http", "0"]);
  const page = await visit(`${first.url}#table=Market.Trades`);
  await page.sees("Mean and range of 1 value");
  first.child.kill("SIGTERM");
  expect([await first.exited, first.lines]).toEqual([0, []]);
  await page.sees("The watcher is not answering");
  await write(db, Trades, [trade(2)]);
  await startServing(["watch", db.path, "--http", new URL(first.url).port]);
  await page.getByRole("cell", { name: "n2" }).waitFor();
  expect(await page.locator("#connection, #outage").allTextContents()).toEqual(["Connected", ""]);
});

test("the demo serves ticking feeds, and leaves nothing behind", async () => {
  const TMPDIR = scratch();
  const demo = await startServing(["demo", "--http"], { TMPDIR });
  const page = await visit(`${demo.url}#table=Market.Trades`);
  await page.sees("1 missing");
  const newest = page.locator(".rows td").first();
  const before = await newest.textContent();
  await newest.filter({ hasNotText: before }).waitFor();
  demo.child.kill("SIGINT");
  expect([await demo.exited, readdirSync(TMPDIR)]).toEqual([0, []]);
});
