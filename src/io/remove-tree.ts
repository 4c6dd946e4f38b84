import fs from "node:fs";
import { join } from "node:path";
import { isMissing } from "./io-error.js";

/**
 * Removes something that is no part of a table, with all that is in it. It need not exist. This stands in for `rmSync`,
 * which in some releases of Node 24 on Windows does nothing, or ends the process, when a path is not all ASCII.
 */
export function removeTree(path: string): void {
  try {
    if (fs.lstatSync(path).isDirectory()) {
      for (const name of fs.readdirSync(path)) removeTree(join(path, name));
      fs.rmdirSync(path);
    } else {
      fs.unlinkSync(path);
    }
  } catch (error) {
    if (!isMissing(error)) throw error;
  }
}
