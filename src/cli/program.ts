import { createRequire } from "node:module";
import { Command } from "commander";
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
import { explainMisuse, explainUnknownCommands } from "./usage.js";
import { verifyCommand } from "./verify.js";
import { watchCommand } from "./watch.js";

const COMMANDS = [
  importCommand,
  queryCommand,
  infoCommand,
  watchCommand,
  mergeCommand,
  indexCommand,
  alterCommand,
  dropCommand,
  backupCommand,
  verifyCommand,
  repairCommand,
  demoCommand,
];

/** `splayed`, with all its commands. Each loads the engine only when it runs, so that none pays for another. */
export function program(): Command {
  const { version } = createRequire(import.meta.url)("../../package.json") as { version: string };
  const splayed = explainUnknownCommands(new Command("splayed"))
    .description("An embedded column store for timestamped data. Try `splayed demo` first.")
    .version(version)
    .exitOverride();
  for (const create of COMMANDS) splayed.addCommand(explainMisuse(create().copyInheritedSettings(splayed)));
  return splayed;
}
