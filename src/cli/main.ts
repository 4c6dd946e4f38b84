#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { SplayedError } from "../errors.js";
import { alterCommand } from "./alter.js";
import { backupCommand } from "./backup.js";
import { demoCommand } from "./demo.js";
import { dropCommand } from "./drop.js";
import { importCommand } from "./import.js";
import { indexCommand } from "./index-command.js";
import { infoCommand } from "./info.js";
import { mergeCommand } from "./merge.js";
import { queryCommand } from "./query.js";
import { repairCommand } from "./repair.js";
import { printable } from "./terminal.js";
import { verifyCommand } from "./verify.js";
import { watchCommand } from "./watch.js";

const EXIT_FAILURE = 1;
const EXIT_USAGE = 2;

const { version } = createRequire(import.meta.url)("../../package.json") as { version: string };

const program = new Command("splayed")
  .description("An embedded column store for timestamped data. Try `splayed demo` first.")
  .version(version)
  .showHelpAfterError("Add --help to see the usage.")
  .exitOverride();

for (const command of [
  importCommand(),
  queryCommand(),
  infoCommand(),
  watchCommand(),
  mergeCommand(),
  indexCommand(),
  alterCommand(),
  dropCommand(),
  backupCommand(),
  verifyCommand(),
  repairCommand(),
  demoCommand(),
]) {
  program.addCommand(command.copyInheritedSettings(program));
}

// The reader of our output has had enough, as `head` does.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") process.stderr.write(`Cannot write the output: ${error.message}\n`);
  process.exit(error.code === "EPIPE" ? 0 : EXIT_FAILURE);
});

program.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : EXIT_USAGE;
  } else if (error instanceof SplayedError) {
    process.stderr.write(`${error.message.split("\n").map(printable).join("\n")}\n`);
    process.exitCode = EXIT_FAILURE;
  } else {
    throw error;
  }
});
