import { setTimeout as sleep } from "node:timers/promises";
import { createClient } from "graphql-ws";
import { expect, onTestFinished, test } from "vitest";
import WebSocket from "ws";
import { ledger, payment, range } from "../indexing/ledger.ts";
import { startNode } from "../indexing/start-service.ts";
import { makeBlock, makeChain } from "../replay/index.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { figure, median, percentile, report } from "./measure.ts";
import { startService } from "./stage.ts";

const [CLIENTS, QUERIES] = [1000, 10];
const [WARM_UP_BLOCKS, BLOCKS] = [5, 20];

test("live queries: from a block on the node to 1,000 clients of 10 queries", async () => {
  const node = await startNode(makeChain([[payment(1)]]));
  const service = await startService(node.url);
  onTestFinished(() => service.stop());
  await service.deploy(makeBundle(ledger()));
  const url = `${service.url.replace("http", "ws")}/api/acme/app/v1/graphql`;
  const appended = [];
  const delays = range(0, 1 + WARM_UP_BLOCKS + BLOCKS).map(() => []);
  for (const number of range(1, CLIENTS)) {
    const client = createClient({ url, webSocketImpl: WebSocket, retryAttempts: 0 });
    onTestFinished(() => client.dispose());
    const query = `subscription { Paid(order_by: { _id: desc }, limit: ${1 + (number % QUERIES)}) { amount } }`;
    const next = ({ data }) => delays[data.Paid[0].amount].push(performance.now() - appended[data.Paid[0].amount]);
    client.subscribe({ query }, { next, error() {}, complete() {} });
    if (number % 100 === 0) await eventually(() => expect(delays[1]).toHaveLength(number));
  }

  // Postgres takes up to 10 s to publish an idle session's counts.
  const countReads = async () => {
    await sleep(11_000);
    return (
      await service.sql`select (seq_scan + idx_scan)::int as reads from pg_stat_user_tables where relname = 'Paid'`
    )[0].reads;
  };
  const readsBefore = await countReads();
  for (const height of range(2, delays.length - 1)) {
    appended[height] = performance.now();
    node.append([makeBlock(height, [payment(height)])]);
    await sleep(1000);
    await eventually(() => expect(delays[height]).toHaveLength(CLIENTS));
  }
  const timed = delays.slice(-BLOCKS).flat();
  report(
    "Statements on the table for each block",
    figure(((await countReads()) - readsBefore) / (WARM_UP_BLOCKS + BLOCKS)),
  );
  report("Block to client at p95", `${figure(percentile(timed, 0.95))} ms (median ${figure(median(timed))} ms)`);
});
