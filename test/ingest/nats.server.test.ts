import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { nkeyAuthenticator, nkeys } from "@nats-io/transport-node";
import { describe, expect, onTestFinished, test } from "vitest";
import { defineTable, RowLogWriter } from "../../src/index.js";
import { importFiles } from "../../src/ingest/import.js";
import { parseAddress } from "../../src/ingest/nats/address.js";
import { CLI, failureOf, scratch, start } from "../helpers.js";
import { workbench } from "./helpers.js";
import { newServers, newStream } from "./nats-server.mjs";

/** A database, and a server with the stream `S`. */
async function rig(flags = [], clientOptions = {}) {
  const bench = workbench();
  const [server] = await newServers(bench.folder, 1, flags);
  onTestFinished(() => server.kill());
  await server.start();
  const stream = await newStream([server], clientOptions);
  onTestFinished(() => stream.connection.close());
  const send = async (...numbers) => {
    for (const n of numbers) await stream.publish(`{"n":${n}}`);
  };
  const pull = (options, table = "T") => importFiles(bench.store, table, stream.address, options);
  return { bench, server, ...stream, send, pull };
}

test("messages of JSON in any shape and of row logs are imported once, up to the stream's end", async () => {
  const { bench, publish, pull } = await rig();
  expect(await pull()).toMatchObject({ rows: 0 });
  for (const text of ['{"n":1}', '{"n":1}\n', '[{"n":2},\n{"n":3}]', '{\n "n": 4\n}', '{"n":5}\r\n{"n":6}', "", "[]"]) {
    await publish(text);
  }
  expect(await pull()).toMatchObject({ rows: 7 });
  const log = new RowLogWriter(defineTable({ name: "L", columns: { n: "int32" } }), publish);
  for (const n of [7, 8]) {
    log.append({ n });
    await log.force();
  }
  await log.close();
  await publish('{"n":8.5}');
  expect(await pull()).toMatchObject({ rows: 3 });
  expect(await pull()).toMatchObject({ rows: 0 });
  expect(await bench.column("n")).toEqual([1, 1, 2, 3, 4, 5, 6, 7, 8, 8.5]);
});

test("a bad message stops the import before all of its rows, or is set aside", async () => {
  const { bench, publish, pull, send } = await rig();
  await send(1);
  for (const data of ['[{"n":2},{"n":"x"}]', '{"n":', Uint8Array.of(0xff), '{"n":3}']) await publish(data);
  const types = { n: "int32" };
  expect((await failureOf(() => pull({ types }))).message).toMatch(/\/S message 2, column "n": "x" is not/);
  expect(await bench.column("n")).toEqual([1]);
  const { rejectsFile } = await pull({ onError: "skip" });
  const rejects = readFileSync(rejectsFile, "utf8").trim().split("\n");
  expect([rejects.map((line) => JSON.parse(line).line), await bench.column("n")]).toEqual([
    [2, 3, 4],
    [1, 2, 3],
  ]);
});

test("messages that make no table are passed until one does", async () => {
  const { bench, publish, pull } = await rig();
  for (const text of ["", "{}", "hello"]) await publish(text);
  expect([await pull({ onError: "skip" }), bench.definition()]).toMatchObject([{ rejectedRows: 2 }, undefined]);
  await publish('{"n":1}');
  expect((await pull({ types: { later: "date" } })).notices.join()).toMatch(/"later", which no row has had yet/);
});

test("a stream that forgets what has been read is refused", async () => {
  const { address, bench, manager } = await rig();
  await manager.streams.add({ name: "SI", subjects: ["i"], retention: "interest" });
  expect((await failureOf(() => importFiles(bench.store, "T", `${address}I`))).message).toMatch(/retention/);
});

test("a shard has only its subjects, and does not mind losing messages of others that it has passed", async () => {
  const { bench, manager, publish, pull } = await rig();
  for (const [n, subject] of ["s.a.x", "s.b", "s.a.y", "s.b", "s.b"].entries()) await publish(`{"n":${n}}`, subject);
  await pull({ subject: "s.a.*" });
  await manager.streams.purge("S");
  await publish('{"n":5}', "s.a.x");
  await pull({ subject: "s.a.*" });
  expect(await bench.column("n")).toEqual([0, 2, 5]);
});

test("a server's limit on a fetch is kept to, and no consumer is left behind", async () => {
  const config = workbench().write("jetstream: { limits: { max_request_batch: 2 } }", "nats.conf");
  const { manager, pull, send } = await rig(["-c", config]);
  await send(1, 2, 3, 4, 5, 6, 7);
  expect(await pull()).toMatchObject({ rows: 7, warnings: [] });
  expect((await manager.streams.info("S")).state.consumer_count).toBe(0);
});

test("a follower waits for a stream to have room for its consumer", async () => {
  const { address, bench, manager, publish } = await rig();
  await manager.streams.add({ name: "S1", subjects: ["one"], max_consumers: 1 });
  await manager.consumers.add("S1", { durable_name: "other", ack_policy: "explicit" });
  await publish('{"n":1}', "one");
  const run = bench.follow([`${address}1`]);
  expect((await failureOf(() => importFiles(bench.store, "U", `${address}1`))).message).toMatch(/Raise that limit/);
  await manager.consumers.delete("S1", "other");
  await bench.reaches("n", [1]);
  expect(await run.stop()).toMatchObject({ rows: 1 });
});

test("a user who may not fetch is told so", async () => {
  const reader = '{ user: b, password: b, permissions: { publish: { deny: ["$JS.API.CONSUMER.MSG.NEXT.>"] } } }';
  const config = workbench().write(`authorization: { users: [{ user: a, password: a }, ${reader}] }`, "nats.conf");
  const { address, bench, send } = await rig(["-c", config], { user: "a", pass: "a" });
  await send(1);
  const { message } = await failureOf(() => bench.follow([address.replace("//", "//b:b@")]).done);
  expect(message).toMatch(/Permissions Violation.*MSG\.NEXT.*Allow this user/);
});

test("a subject that no message has is warned of, and a malformed one refused", async () => {
  const { pull, send } = await rig();
  await send(1);
  expect((await pull({ subject: "s.b" })).warnings).toEqual([expect.stringMatching(/no message.*"s\.b".*"s\.>"/)]);
  expect((await failureOf(() => pull({ subject: "s.>.a" }))).code).toBe("BAD_ARGUMENT");
});

test("a credentials file is read however its lines end, and a wrong file or port is refused at once", () => {
  const seed = Buffer.from(nkeys.createUser().getSeed()).toString();
  const block = (name, text) => `-----BEGIN ${name}-----\r\n${text}\r\n------END ${name}------`;
  const path = workbench().write(
    `${block("NATS USER JWT", "a.b.c")}\r\n\r\n${block("USER NKEY SEED", seed)}`,
    "u.creds",
  );
  const address = "nats://127.0.0.1/S";
  expect(parseAddress(address, { NATS_CREDS: path }).connection.authenticator("nonce")).toMatchObject({ jwt: "a.b.c" });
  const wrong = workbench().write("", "wrong");
  for (const variable of ["NATS_CREDS", "NATS_NKEY"]) {
    expect(() => parseAddress(address, { [variable]: wrong })).toThrow(`${variable} names does not hold`);
  }
  expect(() => parseAddress("nats://127.0.0.1:99999/S", {})).toThrow("is written");
});

describe("the import stops and says what is missing if the stream", () => {
  test("was purged past its position, and goes on when told to", async () => {
    const { bench, manager, pull, send } = await rig();
    await send(1, 2);
    await pull();
    await send(3, 4, 5);
    await manager.streams.purge("S", { seq: 5 });
    expect((await failureOf(pull)).message).toMatch(/purged.*messages 3 to 4.*--again/s);
    await pull({ again: true });
    await pull();
    expect(await bench.column("n")).toEqual([1, 2, 5]);
  });

  test.each([[[]], [[3, 4]], [[3, 4, 5]]])("was recreated with the messages %j", async (numbers) => {
    const { bench, create, manager, pull, send } = await rig();
    await send(1, 2);
    await pull();
    await manager.streams.delete("S");
    await create();
    await send(...numbers);
    expect((await failureOf(pull)).message).toMatch(/up to message 2, but it was deleted and recreated/);
    expect(await bench.column("n")).toEqual([1, 2]);
  });

  test("is recreated while it is followed", async () => {
    const { address, bench, create, manager, send } = await rig();
    const run = bench.follow([address]);
    await send(1);
    await bench.reaches("n", [1]);
    await manager.streams.delete("S");
    await create();
    await send(2, 3);
    expect((await failureOf(() => run.done)).message).toMatch(/recreated/);
  });
});

test("messages that were deleted from the middle are warned of", async () => {
  const { manager, pull, send } = await rig();
  await send(1, 2, 3);
  await manager.streams.deleteMessage("S", 2);
  expect(await pull()).toMatchObject({ rows: 2, warnings: [expect.stringMatching(/1 of messages 1 to 3/)] });
});

test("a follower waits for its server, and outlasts restarts that change the stream's time of creation", async () => {
  const { address, bench, manager, send, server } = await rig();
  await send(1);
  await server.kill("SIGINT");
  const run = bench.follow([address]);
  await run.says(/Trying again/);
  await server.start();
  await send(2);
  await bench.reaches("n", [1, 2]);
  await manager.streams.update("S", { description: "changed" });
  await server.kill("SIGINT");
  await server.start();
  await send(3);
  await bench.reaches("n", [1, 2, 3]);
  expect(await run.stop()).toMatchObject({ rows: 3 });
});

describe("the command", () => {
  const run = async ({ root }, address, env = {}, ...flags) => {
    const started = start([CLI, "import", root, "T", address, ...flags], { env: { PATH: process.env.PATH, ...env } });
    return [await started.exited, started.stderr];
  };

  test("takes a password from the address or the environment, and shows or stores it nowhere", async () => {
    const { address, bench, send } = await rig(["--user", "ann", "--pass", "s3cr@t"], { user: "ann", pass: "s3cr@t" });
    const as = (login) => address.replace("//", `//${login}@`);
    await send(1);
    const outcomes = [
      await run(bench, as("ann:s3crooked"), {}, "--follow"),
      await run(bench, `${as("ann:s3cr%40t")}.bad`),
      await run(bench, `${as("ann:s3cr%40t")}2`),
      await run(bench, as("ann:s3cr%40t")),
      await run(bench, address, { NATS_USER: "ann", NATS_PASSWORD: "s3cr@t" }),
    ];
    const expected = [
      [1, /credentials/],
      [1, /is written/],
      [1, /stream not found/],
      [0, /1 row/],
      [0, /0 rows/],
    ];
    expect(outcomes).toEqual(expected.map(([status, text]) => [status, expect.stringMatching(text)]));
    expect(outcomes + readFileSync(join(bench.root, "Main/Streams/T/default.stream"))).not.toContain("s3cr");
  });

  test("uses TLS with a client certificate and an NKey, and trusts no unknown authority", async () => {
    const files = workbench();
    const [cert, key] = ["cert.pem", "key.pem"].map((name) => join(scratch(), name));
    const request = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=test -addext";
    const names = "subjectAltName=IP:127.0.0.1,DNS:localhost";
    execFileSync("openssl", [...request.split(" "), names, "-out", cert, "-keyout", key], { stdio: "ignore" });
    const user = nkeys.createUser();
    const config = files.write(`authorization { users = [{ nkey: ${user.getPublicKey()} }] }`, "nats.conf");
    const { address, bench, send } = await rig(
      ["-c", config, "--tlsverify", "--tlscert", cert, "--tlskey", key, "--tlscacert", cert],
      { tls: { caFile: cert, certFile: cert, keyFile: key }, authenticator: nkeyAuthenticator(user.getSeed()) },
    );
    await send(1);
    const env = { NATS_CERT: cert, NATS_KEY: key, NATS_NKEY: files.write(user.getSeed(), "user.nk") };
    const secure = address.replace("nats:", "tls:");
    expect(await run(bench, secure, env, "--follow")).toEqual([1, expect.stringMatching(/NATS_CA/)]);
    expect(await run(bench, secure, { ...env, NATS_CA: cert })).toEqual([0, expect.stringMatching(/1 row/)]);
  });

  test("refuses to go on without TLS when it was asked for, and exits 0 at SIGTERM", async () => {
    const { address, bench, send } = await rig();
    expect(await run(bench, address.replace("nats:", "tls:"))).toEqual([1, expect.stringMatching(/scheme/)]);
    const follower = start([CLI, "import", bench.root, "T", address, "--follow"]);
    await send(1);
    await bench.reaches("n", [1]);
    follower.child.kill("SIGTERM");
    expect(await follower.exited).toBe(0);
  });
});
