import { checkLockRoom, type Sql } from "@forc-index/postgres";
import {
  countUnplaced,
  findDueDeployments,
  listCitusWorkers,
  listCurrentChains,
  listNetworks,
  listWorkers,
  readHeartbeats,
  readNamespaces,
  readStorageTotals,
  requestPlacement,
  tallyDeployments,
} from "@forc-index/registry";
import { type OperationsReply, operationsReply, placementReply } from "@forc-index/sdk";
import { networkProblem, queueProblem } from "../../operations/readiness.ts";
import { RequestError } from "../../request-error.ts";
import { defineChange, defineRead, type Management, type Route } from "../route.ts";

const WORKER_SILENCE_SECONDS = 30;
const HEAVIEST = 10;

async function describeNetworks(sql: Sql): Promise<OperationsReply["networks"]> {
  const tallies = await tallyDeployments(sql);
  return (await listNetworks(sql)).map((network) => ({
    name: network.name,
    height: network.height,
    problem: networkProblem(network),
    deployments: Object.fromEntries(
      tallies.filter((each) => each.network === network.name).map(({ status, count }) => [status, count]),
    ),
    sources: (network.sources ?? []).map(({ name, ranges, blocksPerSecond }) => ({
      name,
      blocksPerSecond,
      firstBlock: ranges[0]?.from ?? null,
    })),
  }));
}

async function describeQueues(sql: Sql): Promise<OperationsReply["queues"]> {
  const heartbeats = await readHeartbeats(sql);
  const due = (
    await Promise.all((await listCurrentChains(sql)).map((chain) => findDueDeployments(sql, { chain })))
  ).flat();
  return (["tip", "backfill"] as const).map((name) => ({
    name,
    waiting: due.filter(({ queue }) => queue === name).length,
    problem: queueProblem(name, heartbeats),
  }));
}

async function describeServers({ sql, replica }: Management): Promise<OperationsReply["servers"]> {
  const blank = { deployments: null, freeBytes: null, lagMs: null, problem: null };
  const servers: OperationsReply["servers"] = [
    { ...blank, name: "DATABASE_URL", role: "primary", deployments: await countUnplaced(sql) },
  ];
  if (replica) {
    const lagMs = replica.lagMs();
    const problem = lagMs === null ? "It is away or far behind, so the primary answers." : null;
    servers.push({ ...blank, name: "DATABASE_READ_URL", role: "replica", lagMs, problem });
  }
  for (const { host, port, schemas, freeBytes } of await listCitusWorkers(sql)) {
    const problem = freeBytes === null ? "It does not answer." : null;
    servers.push({ ...blank, name: `${host}:${port}`, role: "Citus worker", deployments: schemas, freeBytes, problem });
  }
  return servers;
}

async function findHeaviest(sql: Sql): Promise<OperationsReply["heaviest"]> {
  const all = (await readNamespaces(sql)).map(({ name, usage }) => ({ name, ...usage }));
  const measures = ["storageBytes", "handlerMsPerDay", "historyBytesPerDay", "queriesPerSecond"] as const;
  const firstBy = (measure: (typeof measures)[number]): typeof all =>
    all
      .filter((each) => each[measure] > 0)
      .sort((a, b) => b[measure] - a[measure])
      .slice(0, HEAVIEST);
  return [...new Set(measures.flatMap(firstBy))];
}

export const operationsRoutes: readonly Route[] = [
  defineRead({
    method: "get",
    path: "/operations",
    name: "getOperations",
    summary: "Show the networks, workers, queues, servers and heaviest namespaces",
    access: "operator",
    reply: operationsReply,
    async handle(_, management) {
      const { sql } = management;
      return {
        warnings: await checkLockRoom(sql),
        networks: await describeNetworks(sql),
        workers: (await listWorkers(sql)).map(({ secondsSinceSeen, startedAt, ...worker }) => ({
          ...worker,
          startedAt: startedAt.toISOString(),
          problem: secondsSinceSeen > WORKER_SILENCE_SECONDS ? `Silent for ${Math.round(secondsSinceSeen)} s.` : null,
        })),
        queues: await describeQueues(sql),
        servers: await describeServers(management),
        storage: await readStorageTotals(sql),
        heaviest: await findHeaviest(sql),
      };
    },
  }),
  defineChange({
    method: "post",
    path: "/operations/placement",
    name: "placeDeployments",
    summary: "Move the deployments that are on a Citus coordinator to its workers",
    access: "operator",
    reply: placementReply,
    async change(_, transaction) {
      const deployments = await requestPlacement(transaction);
      if (deployments !== undefined) return { deployments };
      throw new RequestError(
        409,
        "The database is not a Citus coordinator with workers.",
        "Add them with citus_add_node.",
      );
    },
  }),
];
