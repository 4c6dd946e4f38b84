import { basename } from "node:path";
import type { ImportProgress } from "../ingest/options.js";
import { shown } from "../ingest/refusal.js";

/** A progress bar on standard error. */
export interface ProgressBar {
  update(progress: ImportProgress): void;
  /** Takes the bar off the screen. */
  stop(): void;
}

/** A bar if standard error is a terminal. It appears with the first update. */
export async function progressBar(): Promise<ProgressBar | undefined> {
  if (!process.stderr.isTTY) return undefined;
  const { default: library } = await import("cli-progress");
  const format = "{bar} {percentage}% {stage} {file}";
  // `linewrap` leaves the terminal's settings alone, so that there are none to restore after an interrupt.
  const options = { format, barsize: 30, clearOnComplete: true, linewrap: true, gracefulExit: false };
  const bar = new library.SingleBar(options, library.Presets.shades_classic);
  let isStarted = false;
  return {
    update({ file, stage, bytesRead, totalBytes }) {
      const labels = { stage, file: shown(basename(file)).slice(0, 30) };
      if (!isStarted) bar.start(1, bytesRead / totalBytes, labels);
      isStarted = true;
      bar.update(bytesRead / totalBytes, labels);
    },
    stop: () => bar.stop(),
  };
}
