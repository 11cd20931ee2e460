import { once } from "node:events";
import { request } from "node:http";
import { createClient as createSseClient } from "graphql-sse";
import { createClient } from "graphql-ws";
import { SubscriptionClient } from "subscriptions-transport-ws";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import WebSocket from "ws";
import { withHandlers } from "../handlers/with-handlers.ts";
import { ledger, payment, range } from "../indexing/ledger.ts";
import { makeBlock, makeChain, startReplayNode } from "../replay/index.ts";
import { startTestPlatform } from "../support/platform.ts";
import { eventually, makeBundle } from "../support/service-client.ts";

const ENTITIES =
  "enum Status { Active Filled } type Order @entity { id: ID! status: Status! } type Other @entity { id: ID! }";
/** A payment of N opens order N, one of 100 + N fills it, and one of 0 touches no order. */
const HANDLERS = `on.Paid(({ event: { amount }, meta }) =>
  amount === 0n ? Other.save({ id: meta.id }) : Order.save({ id: String(amount % 100n), status: amount < 100n ? "Active" : "Filled" }));`;
const HASURA = "acme/app/v1/graphql";

let node;
let platform;
let height = 1;
beforeAll(async () => {
  node = await startReplayNode({ blocks: makeChain([[payment(1)]]) });
  platform = await startTestPlatform(node.url, { api: { queryLimits: { subscriptionsPerClient: 40 } } });
  await platform.deploy(withHandlers(makeBundle(ledger()), ENTITIES, HANDLERS));
});
afterAll(() => Promise.all([platform.close(), node.close()]));

const urlOf = (path) => `${platform.url.replace("http", "ws")}/api/${path}`;

async function pay(amount) {
  node.append([makeBlock(++height, [payment(amount)])]);
  await platform.query("acme/app", `{ _meta(waitForHeight: ${height}) { status } }`);
}

function connect(path) {
  const client = createClient({
    url: urlOf(path),
    webSocketImpl: WebSocket,
    retryAttempts: 0,
    lazy: false,
    onNonLazyError() {},
  });
  onTestFinished(() => client.dispose());
  return client;
}

/** Gives a function for the data of each next event. */
function follow(client, query) {
  const events = client.iterate({ query });
  return Object.assign(async () => (await events.next()).value.data, { stop: () => events.return() });
}

test("an order that is filled leaves a live query, in each dialect and on each transport", async () => {
  const hasura = "subscription { Order(where: { status: { _eq: Active } }) { id } }";
  const native = "subscription { _live { Order(where: { status: { eq: Active } }) { nodes { id } } } }";
  const sse = createSseClient({ url: `${platform.url}/api/${HASURA}`, retryAttempts: 0 });
  onTestFinished(() => sse.dispose());
  const followers = [follow(connect(HASURA), hasura), follow(sse, hasura), follow(connect("acme/app"), native)];
  const nextIds = () =>
    Promise.all(
      followers.map(async (next) =>
        next().then((data) => (data.Order ?? data._live.Order.nodes).map(({ id }) => id).join()),
      ),
    );

  expect(await nextIds()).toEqual(["1", "1", "1"]);
  await pay(2);
  expect(await nextIds()).toEqual(["1,2", "1,2", "1,2"]);
  // This changes no answer, so it sends none.
  await pay(2);
  await pay(101);
  expect(await nextIds()).toEqual(["2", "2", "2"]);
});

test("a live query is not run for a block that changes only other tables", async () => {
  const next = follow(connect(HASURA), "subscription { Order_aggregate { aggregate { count } } }");
  await next();
  const lastRun = async () =>
    (
      await platform.sql`
    select max(query_start)::text as at from pg_stat_activity where datname = current_database() and query like 'select count(*)%"Order"%'`
    )[0].at;
  const before = await lastRun();
  expect(before).not.toBeNull();
  node.append([makeBlock(++height, [payment(0)])]);
  await platform.caughtUp("acme/app", height);
  expect(await lastRun()).toBe(before);
  await pay(3);
  expect((await next()).Order_aggregate.aggregate.count).toBe(3);
});

test("one connection carries queries, errors and 20 subscriptions, whose places are free again once they end", async () => {
  const client = connect("acme/app");
  expect(await follow(client, "{ Paid(first: 1) { nodes { amount } } }")()).toEqual({
    Paid: { nodes: [{ amount: "1" }] },
  });
  await expect(follow(client, "{ Nope }")()).rejects.toMatchObject([
    { extensions: { code: "GRAPHQL_VALIDATION_FAILED" } },
  ]);
  for (const _ of range(1, 3)) {
    const followers = range(1, 20).map(() => follow(client, "subscription { Paid(fromBlock: 0) { node { amount } } }"));
    expect(await Promise.all(followers.map((next) => next()))).toEqual(
      Array(20).fill({ Paid: { node: { amount: "1" } } }),
    );
    await Promise.all(followers.map(({ stop }) => stop()));
  }
});

test("the Hasura route also speaks subscriptions-transport-ws", async () => {
  const client = new SubscriptionClient(urlOf(HASURA), {}, WebSocket);
  onTestFinished(() => client.close());
  const counts = [];
  client
    .request({ query: 'subscription { Order(where: { id: { _eq: "9" } }) { id } }' })
    .subscribe({ next: ({ data }) => counts.push(data.Order.length) });
  await eventually(() => expect(counts).toEqual([0]));
  await pay(9);
  await eventually(() => expect(counts).toEqual([0, 1]));
});

test("a live query follows the switch to another deployment", async () => {
  const next = follow(connect(HASURA), "subscription { Other { id } }");
  await next();
  await platform.deploy(withHandlers(makeBundle(ledger()), ENTITIES, 'on.Paid(() => Other.save({ id: "new" }));'));
  expect(await next()).toEqual({ Other: [{ id: "new" }] });
});

test("a socket at a wrong address is refused, and an offer of HTTP/2 is answered as any request is", async () => {
  const [error] = await once(new WebSocket(urlOf("ACME"), "graphql-transport-ws"), "error");
  expect(error.message).toContain("404");
  const headers = { connection: "upgrade", upgrade: "h2c", "content-type": "application/json" };
  const [reply] = await once(
    request(`${platform.url}/api/acme/app`, { method: "POST", headers }).end('{"query":"{ __typename }"}'),
    "response",
  );
  expect([reply.statusCode, String(await reply.toArray())]).toEqual([200, '{"data":{"__typename":"Query"}}']);
});
