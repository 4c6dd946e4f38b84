import { SplayedError } from "../errors.js";

/** The version of everything in docs/format.md. */
export const FORMAT_VERSION = 1;

/** The error for a file that a later release wrote. */
export function newerFormat(file: string, version: number): SplayedError {
  const message = `${file} is in format version ${version}, and this release of splayed reads up to ${FORMAT_VERSION}.`;
  return new SplayedError("NEWER_FORMAT", `${message} Upgrade splayed.`, { file });
}
