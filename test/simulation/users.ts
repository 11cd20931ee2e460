import { setTimeout as sleep } from "node:timers/promises";
import { openPool } from "@forc-index/postgres";
import { expect } from "vitest";
import { eventually } from "../support/service-client.ts";
import { app, bundles, explorer, lateApp, total } from "./scenario.ts";

/** Several seeds run at once, beside the rest of the suite. */
export const PATIENCE_MS = 200_000;

/** What tenants and analysts do to a running service. `act` does one thing, and `settle` goes back to `bundles`. */
export function createUsers(platform, random, count, onTestFinished) {
  const holding = [];
  function hold(statement) {
    const sql = openPool(platform.databaseUrl, { connections: 1, settings: { lock_timeout: 2000 } });
    onTestFinished(() => sql.end({ timeout: 0 }));
    const ms = 200 + random(1300);
    const held = sql.begin("isolation level repeatable read", (holder) =>
      holder.unsafe(statement).then(() => sleep(ms)),
    );
    // It may not get its lock, or find its table dropped.
    holding.push(held.catch(() => {}));
  }
  const liveTable = async (name) => `forc_index_${(await platform.deployments(name))[0].id}."Paid"`;
  const actions = {
    redeploy: () => platform.upload([app, lateApp][random(2)]),
    reindex: () => platform.upload([app, total][random(2)], { reindex: true }),
    "add an index": () => platform.upload({ ...[app, total][random(2)], indexes: ["Paid.amount"] }),
    async "roll back"() {
      const hasPrevious = async (name) => (await platform.deployments(name)).some(({ role }) => role === "previous");
      const name = (await hasPrevious("acme/total")) ? "acme/total" : "acme/app";
      if (!(await hasPrevious(name))) {
        await platform.upload(lateApp, { reindex: true });
        await eventually(async () => expect(await hasPrevious(name)).toBe(true), PATIENCE_MS);
      }
      expect((await platform.request("POST", `/indexers/${name}/rollback`)).status).toBe(200);
    },
    async remove() {
      expect((await platform.request("DELETE", "/indexers/explorer/app")).status).toBe(204);
      await platform.upload(explorer);
    },
    "stop and resume": async () => {
      for (const verb of ["stop", "resume"]) await platform.request("POST", `/indexers/acme/sparse/${verb}`);
    },
    "hold a view": () => hold(`table "acme.${["app", "total"][random(2)]}"."Paid"`),
    "lock a table": async () =>
      hold(`lock ${await liveTable(["acme/app", "acme/total"][random(2)])} in exclusive mode`),
  };
  const names = Object.keys(actions);
  return {
    act: () => actions[count(names[random(names.length)])](),
    async settle() {
      await Promise.all(holding);
      for (const bundle of bundles) await platform.upload(bundle);
    },
  };
}

/** Checks that each reply is all of the blocks up to its height, which never falls. `sums` are by height. */
export function startReader(platform, sums, { everyMs = 400, mayBeAway = false } = {}) {
  let isReading = true;
  const query = `{ _meta { indexedHeight } Paid { aggregate { sum { amount } } } Total { nodes { sum } } }`;
  const reading = (async () => {
    for (let before = 0; isReading; await sleep(everyMs)) {
      const { _meta, Paid, Total } = await platform.query("acme/total", query).catch((error) => {
        if (mayBeAway && error.message.includes("UNAVAILABLE")) return {};
        throw error;
      });
      if (!_meta) continue;
      const sum = String(sums[_meta.indexedHeight]);
      expect([Paid.aggregate.sum.amount, Total.nodes[0]?.sum ?? "0"]).toEqual([sum, sum]);
      expect(_meta.indexedHeight).toBeGreaterThanOrEqual(before);
      before = _meta.indexedHeight;
    }
  })();
  reading.catch(() => {});
  return () => {
    isReading = false;
    return reading;
  };
}
