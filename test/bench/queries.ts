import { expect, test } from "vitest";
import { range } from "../indexing/ledger.ts";
import { buildAbi } from "../support/abi-builder.ts";
import { makeBundle } from "../support/service-client.ts";
import { asking, latencies, requestsPerSecond } from "./load.ts";
import { figure, report, timed } from "./measure.ts";
import { backfilled, EVENTS, runProgram } from "./stage.ts";
import { TRADERS } from "./workload.ts";

const NODES = "nodes { asset_in amount_in amount_out trader { variant bits } _block_height _timestamp _tx_id }";
/** The 20 busiest traders, who have a full page at either size. */
const trader = (use) => ({ trader: TRADERS[use % 20] });

/** A variable that the query does not use keeps it out of the reply cache. */
const unrepeated = (use) => ({ ...trader(use), use });

const ourQuery = ({ url }, paging, variablesFor = unrepeated) =>
  asking(
    `${url}/api/acme/swaps`,
    `query ($trader: Bytes32!) { Swap(where: { trader: { bits: { eq: $trader } } }, ${paging}) { ${NODES} } }`,
    variablesFor,
  );

test("queries: a filtered page against plain yoga", async () => {
  const stage = await backfilled(EVENTS);
  const plain = await runProgram("plain-graphql", { databaseUrl: stage.databaseUrl, table: `${stage.schema}.Swap` });
  const asks = [
    ourQuery(stage, "first: 20"),
    asking(plain.url, `query ($trader: String!) { Swap(trader: $trader, first: 20) { ${NODES} } }`, trader),
    asking(
      `${stage.url}/api/acme/swaps/v1/graphql`,
      `query ($trader: String!) { Swap(where: { trader: { bits: { _eq: $trader } } }, limit: 20) ${NODES.slice("nodes".length)} }`,
      unrepeated,
    ),
    ourQuery(stage, "first: 20", trader),
  ];
  const [ourReply, theirReply, hasuraReply] = await Promise.all(asks.map(async (ask) => JSON.parse(await ask())));
  expect(ourReply.data.Swap.nodes).toHaveLength(20);
  expect(ourReply).toEqual(theirReply);

  expect(hasuraReply.data.Swap.map(({ _tx_id }) => _tx_id)).toEqual(
    theirReply.data.Swap.nodes.map(({ _tx_id }) => _tx_id),
  );

  const [ours, theirs, hasura, repeated] = await requestsPerSecond(asks);

  plain.stop();
  report(
    "A filtered 20-row query against plain yoga",
    `${figure(ours / theirs)}× (${figure(ours)} and ${figure(theirs)} requests/s)`,
  );
  report(
    "  When 20 queries repeat, against plain yoga",
    `${figure(repeated / theirs)}× (${figure(repeated)} requests/s)`,
  );
  report("  The same in Hasura's dialect, against ours", `${figure(hasura / ours)}×`);
});

test.for(["first: 20", "last: 20"])("queries: %s at ten times the rows", async (paging) => {
  const asks = [ourQuery(await backfilled(EVENTS / 10), paging), ourQuery(await backfilled(EVENTS), paging)];
  for (const ask of asks) expect(JSON.parse(await ask()).data.Swap.nodes).toHaveLength(20);
  const [small, large] = await latencies(asks);
  report(
    `Latency of ${paging} at 10 times the rows`,
    `${figure(large / small)}× (${figure(small)} ms, ${figure(large)} ms)`,
  );
});

test("queries: beside the first one to a very large bundle", async () => {
  const stage = await backfilled(EVENTS / 10);
  const fields = Object.fromEntries(range(1, 40).map((at) => [`field_${at}`, "u64"]));
  const structs = Object.fromEntries(range(1, 400).map((at) => [`Event${at}`, fields]));
  const abi = buildAbi({ structs, logs: Object.keys(structs), functions: {} });
  await stage.upload(makeBundle({ abi, ids: [TRADERS[0]], startBlock: 2 ** 30 }, { identifier: "large" }));
  const ask = ourQuery(stage, "first: 20");
  await ask();
  let [isAnswered, longest] = [false, 0];
  const large = timed(() => stage.query("acme/large", "{ Event1 { totalCount } }")).finally(() => {
    isAnswered = true;
  });
  while (!isAnswered) longest = Math.max(longest, (await timed(ask)).seconds);
  const first = (await large).seconds;
  report(
    "Another's longest wait, against that query's time",
    `${figure(longest / first)}× (${figure(longest)} s, ${figure(first)} s)`,
  );
});
