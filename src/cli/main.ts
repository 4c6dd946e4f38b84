#!/usr/bin/env node
import { CommanderError } from "commander";
import { SplayedError } from "../errors.js";
import { program } from "./program.js";
import { tell } from "./terminal.js";

const EXIT_FAILURE = 1;
const EXIT_USAGE = 2;

// The reader of our output has had enough, as `head` does.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") tell(`Cannot write the output: ${error.message}`);
  process.exit(error.code === "EPIPE" ? 0 : EXIT_FAILURE);
});

program()
  .parseAsync()
  .catch((error: unknown) => {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : EXIT_USAGE;
    } else if (error instanceof SplayedError) {
      for (const line of error.message.split("\n")) tell(line);
      process.exitCode = EXIT_FAILURE;
    } else {
      throw error;
    }
  });
