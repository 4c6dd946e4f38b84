/** An exclusive hold on a name, which lasts until it is released or its process dies. */
export interface Lock {
  /** Throws if the lock has been taken away. */
  check(): void;
  release(): void;
}

/** Hears that something in a folder may have changed. Hints can be missed, so they never replace looking. */
export interface WatchListener {
  /** `name` is the entry concerned, or null if it could be anything. */
  hint(name: string | null): void;
  /** No more hints will come. */
  failed(error: unknown): void;
}

/** Holds this thread until a write on another has ended. Returns the last of its bytes, if they were not written. */
export type WriteBehind = () => Uint8Array;

/**
 * The one seam between a database and the machine, so that tests can put a failing disk in its place. Each method is
 * one system call or close to it, and fails as that call would, with an errno in `code`.
 */
export interface Disk {
  /** The most descriptors that one database should hold at a time. */
  readonly descriptorBudget: number;
  /** Whether an open file keeps its name from being taken, and its folder from being renamed or removed, as on Windows. */
  readonly pinsOpenFiles: boolean;
  /** `create` makes the file if it is missing. No mode truncates. */
  open(path: string, mode: "read" | "write" | "create"): number;
  close(fd: number): void;
  /** Returns the number of bytes read, which may be short. */
  read(fd: number, into: Uint8Array, byteOffset: number): number;
  /** Returns the number of bytes written, which may be short. */
  write(fd: number, bytes: Uint8Array, byteOffset: number): number;
  /** Starts to write a copy of the bytes on another thread. Undefined if none is free. */
  writeBehind?(fd: number, bytes: Uint8Array, byteOffset: number): WriteBehind | undefined;
  truncate(fd: number, length: number): void;
  /** `identity` differs between two files that have had the same path. */
  stat(fd: number): { size: number; identity: string };
  /** Puts a file's bytes and length on permanent storage, off the calling thread. */
  sync(fd: number): Promise<void>;
  syncNow(fd: number): void;
  /** Puts a folder's entries on permanent storage. */
  syncFolder(path: string): void;
  /** A symbolic link counts as what it leads to or, `asEntry`, as a file. */
  kindOf(path: string, asEntry?: boolean): "file" | "folder" | "missing";
  list(folder: string): string[];
  makeFolder(path: string): void;
  rename(from: string, to: string): void;
  removeFile(path: string): void;
  /** Removes an empty folder. */
  removeFolder(path: string): void;
  /** Takes the lock `name` in `folder` or throws `LOCKED`, calling what is locked `subject`. */
  lock(folder: string, name: string, subject: string): Lock;
  /** The names that are locked in `folder`, by owners living or dead. */
  lockedNames(folder: string): string[];
  /** Watches a folder, which need not exist yet. Returns the function that stops it. */
  watch(folder: string, listener: WatchListener): () => void;
}
