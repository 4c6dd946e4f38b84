export { byteSize, counted } from "../watcher/page/wording.js";

const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const ESCAPES: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** Text on one line, with nothing in it that a terminal would obey. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (char) => ESCAPES[char] ?? `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** A signal that aborts at Ctrl-C or SIGTERM, so that a command that runs until then can end cleanly. */
export function untilInterrupted(): AbortSignal {
  const controller = new AbortController();
  const abort = (): void => {
    controller.abort();
    // Output that is stuck in a pipe which nobody reads must not keep the process from ending.
    setTimeout(() => process.exit(), 1000).unref();
  };
  process.once("SIGINT", abort).once("SIGTERM", abort);
  return controller.signal;
}
