import { Command, Option } from "commander";
import type { Address } from "../watcher/http/server.js";
import { address } from "./flag-values.js";

/** `splayed demo`. */
export function demoCommand(): Command {
  const http = new Option("--http [[HOST:]PORT]", "instead, run made-up feeds and serve the watcher's page of them");
  return new Command("demo")
    .description("import made-up trades into a temporary database, follow a live feed, and query both")
    .addOption(http.preset("0").argParser(address))
    .action(async ({ http }: { http?: Address }) => {
      await (http ? (await import("./demo/showroom.js")).showroom(http) : (await import("./demo/tour.js")).tour());
    });
}
