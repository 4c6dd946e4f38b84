import { type ErrorCode, quote, SplayedError } from "../errors.js";
import { suggest } from "./suggest.js";

/** Refuses options that are not an object, or that have a key outside `known`: a mistyped option must not be ignored. */
export function checkOptions(options: unknown, known: string[], owner: string, code: ErrorCode = "BAD_ARGUMENT"): void {
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw new SplayedError(code, `${owner} takes an object with ${known.join(", ")}, not ${quote(options)}.`);
  }
  const stray = Object.keys(options).find((key) => !known.includes(key));
  if (stray !== undefined) {
    throw new SplayedError(code, `${owner} has no option ${quote(stray)}. ${suggest(stray, known, "options")}`);
  }
}
