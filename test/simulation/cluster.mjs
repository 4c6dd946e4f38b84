// Two importers read one stream of a three-node cluster, while its leader and each of them are killed in turn.
import { join } from "node:path";
import { eventually, newServers, newStream } from "../ingest/nats-server.mjs";
import { Importer, rowsFrom } from "./kill-importer.mjs";

const ROWS_PER_MESSAGE = 500;

/** Checks that both end with all `total` rows, once and in order. Each of the three is killed `turns` times. */
export async function runCluster(folder, total, turns) {
  const servers = await newServers(folder, 3);
  let importers = [];
  let stream;
  try {
    await Promise.all(servers.map((server) => server.start()));
    stream = await newStream(servers);
    // Each is told of one server only, and learns of the others.
    importers = ["a", "b"].map((name, index) => new Importer(join(folder, name), `nats://${servers[index].host}/S`));
    for (const importer of importers) importer.start();
    const restart = (importer) => importer.stop("SIGKILL").then(() => importer.start());
    const killLeader = async () => {
      const leader = await eventually(async () => {
        const { cluster } = await stream.manager.streams.info("S");
        if (!cluster.leader || !cluster.replicas.every(({ current }) => current)) throw new Error("not yet whole");
        return servers.find(({ name }) => name === cluster.leader);
      });
      await leader.kill();
      return leader;
    };

    // Nobody is killed in the last stage, whose rows show that the importers are up and will hear a signal.
    const stages = 3 * turns + 2;
    let sent = 0;
    let down;
    for (let stage = 1; stage <= stages; stage++) {
      const before = sent;
      const victim = stage === 1 || stage === stages ? undefined : (stage - 2) % 3;
      const flowing = (async () => {
        for (; sent < (total * stage) / stages; sent += ROWS_PER_MESSAGE) {
          await stream.publish(
            rowsFrom(sent, ROWS_PER_MESSAGE)
              .map((row) => JSON.stringify(row))
              .join("\n"),
          );
        }
      })();
      await Promise.all(importers.map((importer) => importer.reaches(before + 1)));
      if (victim === 0) down = await killLeader();
      else if (victim !== undefined) await restart(importers[victim - 1]);
      await flowing;
      // The cluster is a server short until the next importer has been killed too.
      if (victim === 1) await down.start();
    }
    for (const importer of importers) {
      await importer.reaches(sent);
      await importer.stop("SIGTERM");
      await importer.check(sent);
    }
    return sent;
  } finally {
    for (const { child } of importers) child.kill("SIGKILL");
    await stream?.connection.close();
    await Promise.all(servers.map((server) => server.kill()));
  }
}
