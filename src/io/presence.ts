import fs from "node:fs";
import { hostname } from "node:os";
import { dirname, join } from "node:path";
import { hasHeartbeat, startHeartbeat } from "./heartbeat.js";
import { errnoOf } from "./io-error.js";
import { isListening, knock, listen } from "./life-socket.js";
import { randomId } from "./random-id.js";
import { removeTree } from "./remove-tree.js";

/** A process that holds locks. All of this is in a file's name, which a power cut cannot leave half written. */
export interface Owner {
  readonly pid: number;
  readonly host: string;
  /** The same for every container on one running kernel. */
  readonly boot: string;
  readonly token: string;
  /** False where the file system cannot hold a socket. */
  readonly hasSocket: boolean;
}

const OWNER_NAME = /^(\d+)@([\w.-]*)@(\w*)@(\w+)@(socket|beat)$/;

/** The owner that a file in a lock is named after, if it is such a file. */
export function parseOwner(name: string): Owner | undefined {
  const [, pid, host, boot, token, proof] = OWNER_NAME.exec(name) ?? [];
  return pid === undefined ? undefined : { pid: Number(pid), host, boot, token, hasSocket: proof === "socket" };
}

function thisMachine(): Pick<Owner, "host" | "boot"> {
  const bootId = "/proc/sys/kernel/random/boot_id";
  return {
    host: hostname()
      .replace(/[^\w.-]/g, "_")
      .slice(0, 100),
    boot: fs.existsSync(bootId) ? fs.readFileSync(bootId, "latin1").replace(/\W/g, "") : "",
  };
}

const socketName = (token: string): string => `${token}.sock`;
const heartbeatPath = (folder: string, token: string): string => join(folder, `${token}.beat`);
const scratchPath = (folder: string, token: string): string => join(folder, `${token}.new`);

const presences = new Map<string, Presence>();

/** This process's proof of life in a folder of locks, shared by all the locks that it holds there. */
export class Presence {
  readonly folder: string;
  /** The name of this owner's file in a lock. */
  readonly name: string;
  /** A path that only this owner uses. */
  readonly scratchPath: string;
  readonly token = randomId(8);
  readonly #stopListening: (() => void) | undefined;
  readonly #stopHeartbeat: () => void;
  #users = 0;

  private constructor(folder: string) {
    const { host, boot } = thisMachine();
    this.folder = folder;
    this.scratchPath = scratchPath(folder, this.token);
    this.#stopHeartbeat = inFolder(folder, () => startHeartbeat(heartbeatPath(folder, this.token)));
    this.#stopListening = listen(folder, socketName(this.token));
    this.name = [process.pid, host, boot, this.token, this.#stopListening ? "socket" : "beat"].join("@");
  }

  /** The presence in `folder`, which lasts until every caller has left it. */
  static enter(folder: string): Presence {
    const known = presences.get(folder);
    // A folder that was deleted under an open writer took that writer's proof of life with it.
    const presence = known && fs.existsSync(heartbeatPath(folder, known.token)) ? known : new Presence(folder);
    presences.set(folder, presence);
    presence.#users++;
    return presence;
  }

  leave(): void {
    if (--this.#users > 0) return;
    if (presences.get(this.folder) === this) presences.delete(this.folder);
    this.#stopListening?.();
    this.#stopHeartbeat();
  }
}

/** Makes the folder and creates something in it, trying again if another process tidies it away in between. */
function inFolder<T>(folder: string, create: () => T): T {
  for (let tries = 1; ; tries++) {
    try {
      fs.mkdirSync(folder, { recursive: true });
      return create();
    } catch (error) {
      if (errnoOf(error) !== "ENOENT") throw error;
      if (tries < 5) continue;
      // On a read-only mount, a recursive mkdir says only that the folder is missing. Asking outright gives the cause.
      let parent = folder;
      while (!fs.existsSync(parent)) parent = dirname(parent);
      fs.accessSync(parent, fs.constants.W_OK);
      throw error;
    }
  }
}

/**
 * Whether an owner still runs. On this machine the kernel answers for its socket, even while it is stopped or busy,
 * and whatever has become of its pid. Only for an owner that we cannot reach does the heartbeat decide.
 */
export function isAlive(folder: string, owner: Owner): boolean {
  if (presences.get(folder)?.token === owner.token) return true;
  if (isWithinReach(owner)) return isListening(folder, socketName(owner.token));
  return hasHeartbeat(heartbeatPath(folder, owner.token));
}

/** As {@link isAlive}, for an onlooker: it does not hold the thread, and may be asked as often as need be. */
export async function looksAlive(folder: string, owner: Owner): Promise<boolean> {
  if (isWithinReach(owner)) return knock(folder, socketName(owner.token));
  return hasHeartbeat(heartbeatPath(folder, owner.token));
}

function isWithinReach(owner: Owner): boolean {
  const { host, boot } = thisMachine();
  return owner.hasSocket && (owner.host === host || (boot !== "" && owner.boot === boot));
}

/** Clears away what a dead owner left in the folder, apart from its locks. */
export function removeTraces(folder: string, { token }: Owner): void {
  for (const path of [join(folder, socketName(token)), heartbeatPath(folder, token), scratchPath(folder, token)]) {
    removeTree(path);
  }
}
