import { join, resolve, sep } from "node:path";
import { quote, SplayedError } from "../../errors.js";
import { decodeCheckedJson, encodeCheckedJson } from "../../format/checked-json.js";
import { BACKUP_FILE } from "../../format/layout.js";
import { stagingPath } from "../../io/files.js";
import { LocalStore } from "../../locations/store.js";

/** A backup deletes what the original lacks, so it goes only in an empty folder or in one that says whose it is. */
export function claim({ files, root }: LocalStore, destination: string): LocalStore {
  const refuse = (problem: string): never => {
    throw new SplayedError("BAD_ARGUMENT", `Cannot back up to ${quote(destination)}: ${problem}.`, {
      file: destination,
    });
  };
  if (typeof destination !== "string" || destination === "") refuse("that is not the path of a folder");
  const folder = resolve(destination);
  if ((folder + sep).startsWith(root + sep)) refuse("it is within the database. Choose a folder outside it");
  const marker = join(folder, BACKUP_FILE);
  const bytes = files.peek(marker);
  const source = bytes && decodeCheckedJson(bytes, marker, (fields: { source: string }) => fields.source);
  const isEmpty = files
    .list(folder)
    .every((name) => join(folder, name) === stagingPath(marker) || name === "lost+found");
  if (files.kindOf(folder) === "file" || (source === undefined ? !isEmpty : source !== root)) {
    const content =
      source === undefined ? "it is neither empty nor a backup that is as it was made" : `it is a backup of ${source}`;
    refuse(`${content}. Choose an empty folder`);
  }
  const copy = new LocalStore(folder, { disk: files.disk });
  copy.makeRoot();
  if (source === undefined) copy.files.replace(marker, encodeCheckedJson({ source: root }));
  return copy;
}
