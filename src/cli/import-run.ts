import { basename } from "node:path";
import { setImmediate } from "node:timers/promises";
import type { Command } from "commander";
import { type ImportOptions, importFiles } from "../ingest/import.js";
import { parseOptions } from "../ingest/options.js";
import { checkSources } from "../ingest/sources.js";
import { LocalStore } from "../locations/store.js";
import type { Pairs } from "./flag-values.js";
import { checkOrder, expandPatterns } from "./import-arguments.js";
import { summarise } from "./import-summary.js";
import { tidyOnInterrupt } from "./interrupts.js";
import { withProgress } from "./progress.js";
import { tell } from "./terminal.js";
import { checkUsage } from "./usage.js";

/** The flags of `splayed import`. */
export type ImportFlags = Omit<ImportOptions, "types"> & { readonly type?: Pairs };

/** A call of `splayed import`. */
export interface ImportCall {
  readonly path: string;
  readonly table: string;
  readonly sources: readonly string[];
  readonly flags: ImportFlags;
  /** Ends an import that would otherwise go on for ever. */
  readonly stop: AbortSignal | undefined;
}

type Importer = (more: ImportOptions) => ReturnType<typeof importFiles>;

/** Runs `splayed import`. */
export async function runImport({ path, table, sources, flags, stop }: ImportCall, command: Command): Promise<void> {
  const { type: types, ...rest } = flags;
  const files = checkUsage(command, () => {
    parseOptions({ ...rest, types });
    checkOrder(path, table, sources);
    return checkSources(expandPatterns(sources, flags.follow ?? false), rest);
  });
  const started = performance.now();
  // Not `openDatabase`, which would leave a folder behind an import that is refused.
  const store = new LocalStore(path);
  const importer: Importer = (more) => importFiles(store, table, files, { ...rest, types, ...more });
  const result = await (stop ? importLive(importer, stop) : importOnce(importer)).finally(() => store.close());
  for (const line of summarise(result, (performance.now() - started) / 1000)) tell(line);
}

/** Notices are told as they come up, and so are left out of the summary. */
async function importLive(importer: Importer, signal: AbortSignal): ReturnType<Importer> {
  return { ...(await importer({ signal, onNotice: tell })), notices: [], warnings: [] };
}

/** An interrupt abandons the import, which then leaves neither staged files nor the locks of a writer that died. */
function importOnce(importer: Importer): ReturnType<Importer> {
  const controller = new AbortController();
  const job = withProgress("Importing", (show) =>
    importer({
      signal: controller.signal,
      onProgress: ({ file, stage, bytesRead, totalBytes }) => show(bytesRead, totalBytes, `${stage} ${basename(file)}`),
    }),
  );
  const forget = tidyOnInterrupt(async () => {
    controller.abort();
    await job.catch(() => {});
    // The outcome is reported in this turn of the event loop.
    await setImmediate();
  });
  return job.finally(forget);
}
