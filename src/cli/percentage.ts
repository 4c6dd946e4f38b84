/** A job that ends sooner than this shows nothing. */
const QUIET_MILLIS = 500;

/** Runs a job that reports its progress, which is shown on standard error if that is a terminal. */
export async function withPercentage<Result>(
  label: string,
  job: (onProgress: (done: number, total: number) => void) => Promise<Result>,
): Promise<Result> {
  const quietUntil = performance.now() + QUIET_MILLIS;
  let shown: number | undefined;
  try {
    return await job((done, total) => {
      const percent = Math.floor((100 * done) / total);
      if (!process.stderr.isTTY || percent === shown || performance.now() < quietUntil) return;
      shown = percent;
      process.stderr.write(`\r${label}: ${percent}%`);
    });
  } finally {
    if (shown !== undefined) process.stderr.write("\r\x1b[K");
  }
}
