import { basename, dirname, join } from "node:path";
import type { TableName } from "../schema/definition.js";
import { decodeName, encodeName, encodePartition } from "./names.js";

/** The file that holds a location's checkpoint. */
export const SIZE_FILE = "table.size";
/** The folder of a namespace that holds its tables' definitions. */
export const DEFINITIONS_FOLDER = "Definitions";
/** The folder of a namespace that holds its tables' history. */
export const HISTORY_FOLDER = "History";
/** The file at the top of a backup that says which database it is of. */
export const BACKUP_FILE = ".backup.json";

const STREAM_SUFFIX = ".stream";

/** Where a location is within its table. Both are null for the one location of the splayed layout. */
export interface LocationAddress {
  readonly stream: string | null;
  /** The partition value as text. */
  readonly partition: string | null;
  /** Set for a partition's merged rows, which have no stream. */
  readonly isHistory?: true;
}

/** Where one table's files are, under a database's root. */
export class TableLayout {
  readonly definitionFile: string;
  readonly locksFolder: string;
  /** Holds a folder per stream, which all the partitioned tables of the namespace share. */
  readonly partitionsFolder: string;
  /** Holds a record per stream. */
  readonly streamsFolder: string;
  /** Holds a folder per merged partition, and is what other engines are pointed at. */
  readonly historyFolder: string;
  /** Holds what repairs have moved aside. */
  readonly damagedFolder: string;
  /** The name of each location's own folder. */
  readonly folderName: string;
  readonly #splayedFolder: string;

  constructor(root: string, { namespace, table }: TableName) {
    const home = join(root, encodeName(namespace));
    this.folderName = encodeName(table);
    this.definitionFile = join(home, DEFINITIONS_FOLDER, `${this.folderName}.json`);
    this.locksFolder = join(home, "Locks", this.folderName);
    this.partitionsFolder = join(home, "Partitions");
    this.streamsFolder = join(home, "Streams", this.folderName);
    this.historyFolder = join(home, HISTORY_FOLDER, this.folderName);
    this.damagedFolder = join(home, "Damaged", this.folderName);
    this.#splayedFolder = join(home, "Tables", this.folderName);
  }

  /** The folder of a location. */
  locationFolder({ stream, partition }: LocationAddress): string {
    if (stream === null) return this.#splayedFolder;
    return join(this.partitionsFolder, encodeName(stream), encodePartition(partition), this.folderName);
  }

  /** The folder of a partition's history, named as Hive would. `column` is the partition column, if there is one. */
  partitionHistory(column: string | undefined, partition: string | null): string {
    if (column === undefined) return this.historyFolder;
    return join(this.historyFolder, `${encodeName(column)}=${partition === "" ? "" : encodePartition(partition)}`);
  }

  /** The record of how far a stream has come. */
  streamFile(stream: string): string {
    return join(this.streamsFolder, encodeName(stream) + STREAM_SUFFIX);
  }
}

/** The stream whose record has this file name, or undefined if the file is not ours. */
export function streamOfFile(name: string): string | undefined {
  return name.endsWith(STREAM_SUFFIX) ? decodeName(name.slice(0, -STREAM_SUFFIX.length)) || undefined : undefined;
}

/** Where a generation of the location at `home` is kept for its readers, once it has been merged. */
export function retiredFolder(home: string, generation: string): string {
  return join(dirname(home), `.${basename(home)}.${generation}.retired`);
}

/** The names of a table's locks. No encoded name has a dot, so they cannot clash. */
export const LOCK_NAMES = {
  definition: "definition",
  history: "history",
  stream: (stream: string): string => `stream.${encodeName(stream)}`,
  location: ({ stream, partition }: LocationAddress): string =>
    stream === null ? "location" : `${encodeName(stream)}.${encodePartition(partition)}.at`,
} as const;

/** The folder names in a location lock's name: none for the splayed layout, undefined for any other lock. */
export function parseLocationLock(name: string): [stream: string, partition: string] | [] | undefined {
  if (name === "location") return [];
  const [stream, partition, suffix] = name.split(".");
  return suffix === "at" ? [stream, partition] : undefined;
}
