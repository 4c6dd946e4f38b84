// Kills a real `splayed import --follow` again and again while its source grows.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, mkdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { defineTable, openDatabase, RowLogWriter } from "../../dist/index.js";
import { eventually, newServers, newStream } from "../ingest/nats-server.mjs";
import { randomFrom } from "./random.mjs";

const CLI = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
const Events = defineTable({
  name: "Events",
  columns: { At: "instant", Id: "int32", Tag: "symbol", Price: "float64" },
});
const ROWS_PER_DAY = 5000;

/** Neighbours fall on different days, and a price needs a wider type some way in. */
const dayOf = (id) => Math.floor(id / ROWS_PER_DAY) + (id & 1);
const rowOf = (id) => ({
  At: new Date(dayOf(id) * 86_400_000).toISOString(),
  Id: id,
  Tag: `t${id % 97}`,
  Price: id < 1000 ? 100 : 100.5,
});

/** Text that is written in arbitrary pieces, to a file that is rotated now and then once it has been read. */
function textSource(path, random, header, print) {
  let rotations = 0;
  let unwritten = header;
  const write = (length) => {
    appendFileSync(path, unwritten.slice(0, length));
    unwritten = unwritten.slice(length);
  };
  function add(rows, hasBeenRead) {
    if (hasBeenRead && random.chance(0.003)) {
      write(unwritten.length);
      renameSync(path, `${path}-${20_240_000 + rotations++}`);
      unwritten = header;
    }
    unwritten += rows.map((row) => `${print(row)}\n`).join("");
    write(unwritten.length - random.below(20));
  }
  write(unwritten.length);
  return { source: path, add, finish: () => write(unwritten.length) };
}

/** Each gives what to import, and a way to add rows to it. */
const SOURCES = {
  csv: (folder, random) => textSource(join(folder, "feed.csv"), random, "At,Id,Tag,Price\n", Object.values),
  jsonl: (folder, random) => textSource(join(folder, "feed.jsonl"), random, "", JSON.stringify),
  rowlog(folder, random) {
    let files = 0;
    const next = () => new RowLogWriter(Events, join(folder, "logs", `${1000 + files++}.rowlog`), { flushEvery: 1 });
    mkdirSync(join(folder, "logs"));
    let log = next();
    async function add(rows) {
      log.transaction(() => rows.map((row) => log.append(row)));
      if (!random.chance(0.003)) return;
      await log.close();
      log = next();
    }
    return { source: join(folder, "logs"), add, finish: () => log.close() };
  },
  async nats(folder) {
    const [server] = await newServers(folder);
    await server.start();
    const { address, publish, connection } = await newStream([server]);
    const close = () => connection.close().then(() => server.kill());
    return { source: address, add: (rows) => publish(JSON.stringify(rows)), finish() {}, close };
  },
};

/** The kinds of source. */
export const KINDS = Object.keys(SOURCES);

/** A follower as a process of its own. */
export class Importer {
  constructor(path, source) {
    this.path = path;
    this.source = source;
  }

  start() {
    const flags = ["--follow", "--partition-by", "At"];
    this.child = spawn(process.execPath, [CLI, "import", this.path, "Events", this.source, ...flags]);
    this.said = "";
    this.child.stderr.on("data", (text) => {
      this.said += text;
    });
    this.exited = once(this.child, "close");
  }

  /** Kills it, or with SIGTERM has it stop, and checks that it had not failed by itself. */
  async stop(signal) {
    this.child.kill(signal);
    assert.deepEqual(await this.exited, signal === "SIGKILL" ? [null, signal] : [0, null], this.said);
  }

  /** What `read` makes of its table, if there is one yet. */
  async reading(read) {
    const db = await openDatabase(this.path);
    try {
      return (await db.info()).length === 0 ? undefined : await read(await db.table("Events"), db);
    } finally {
      await db.close();
    }
  }

  async count() {
    return (await this.reading((table) => table.count())) ?? 0;
  }

  /** Waits until it has this many rows, or has ended. */
  reaches(rows) {
    return eventually(async () => assert.ok(this.child.exitCode !== null || (await this.count()) >= rows, this.said));
  }

  /** Checks that it has the first `total` rows, each once, and in order within each day. */
  async check(total) {
    const expected = Int32Array.from({ length: total }, (_, id) => id).sort((a, b) => dayOf(a) - dayOf(b) || a - b);
    await this.reading(async (table, db) => {
      const { Id, Tag, Price } = await table.select("Id", "Tag", "Price").toColumns();
      assert.equal(Id.length, total, "rows were lost or repeated");
      const wrong = expected.findIndex((id, row) => {
        return Id[row] !== id || Tag[row] !== `t${id % 97}` || Price[row] !== (id < 1000 ? 100 : 100.5);
      });
      assert.equal(wrong, -1, `row ${wrong} should be ${expected[wrong]}, and is ${Id[wrong]}`);
      assert.deepEqual((await db.verify()).problems, []);
    });
  }
}

/** So many rows, from this one on. */
export const rowsFrom = (first, length) => Array.from({ length }, (_, row) => rowOf(first + row));

/** Returns the number of rows. */
export async function killImporter(folder, kind, rounds, seed = 1) {
  const random = randomFrom(seed);
  const { source, add, finish, close } = await SOURCES[kind](folder, random);
  const importer = new Importer(join(folder, "db"), source);
  let total = 0;
  let seen = 0;
  let isFeeding = true;
  const feeding = (async () => {
    for (; isFeeding; await sleep(5)) {
      const rows = rowsFrom(total, 1 + random.below(20));
      total += rows.length;
      await add(rows, seen > 0);
    }
    await finish();
  })();
  try {
    for (let round = 0; round < rounds; round++) {
      importer.start();
      // Some kills land in recovery, most between checkpoints, and some around the first of those.
      if (round === 0 || random.chance(0.8)) await importer.reaches(seen + 1);
      await sleep(random.below(random.chance(0.25) ? 1300 : 300));
      await importer.stop("SIGKILL");
      // Positions must outlive the locations that held them.
      if (round % 10 === 1) await importer.reading((_, db) => db.merge("Events", { before: "2000-01-01" }));
      const count = await importer.count();
      assert.ok(count >= seen && count <= total, `${count} rows of ${total} are there, after ${seen}`);
      seen = count;
    }
    importer.start();
    await importer.reaches(total + 1);
    isFeeding = false;
    await feeding;
    await importer.reaches(total);
    await importer.stop("SIGTERM");
    await importer.check(total);
    return total;
  } finally {
    isFeeding = false;
    importer.child.kill("SIGKILL");
    await feeding.finally(close);
  }
}
