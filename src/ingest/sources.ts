import { quote } from "../errors.js";
import type { Input } from "./input/input.js";
import { type ImportOptions, refuse } from "./options.js";
import { isNatsAddress, shown } from "./refusal.js";

/** Returns the sources as a list, if they go with each other and with the options. */
export function checkSources(sources: unknown, { subject, follow, again, replace }: ImportOptions): string[] {
  const paths = [sources].flat() as string[];
  if (paths.length === 0 || !paths.every((path) => typeof path === "string" && path !== "")) {
    refuse(`import takes a path or an array of paths, not ${quote(sources)}.`);
  }
  const isNats = paths.some(isNatsAddress);
  if (paths.indexOf("-") !== paths.lastIndexOf("-")) refuse("Standard input (-) can be read only once.");
  if (isNats && paths.length > 1) refuse("A NATS stream is imported by itself. Give each source its own --stream.");
  if (isNats && replace) refuse("--replace swaps in whole files, so it does not go with a NATS stream.");
  if (!isNats && subject !== undefined) refuse("--subject is for a source like nats://host:4222/STREAM.");
  if (!isNats && follow && again) refuse("Import the files with --again first, and then follow them without it.");
  return paths;
}

/** Refuses what turns out not to suit the files. */
export function checkFits(
  log: Input | undefined,
  isLive: boolean,
  inputs: readonly Input[],
  options: ImportOptions,
): void {
  if (log && inputs.some(({ format }) => format !== "rowlog")) {
    refuse(`${shown(log.file.name)} is a row log, whose rows go in as they are read. Import the other files apart.`);
  }
  if (log && options.replace) refuse("--replace swaps in whole files, so it does not go with a row log.");
  const layout = (["columns", "delimiter"] as const).find((option) => options[option]);
  if (layout && !isLive && !inputs.some(({ format }) => format === "csv")) {
    refuse(`--${layout} is for CSV, and ${shown(inputs[0].file.name)} names its own columns. Leave it out.`);
  }
  const stray = (["instrument", "profile", "transform"] as const).find((option) => options[option]);
  if (!log && !isLive && stray) refuse(`The option ${stray} is for row logs, NATS streams and what is followed.`);
}
