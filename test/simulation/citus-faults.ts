import { setTimeout as sleep } from "node:timers/promises";
import { openDatabase } from "@forc-index/postgres";
import { migrateDatabase } from "@forc-index/registry";
import { createCitusDatabase, moveSchema, portOf, startCitus } from "../citus/cluster.ts";
import { startTestPlatform } from "../support/platform.ts";
import { eventually } from "../support/service-client.ts";
import { PATIENCE_MS } from "./users.ts";

/** A cluster whose servers the seeds kill. */
export async function startCitusFaults() {
  const cluster = await startCitus();
  let turns = Promise.resolve();
  /** Setting up and tearing down are not what is tested, so no kill falls within them. */
  function inTurn(work) {
    const done = turns.then(work);
    turns = done.catch(() => {});
    return done;
  }
  const retrying =
    (call) =>
    (...given) =>
      eventually(() => call(...given), PATIENCE_MS);

  return {
    stop: () => inTurn(cluster.stop),
    /** Its management calls are tried again while a server is away, as a user would. */
    startPlatform: (nodeUrl) =>
      inTurn(async () => {
        const { url, drop } = await createCitusDatabase(cluster.urls);
        await migrateDatabase(url);
        const opened = openDatabase(url, 3);
        const platform = await startTestPlatform(nodeUrl, {
          database: { ...opened, url, close: () => opened.close().then(() => inTurn(drop)) },
        });
        async function request(...given) {
          const reply = await platform.request(...given);
          if (reply.status >= 500) throw new Error(JSON.stringify(reply));
          return reply;
        }
        return {
          ...platform,
          upload: retrying(platform.upload),
          deployments: retrying(platform.deployments),
          request: retrying(request),
        };
      }),
    kill(fault, random) {
      const server = fault === "kill the coordinator" ? cluster.coordinator : cluster.workers[random(2)];
      const delayMs = random(8);
      return inTurn(() => sleep(delayMs).then(server.kill).then(server.start));
    },
    async moveLive(platform, name) {
      await eventually(async () => {
        const [{ id }] = await platform.deployments(name);
        const port = await portOf(platform.sql, id);
        await inTurn(() => moveSchema(platform.sql, id, cluster.workers.find((each) => each.port !== port).port));
      }, PATIENCE_MS);
      return "move a schema";
    },
  };
}
