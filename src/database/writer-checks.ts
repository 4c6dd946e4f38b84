import { quote, SplayedError } from "../errors.js";
import { checkOptions } from "../schema/options.js";

const LONGEST_INTERVAL = 2 ** 31 - 1;

/** Returns an option that gives milliseconds, if it does. */
export function checkInterval(name: string, millis: unknown): number {
  if (typeof millis === "number" && millis >= 0 && millis <= LONGEST_INTERVAL) return millis;
  throw new SplayedError("BAD_ARGUMENT", `${name} is ${quote(millis)}. Give milliseconds, or 0 for never.`);
}

/** Returns the position in a transaction's options, if there is one. */
export function checkPosition(options: { readonly position?: unknown }): bigint | undefined {
  checkOptions(options, ["position"], "A transaction");
  if (options.position === undefined || typeof options.position === "bigint") return options.position;
  throw new SplayedError("BAD_ARGUMENT", `A position is a bigint, such as 42n, not ${quote(options.position)}.`);
}

/** Runs a transaction's callback, and refuses it if it is not synchronous. */
export function checkSynchronous<Result>(work: () => Result): Result {
  const refuse = (outcome: string): never => {
    const advice = `Await what it needs beforehand. ${outcome}`;
    throw new SplayedError("BAD_ARGUMENT", `A transaction's callback must be a synchronous function. ${advice}`);
  };
  // An async function is not even started, or it would go on to append outside the transaction.
  if (typeof work !== "function" || work.constructor.name === "AsyncFunction") refuse("Nothing was appended.");
  const result = work();
  const promise = result as PromiseLike<unknown> | undefined;
  if (typeof promise?.then !== "function") return result;
  promise.then(undefined, () => {});
  return refuse("Its rows so far were taken back, but any that it appends later will land outside it.");
}
