// A machine whose disk can lose power, fill up and fail, and whose processes can be killed. Each process is a `Disk`.
import { basename, dirname, parse, sep } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { SplayedError } from "../../build/errors.js";
import { SimulatedFile, SimulatedFolder } from "./storage.mjs";

const errno = (code) => Object.assign(new Error(`simulated ${code}`), { code });

/** The calls that each fault can strike. */
const STRIKES = {
  ENOSPC: ["create", "write", "makeFolder", "rename", "sync", "lock"],
  EIO: ["read", "write", "truncate", "rename", "remove", "list", "sync", "syncFolder"],
  EMFILE: ["open", "create"],
  "short write": ["write"],
  "failed sync": ["sync", "syncFolder"],
  "kill at a folder's sync": ["syncFolder"],
  kill: ["create", "write", "truncate", "makeFolder", "rename", "remove", "sync", "syncFolder"],
};
export const FAULTS = Object.keys(STRIKES);

export class Machine {
  /** Called after every call that changes the disk, and on either side of a sync. */
  onStep = () => {};
  /** `{ kind, after, lasts }`: strikes the first call that it can after so many, once or from then on. */
  fault = undefined;
  locks = new Map();
  runningSyncs = [];

  constructor(random, root = new SimulatedFolder()) {
    this.random = random;
    this.root = root;
  }

  /** Another machine, with one of the disks that a power cut at this moment could leave. */
  afterPowerCut(random) {
    return new Machine(random, this.root.afterPowerCut(random));
  }

  find(path) {
    const names = path.slice(parse(path).root.length).split(sep).filter(Boolean);
    return names.reduce((node, name) => node?.entries?.get(name), this.root);
  }

  /** Lets one of the syncs that are under way end, and whatever waits for it run. */
  async advance() {
    this.runningSyncs.splice(this.random.below(this.runningSyncs.length), 1)[0]?.();
    await nextTurn();
  }

  /** Lets syncs end until the promise settles. */
  async finish(promise) {
    let isSettled = false;
    const settled = () => {
      isSettled = true;
    };
    promise.then(settled, settled);
    while (!isSettled) await this.advance();
    return promise;
  }

  process(descriptorBudget = 64) {
    return new SimulatedProcess(this, descriptorBudget);
  }
}

class SimulatedProcess {
  isDead = false;
  descriptors = new Map();
  #lastDescriptor = 0;
  #machine;

  constructor(machine, descriptorBudget) {
    this.#machine = machine;
    this.descriptorBudget = descriptorBudget;
  }

  kill() {
    this.isDead = true;
  }

  open(path, mode) {
    const isCreating = mode === "create" && !this.#machine.find(path);
    this.#call(isCreating ? "create" : "open");
    if (isCreating) this.#link(path, new SimulatedFile());
    if (this.#node(path).entries) throw errno("EISDIR");
    this.descriptors.set(++this.#lastDescriptor, this.#node(path));
    return this.#lastDescriptor;
  }

  close(fd) {
    if (!this.descriptors.delete(fd)) throw errno("EBADF");
  }

  read(fd, into, byteOffset) {
    this.#call("read");
    const { cached } = this.descriptors.get(fd);
    return byteOffset >= cached.length ? 0 : cached.copy(into, 0, byteOffset);
  }

  write(fd, bytes, at) {
    const length = this.#call("write") === "short write" ? Math.ceil(bytes.length / 2) : bytes.length;
    this.descriptors.get(fd).change({ at, data: Buffer.from(bytes.subarray(0, length)) });
    this.#machine.onStep();
    return length;
  }

  truncate(fd, length) {
    this.#call("truncate");
    this.descriptors.get(fd).change({ at: length });
    this.#machine.onStep();
  }

  stat(fd) {
    const { cached, identity } = this.descriptors.get(fd);
    return { size: cached.length, identity };
  }

  sync(fd) {
    const end = this.#startSync(fd);
    return new Promise((resolve) => this.#machine.runningSyncs.push(resolve)).then(end);
  }

  syncNow(fd) {
    this.#startSync(fd)();
  }

  syncFolder(path) {
    const folder = this.#node(path);
    if (folder.unsynced.length === 0) return;
    this.#call("syncFolder");
    folder.synced();
    this.#machine.onStep();
  }

  kindOf(path) {
    const node = this.#machine.find(path);
    return node ? (node.entries ? "folder" : "file") : "missing";
  }

  list(path) {
    this.#call("list");
    if (!this.#node(path).entries) throw errno("ENOTDIR");
    return [...this.#node(path).entries.keys()];
  }

  makeFolder(path) {
    if (this.#machine.find(path)) throw errno("EEXIST");
    this.#call("makeFolder");
    this.#link(path, new SimulatedFolder());
  }

  rename(from, to) {
    this.#call("rename");
    const node = this.#node(from);
    if (this.#machine.find(to)?.entries?.size > 0) throw errno("ENOTEMPTY");
    if (dirname(from) === dirname(to)) {
      this.#node(dirname(to)).change([basename(from), undefined], [basename(to), node]);
    } else {
      this.#node(dirname(to)).change([basename(to), node]);
      this.#node(dirname(from)).change([basename(from), undefined]);
    }
    this.#machine.onStep();
  }

  removeFile(path) {
    this.#call("remove");
    if (this.#node(path).entries?.size > 0) throw errno("ENOTEMPTY");
    this.#link(path, undefined);
  }

  removeFolder(path) {
    this.removeFile(path);
  }

  lock(folder, name, subject) {
    const { locks } = this.#machine;
    const path = folder + sep + name;
    try {
      this.#call("lock");
    } catch (cause) {
      throw new SplayedError(cause.code === "ENOSPC" ? "DISK_FULL" : "IO", `Cannot lock ${subject}.`, { cause });
    }
    if (locks.get(path)?.owner.isDead === false) throw new SplayedError("LOCKED", `${subject} is locked.`);
    const claim = { owner: this };
    locks.set(path, claim);
    return {
      check() {
        if (locks.get(path) !== claim) throw new SplayedError("LOCK_LOST", `The lock on ${subject} is lost.`);
      },
      release: () => locks.get(path) === claim && locks.delete(path),
    };
  }

  lockedNames() {
    return [];
  }

  /** A sync covers what had been written when it started, and can fail when it ends. */
  #startSync(fd) {
    const file = this.descriptors.get(fd);
    const changes = [...file.unsynced];
    return () => {
      try {
        this.#call("sync");
      } catch (error) {
        if (!this.isDead) file.synced(changes, this.#machine.random, true);
        throw error;
      }
      file.synced(changes);
      if (changes.length > 0) this.#machine.onStep();
    };
  }

  #call(name) {
    if (this.isDead) throw errno("ESRCH");
    const { fault } = this.#machine;
    if (!fault || !STRIKES[fault.kind].includes(name) || fault.after-- > 0) return undefined;
    if (!fault.lasts) this.#machine.fault = undefined;
    if (fault.kind === "short write") return fault.kind;
    if (fault.kind.startsWith("kill")) this.kill();
    throw errno(this.isDead ? "ESRCH" : fault.kind === "failed sync" ? "EIO" : fault.kind);
  }

  #node(path) {
    const node = this.#machine.find(path);
    if (!node) throw errno("ENOENT");
    return node;
  }

  #link(path, node) {
    this.#node(dirname(path)).change([basename(path), node]);
    this.#machine.onStep();
  }
}
