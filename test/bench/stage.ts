import { fork } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { openPool } from "@forc-index/postgres";
import { afterAll, expect } from "vitest";
import { startCli } from "../support/cli.ts";
import { createEmptyDatabase } from "../support/database.ts";
import { ADMIN_TOKEN, connectToService, makeBundle } from "../support/service-client.ts";
import { BASELINE_QUERY } from "./baseline-query.ts";
import { cpuSeconds, parentOf, peakMegabytes, timed, treeCpuSeconds } from "./measure.ts";
import { memoized } from "./memoized.ts";
import { settledPageQuery } from "./our-requests.ts";
import { EVENTS_PER_BLOCK, expectedSwaps, POOLS, workloadAbi } from "./workload.ts";

export const EVENTS = Number(process.env.BENCH_EVENTS ?? 1_000_000);

const cleanUps = [];
export const stopAtEnd = (cleanUp) => cleanUps.push(cleanUp);
afterAll(async () => {
  for (const cleanUp of cleanUps.toReversed()) await cleanUp();
});

/** Runs one of programs/ in a process of its own, and waits for its answer. */
export async function runProgram(name, request) {
  const child = fork(new URL(`programs/${name}.ts`, import.meta.url), {
    execArgv: ["--import", "tsx"],
    env: { ...process.env, NODE_ENV: "production" },
  });
  cleanUps.push(() => child.kill());
  async function ask(message) {
    child.send(message);
    const [answer] = await Promise.race([once(child, "message"), once(child, "exit")]);
    if (typeof answer !== "object" || answer === null) throw new Error(`${name} ended without an answer.`);
    return answer;
  }
  return { ...(await ask(request)), ask, pid: child.pid, stop: () => child.kill() };
}

/** The published command, on a database of its own unless it is given a stopped service's. */
export async function startService(nodeUrl, nodePid, flags = [], given = undefined, more = {}) {
  const database = given ?? (await createEmptyDatabase());
  const env = {
    DATABASE_URL: database.url,
    FORC_INDEX_ADMIN_TOKEN: ADMIN_TOKEN,
    FORC_INDEX_POLL_MS: undefined,
    FORC_INDEX_QUERY_REQUESTS_PER_CLIENT: "1000000",
    FORC_INDEX_QUERY_REQUESTS_PER_NAMESPACE: "1000000",
    FORC_INDEX_QUERY_SUBSCRIPTIONS_PER_CLIENT: "1000000",
    ...more.env,
  };
  const nodeFlags = process.env.BENCH_PROFILE ? ["--cpu-prof", `--cpu-prof-dir=${process.env.BENCH_PROFILE}`] : [];
  const { url, child, stop } = await startCli(["--fuel-node", nodeUrl, ...flags], { env, nodeFlags });
  const sql = openPool(database.url, { connections: 2 });
  cleanUps.push(() => Promise.all([stop(), sql.end()]).then(given ? undefined : database.drop));
  const client = connectToService(url);
  const [{ backend }] = await sql`select pg_backend_pid() as backend`;
  const postmaster = parentOf(backend);
  const readCpu = () => ({
    node: cpuSeconds(nodePid),
    service: treeCpuSeconds(child.pid),
    postgres: treeCpuSeconds(postmaster),
  });

  /** Runs something, and adds the CPU seconds that each part spent meanwhile to its result. */
  async function withCpu(work, { checkpoint = true } = {}) {
    if (checkpoint) await sql`checkpoint`;
    const before = readCpu();
    const result = await work();
    const cpu = Object.fromEntries(Object.entries(readCpu()).map(([part, seconds]) => [part, seconds - before[part]]));
    return { ...result, cpu };
  }

  async function untilCaughtUp(id) {
    // Straight from the registry, which disturbs the service least.
    for (;;) {
      const [row] = await sql`select built_revision, state, problem from forc_index.deployments where id = ${id}`;
      if (row.state === "failed") throw new Error(row.problem);
      if (row.built_revision !== null) return;
      await sleep(20);
    }
  }

  return {
    ...client,
    sql,
    stop,
    untilCaughtUp,
    withCpu,
    nodeUrl,
    database,
    databaseUrl: database.url,
    pid: child.pid,
    /** From the upload until every row and index is there: `{ seconds, cpu, id, schema }`. */
    timeDeploy: (bundle) =>
      withCpu(async () => {
        const { seconds, result: id } = await timed(async () => {
          const { deployment } = await client.upload(bundle);
          await untilCaughtUp(deployment);
          return deployment;
        });
        return { seconds, id, schema: `forc_index_${id}` };
      }),
  };
}

export async function countSwaps({ sql }, table) {
  const [totals] = await sql`select count(*)::int, sum(amount_in)::text as total from ${sql(table)}`;
  return totals;
}

export const workloadBundle = (identifier, ids = POOLS, rest = {}) =>
  makeBundle({ abi: workloadAbi, ids }, { identifier, ...rest });

/** Fills a table with the same columns and indexes as `like`, the baseline's way: `{ seconds, cpu, jsonBytes }`. */
export async function runBaseline(service, like, { abi, contracts, height, expected }) {
  const { sql, nodeUrl, databaseUrl } = service;
  await sql`create table baseline (like ${sql(like)} including all)`;
  const request = { nodeUrl, databaseUrl, abi, contracts, height };
  const run = await service.withCpu(() => runProgram("baseline-indexer", request));
  run.cpu.service = cpuSeconds(run.pid);
  run.stop();
  expect(await countSwaps(service, "baseline")).toEqual(expected);
  // Two indexers that share no code agree on every value.
  expect(await sql`table baseline except all table ${sql(like)} limit 1`).toEqual([]);
  await sql`drop table baseline`;
  return run;
}

/** A node with a generated chain of this many events. */
export const workloadNode = memoized(async (events) => {
  const height = Math.round(events / EVENTS_PER_BLOCK);
  const node = await runProgram("workload-node", { height });
  return { node, height, expected: expectedSwaps(height) };
});

/** A service that has backfilled acme/swaps from a workload of this many events, with what that took. */
export const backfilled = memoized(async (events) => {
  const { node, height, expected } = await workloadNode(events);
  await node.ask({ query: await settledPageQuery(node.url) });
  const service = await startService(node.url, node.pid);
  const first = await service.timeDeploy(workloadBundle("swaps"));
  expect(await countSwaps(service, `${first.schema}.Swap`)).toEqual(expected);
  return { ...service, ...first, height, expected, node, megabytes: peakMegabytes(service.pid) };
});

export const baseline = memoized(async (events) => {
  const stage = await backfilled(events);
  await stage.node.ask({ query: BASELINE_QUERY });
  return runBaseline(stage, `${stage.schema}.Swap`, { ...stage, abi: workloadAbi, contracts: POOLS });
});
