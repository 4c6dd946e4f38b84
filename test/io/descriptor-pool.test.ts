import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { Files } from "../../src/io/files.js";
import { nodeDisk } from "../../src/io/node-disk.js";
import { scratch } from "../helpers.js";

test("a reader that moves on from file to file keeps only the recent ones open, and can go back", () => {
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => vi.useRealTimers());
  const open = new Set();
  const disk = Object.assign(Object.create(nodeDisk), {
    open: (path, mode) => [...open.add(nodeDisk.open(path, mode))].at(-1),
    close: (fd) => open.delete(fd) && nodeDisk.close(fd),
  });
  const [files, path] = [new Files(disk), join(scratch(), "file")];
  writeFileSync(path, "abc");
  const handles = Array.from({ length: 50 }, () => files.file(path, "read"));
  for (const handle of handles) {
    handle.size();
    vi.advanceTimersByTime(4000);
  }
  expect([open.size <= 6, handles[0].size()]).toEqual([true, 3]);
  for (const handle of handles) handle.close();
});
