import type { Sql } from "@forc-index/postgres";
import { listNetworks, readHeartbeats, readStorageTotals, tallyDeployments } from "@forc-index/registry";
import { Gauge, Registry } from "prom-client";

const STATUSES = ["SYNCING", "LIVE", "COMPLETED", "STALLED", "STOPPED", "HELD", "FAILED"];

/** What the database says of the whole service, and so the same on every process. No label names a tenant. */
export async function readServiceMetrics(sql: Sql): Promise<string> {
  const [networks, heartbeats, tallies, storage] = await Promise.all([
    listNetworks(sql),
    readHeartbeats(sql),
    tallyDeployments(sql),
    readStorageTotals(sql),
  ]);
  const registry = new Registry();
  const gauge = (name: string, help: string, ...labelNames: string[]): Gauge =>
    new Gauge({ name: `forc_index_${name}`, help, labelNames, registers: [registry] });

  const height = gauge("chain_height", "The newest block that the node has.", "network");
  const silence = gauge("follower_silence_seconds", "Since the follower last reported.", "network");
  const trouble = gauge("network_problem", "1 while the node's blocks cannot be read.", "network");
  const deployments = gauge("deployments", "Live and pending deployments.", "network", "status");
  for (const network of networks) {
    if (network.height !== null) height.labels(network.name).set(network.height);
    silence.labels(network.name).set(network.secondsSinceSeen);
    trouble.labels(network.name).set(network.problem === null ? 0 : 1);
    for (const status of STATUSES) deployments.labels(network.name, status).set(0);
  }
  for (const { network, status, count } of tallies) deployments.labels(network, status).set(count);

  const queue = gauge("queue_silence_seconds", "Since a probe last made its way through the lane.", "lane");
  for (const [lane, seconds] of heartbeats) queue.labels(lane).set(seconds);
  const bytes = gauge("storage_bytes", "Of the archive, and of all deployments' tables.", "kind");
  for (const [kind, size] of Object.entries(storage)) bytes.labels(kind).set(size);
  return await registry.metrics();
}
