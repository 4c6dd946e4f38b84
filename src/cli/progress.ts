import { printable } from "./terminal.js";

/** A job that ends sooner than this shows nothing. */
const QUIET_MILLIS = 500;

/** Says how far a job has come, and perhaps what it is doing now. */
export type Progress = (done: number, total: number, label?: string) => void;

/** Runs a job that reports its progress, which is shown as a bar on standard error if that is a terminal. */
export async function withProgress<Result>(
  title: string,
  job: (onProgress: Progress) => Promise<Result>,
): Promise<Result> {
  if (!process.stderr.isTTY) return job(() => {});
  const { default: library } = await import("cli-progress");
  // `linewrap` leaves the terminal's settings alone, so that there are none to restore after an interrupt.
  const options = { barsize: 30, clearOnComplete: true, linewrap: true, gracefulExit: false };
  const bar = new library.SingleBar(
    { ...options, format: "{bar} {percentage}% {label}" },
    library.Presets.shades_classic,
  );
  const quietUntil = performance.now() + QUIET_MILLIS;
  try {
    return await job((done, total, label = title) => {
      if (performance.now() < quietUntil) return;
      const [share, labels] = [done / total || 0, { label: printable(label).slice(0, 40) }];
      if (bar.isActive) bar.update(share, labels);
      else bar.start(1, share, labels);
    });
  } finally {
    bar.stop();
  }
}
