/** A writer, as far as the end of the process is concerned. */
export interface Unclosed {
  flush(): void;
  close(): Promise<void>;
}

const unclosed = new Set<Unclosed>();

function report(error: unknown): void {
  process.stderr.write(
    `splayed: a writer was left open, and its last rows could not be saved. ${(error as Error).message}\n`,
  );
  process.exitCode ||= 1;
}

/** The program has run out of work, and there is still time to sync. */
function closeAll(): void {
  for (const writer of unclosed) writer.close().catch(report);
}

/** `process.exit` or an uncaught error: nothing can be waited for, but flushed rows outlast the process. */
function flushAll(): void {
  for (const writer of unclosed) {
    try {
      writer.flush();
    } catch (error) {
      report(error);
    }
  }
}

/** Sees that a writer's rows are saved if the program ends without closing it. Returns the function that undoes this. */
export function saveAtExit(writer: Unclosed): () => void {
  if (unclosed.size === 0) process.on("beforeExit", closeAll).on("exit", flushAll);
  unclosed.add(writer);
  return () => {
    unclosed.delete(writer);
    if (unclosed.size === 0) process.off("beforeExit", closeAll).off("exit", flushAll);
  };
}
