// Real NATS servers on loopback, on ports that were free.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { jetstreamManager } from "@nats-io/jetstream";
import { connect } from "@nats-io/transport-node";

export async function freePorts(count) {
  const listeners = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(listeners.map((listener) => once(listener, "listening")));
  const ports = listeners.map((listener) => listener.address().port);
  await Promise.all(listeners.map((listener) => once(listener.close(), "close")));
  return ports;
}

class Server {
  #child;

  constructor(folder, name, port, flags) {
    this.name = name;
    this.host = `127.0.0.1:${port}`;
    this.flags = ["-js", "-a", "127.0.0.1", "-p", `${port}`, "-n", name, "-sd", join(folder, name), ...flags];
  }

  async start() {
    const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
    const child = spawn("nats-server", this.flags, { env, stdio: ["ignore", "ignore", "pipe"] });
    this.#child = child;
    let log = "";
    await new Promise((resolve, reject) => {
      child.on("error", reject).on("exit", () => reject(new Error(`nats-server ended: ${log}`)));
      child.stderr.on("data", (text) => {
        log = log.slice(-2000) + text;
        if (log.includes("Server is ready")) resolve();
      });
    });
  }

  async kill(signal = "SIGKILL") {
    if (this.#child?.kill(signal)) await once(this.#child, "exit");
  }
}

/** Servers that keep their data under `folder` and, if there are several, form a cluster. They are not yet started. */
export async function newServers(folder, count = 1, flags = []) {
  const ports = await freePorts(2 * count);
  const routes = ports.slice(count).map((port) => `nats://127.0.0.1:${port}`);
  return routes.map((route, index) => {
    const cluster = count > 1 ? ["--cluster_name", "test", "--cluster", route, "--routes", routes.join()] : [];
    return new Server(folder, `n${index}`, ports[index], [...cluster, ...flags]);
  });
}

/** Tries until it works, as it will once the servers have a leader. */
export async function eventually(work) {
  for (const deadline = Date.now() + 90_000; ; await sleep(50)) {
    try {
      return await work();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

/** A client of these servers, with a new stream `S` on the subjects `s.>`. */
export async function newStream(servers, options = {}) {
  const hosts = servers.map(({ host }) => host);
  const connection = await connect({ servers: hosts, maxReconnectAttempts: -1, reconnectTimeWait: 50, ...options });
  const manager = await jetstreamManager(connection, { checkAPI: false, timeout: 2000 });
  const client = manager.jetstream();
  const create = () =>
    eventually(() => manager.streams.add({ name: "S", subjects: ["s.>"], num_replicas: hosts.length }));
  await create();
  let count = 0;
  /** Stores a message once, however often that has to be tried. */
  const publish = (data, subject = "s.a") => {
    const msgID = `${count++}`;
    return eventually(() => client.publish(subject, data, { msgID, timeout: 2000 }));
  };
  return { connection, manager, create, publish, address: `nats://${hosts}/S` };
}
