// What this machine can do with no engine in the way, on one thread.
import { closeSync, fsyncSync, openSync, readSync, rmSync, writeSync } from "node:fs";
import { join } from "node:path";
import { median } from "./measure.mjs";

const piece = Buffer.alloc(2 ** 17, 1);

function withFile(folder, use) {
  const path = join(folder, "bare");
  const fd = openSync(path, "w+");
  try {
    return use(fd);
  } finally {
    closeSync(fd);
    rmSync(path);
  }
}

/** The milliseconds that moving so many bytes takes, a piece at a time. */
function moving(bytes, move) {
  const start = performance.now();
  for (let at = 0; at < bytes; at += piece.length) move(Math.min(piece.length, bytes - at), at);
  return performance.now() - start;
}

/** The milliseconds to write so many bytes to a new file and sync it, so many times. */
export function bareWrite(folder, bytes, times = 1) {
  return withFile(folder, (fd) => {
    const start = performance.now();
    for (let time = 0; time < times; time++) {
      moving(bytes, (length) => writeSync(fd, piece, 0, length));
      fsyncSync(fd);
    }
    return performance.now() - start;
  });
}

/** The milliseconds to read so many bytes of a file that is in the page cache. */
export function bareRead(folder, bytes) {
  return withFile(folder, (fd) => {
    moving(bytes, (length) => writeSync(fd, piece, 0, length));
    return median([1, 2, 3].map(() => moving(bytes, (length, at) => readSync(fd, piece, 0, length, at))));
  });
}
