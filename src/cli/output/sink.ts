import { open, realpath, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { SplayedError } from "../../errors.js";
import { errnoOf, ioError } from "../../io/io-error.js";
import { tidyOnInterrupt } from "../interrupts.js";

/** Where output goes. A write resolves only when there is room for more, so a slow reader holds the query back. */
export interface Sink {
  readonly isTerminal: boolean;
  write(data: string | Uint8Array): Promise<void>;
  /** Ends the output, which is whole unless `hasFailed`. */
  close(hasFailed: boolean): Promise<void>;
}

/** Standard output. Once `interrupted` aborts, a write no longer waits for the reader. */
export function standardOutput(interrupted?: AbortSignal): Sink {
  const write = async (data: string | Uint8Array): Promise<void> => {
    if (data.length === 0 || process.stdout.write(data) || interrupted?.aborted) return;
    await new Promise<void>((resolve) => {
      const resume = (): void => {
        process.stdout.off("drain", resume);
        interrupted?.removeEventListener("abort", resume);
        resolve();
      };
      process.stdout.on("drain", resume);
      interrupted?.addEventListener("abort", resume);
    });
  };
  return { isTerminal: Boolean(process.stdout.isTTY), write, close: async () => {} };
}

/**
 * A file. It is written under another name and renamed when it is whole, so that a failure leaves what was there. One
 * that is read as it grows, or that is a device or a pipe, is written in place.
 */
export async function fileOutput(path: string, growsInPlace: boolean): Promise<Sink> {
  const attempt = <Result>(work: Promise<Result>): Promise<Result> =>
    work.catch((cause: unknown) => Promise.reject(ioError(cause, "write", path)));
  const existing = await stat(path).catch(() => undefined);
  const isStaged = !growsInPlace && (existing?.isFile() ?? true);
  const target = isStaged && existing ? await attempt(realpath(path)) : path;
  const staging = isStaged ? join(dirname(target), `.${basename(target)}.${process.pid}.new`) : path;
  const opening = open(staging, "w", existing?.mode).catch((cause: unknown) => {
    if (errnoOf(cause) !== "ENOENT") throw ioError(cause, "write", path);
    const message = `Cannot write ${path}: there is no folder ${dirname(path)}. Create it first.`;
    throw new SplayedError("NOT_FOUND", message, { file: path, cause });
  });
  const forget = isStaged ? tidyOnInterrupt(() => opening.then(() => rm(staging))) : undefined;
  const file = await opening;
  return {
    isTerminal: false,
    write: (data) => attempt(file.writeFile(data)),
    async close(hasFailed) {
      await attempt(file.close());
      if (isStaged) await attempt(hasFailed ? rm(staging) : rename(staging, target));
      forget?.();
    },
  };
}
