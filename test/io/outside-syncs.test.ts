// Row logs and followed files lie outside the database, where the simulated power cuts do not reach.
import { fstatSync, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { RowLogWriter } from "../../src/index.js";
import { nodeDisk } from "../../src/io/node-disk.js";
import { scratch, until } from "../helpers.js";
import { workbench } from "../ingest/helpers.js";
import { Flat, trade } from "../tables.js";

afterEach(() => vi.restoreAllMocks());

test("a row log's force syncs all of its bytes, and its name", async () => {
  const folder = scratch();
  const path = join(folder, "a.rowlog");
  const synced = [];
  vi.spyOn(nodeDisk, "sync").mockImplementation(async (fd) => void synced.push(fstatSync(fd).size));
  vi.spyOn(nodeDisk, "syncFolder").mockImplementation((path) => void synced.push(path));
  const log = new RowLogWriter(Flat, path);
  log.append(trade(1));
  await log.force();
  expect(synced).toEqual([statSync(path).size, folder]);
  await log.close();
});

test("a followed file is synced as far as it has been read, on the way and at the end", async () => {
  const bench = workbench();
  const handle = await open(bench.write("n\n1\n"));
  await handle.close();
  const sizes = [];
  vi.spyOn(Object.getPrototypeOf(handle), "datasync").mockImplementation(async function () {
    sizes.push(fstatSync(this.fd).size);
  });
  const run = bench.follow();
  await until(() => sizes.includes(4));
  bench.append("2\n");
  await bench.reaches("n", [1, 2]);
  await run.stop();
  expect(sizes.at(-1)).toBe(6);
});
