// Files and folders that know what of them is on permanent storage, and what a power cut might make of the rest.

const SECTOR = 512;

function resized(bytes, length, fill = 0) {
  return length <= bytes.length
    ? bytes.subarray(0, length)
    : Buffer.concat([bytes, Buffer.alloc(length - bytes.length, fill)]);
}

let lastIdentity = 0;

export class SimulatedFile {
  identity = String(++lastIdentity);
  /** Changes since the last sync, oldest first. */
  unsynced = [];

  constructor(bytes = Buffer.alloc(0)) {
    this.durable = bytes;
    this.cached = bytes;
  }

  change(change) {
    this.unsynced.push(change);
    this.cached = applied(this.cached, [change]);
  }

  /** A sync ends. One that fails keeps only some changes, and the kernel never tries the others again. */
  synced(changes, random, hasFailed) {
    const covered = changes.filter((change) => this.unsynced.includes(change));
    this.unsynced = this.unsynced.filter((change) => !covered.includes(change));
    this.durable = hasFailed ? mangled(this.durable, covered, random) : applied(this.durable, covered);
  }

  afterPowerCut(random) {
    return new SimulatedFile(mangled(this.durable, this.unsynced, random));
  }
}

function applied(original, changes) {
  let bytes = Buffer.from(original);
  for (const { at, data } of changes) {
    bytes = resized(bytes, data ? Math.max(bytes.length, at + data.length) : at);
    data?.copy(bytes, at);
  }
  return bytes;
}

/** Any subset of the changes, torn at sector bounds. A file may grow without getting its bytes. */
function mangled(original, changes, random) {
  if (changes.length === 0) return original;
  let bytes = Buffer.from(original);
  for (const { at, data } of changes) {
    const fate = random.pick(["kept", "kept", "lost", "torn"]);
    if (fate === "lost") continue;
    bytes = resized(bytes, data ? Math.max(bytes.length, at + data.length) : at, random.pick([0, 0xa5]));
    for (let from = at; data && from < at + data.length; from = (Math.floor(from / SECTOR) + 1) * SECTOR) {
      const to = Math.min(at + data.length, (Math.floor(from / SECTOR) + 1) * SECTOR);
      if (fate === "kept" || random.chance(0.5)) data.copy(bytes, from, from - at, to - at);
    }
  }
  return bytes;
}

export class SimulatedFolder {
  /** Changes since the last sync. Each is a list of [name, node or undefined] that happens whole or not at all. */
  unsynced = [];

  constructor(entries = new Map()) {
    this.durable = entries;
    this.entries = new Map(entries);
  }

  change(...change) {
    this.unsynced.push(change);
    link(this.entries, change);
  }

  synced() {
    this.durable = new Map(this.entries);
    this.unsynced = [];
  }

  afterPowerCut(random) {
    const entries = new Map(this.durable);
    for (const change of this.unsynced) if (random.chance(0.5)) link(entries, change);
    return new SimulatedFolder(new Map([...entries].map(([name, node]) => [name, node.afterPowerCut(random)])));
  }
}

function link(entries, change) {
  for (const [name, node] of change) {
    if (node) entries.set(name, node);
    else entries.delete(name);
  }
}
