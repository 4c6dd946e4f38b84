import { Command } from "commander";

/** `splayed demo`. */
export function demoCommand(): Command {
  return new Command("demo")
    .description("import made-up trades into a temporary database, follow a live feed, and query both")
    .action(async () => (await import("./demo/tour.js")).tour());
}
