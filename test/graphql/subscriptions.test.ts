import { once } from "node:events";
import { request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { createClient } from "graphql-sse";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { field, place, startPlatform, table } from "./service.ts";
import { swap, swapAt, swapsIn } from "./swaps.ts";

const platform = await startPlatform();
afterAll(() => platform.close());
const [server, otherServer] = [await platform.startServer(), await platform.startServer()];
const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 20 });
const range = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);

/** Subscribes with graphql-sse, and resolves once the server has accepted. */
async function follow(target, path, args = "", wrap = (inner) => inner) {
  const seen = { amounts: [], cursors: [], error: undefined, ended: false };
  await new Promise((connected) => {
    const client = createClient({ url: target.url(path), retryAttempts: 0, on: { connected } });
    const query = `subscription { ${wrap(`Swap${args && `(${args})`} { cursor node { amount } }`)} }`;
    const end = () => {
      seen.ended = true;
      connected();
    };
    const next = ({ data, errors }) => {
      if (errors) seen.error = `${errors[0].extensions.code}: ${errors[0].message}`;
      const edge = data?.Swap ?? data?.amm.Swap;
      if (!edge) return;
      seen.amounts.push(Number(edge.node.amount));
      seen.cursors.push(edge.cursor);
    };
    seen.stop = client.subscribe({ query }, { next, complete: end, error: end });
  });
  onTestFinished(seen.stop);
  return seen;
}

test("new rows that pass the filter arrive, at an indexer's address and at its namespace's", async () => {
  const amm = await platform.deploy("one/amm", [swap]);
  await amm.commit(1, swapsIn(1, 1, 20));
  const large = await follow(server, "one/amm", "where: { amount: { gte: 10, ne: 22 } }");
  const all = await follow(server, "one", "fromBlock: 1", (inner) => `amm { ${inner} }`);
  await amm.commit(2, swapsIn(2, 5, 10));
  await amm.commit(3, swapsIn(3, 21, 23));
  await eventually(() => expect(large.amounts).toEqual([10, 21, 23]));
  await eventually(() => expect(all.amounts).toEqual([...range(1, 20), ...range(5, 10), 21, 22, 23]));
});

test("with more indexers than schemas are kept for, a subscriber's rows build none again", async () => {
  const modelOf = vi.fn(({ json }) => json);
  const cramped = await platform.startServer({ limits: { cachedColumns: 2 }, modelOf });
  const followed = [];
  for (const path of ["many/a", "many/b", "many/c"]) {
    followed.push({ deployment: await platform.deploy(path, [swap]), seen: await follow(cramped, path) });
  }
  for (const height of [1, 2]) {
    for (const { deployment, seen } of followed) {
      await deployment.commit(height, swapsIn(height, height, height));
      await eventually(() => expect(seen.amounts).toEqual(range(1, height)));
    }
  }
  expect(modelOf).toHaveBeenCalledTimes(3);

  expect(await cramped.query("many/a", "{ Swap { totalCount } }")).toEqual({ Swap: { totalCount: 2 } });
  expect(modelOf).toHaveBeenCalledTimes(4);
});

test("it resumes on another server with no gap or repeat, while rows arrive", async () => {
  const amm = await platform.deploy("two/amm", [swap]);
  await amm.commit(0, swapsIn(0, 1, 450));
  const newest =
    "{ Swap(where: { amount: { lte: 10 } }, orderBy: { _block_height: DESC }) { pageInfo { startCursor } } }";
  let after = (await server.query("two/amm", newest)).Swap.pageInfo.startCursor;
  const writing = (async () => {
    for (const height of range(1, 30)) await amm.commit(height, swapsIn(height, 441 + height * 10, 450 + height * 10));
  })();
  const amounts = [];
  for (const [turn, count] of [7, 420, 50, 63, 200].entries()) {
    const seen = await follow(turn % 2 ? otherServer : server, "two/amm", `after: "${after}"`);
    await eventually(() => expect(seen.amounts.length).toBeGreaterThanOrEqual(count));
    seen.stop();
    amounts.push(...seen.amounts.slice(0, count));
    after = seen.cursors[count - 1];
  }
  await writing;
  expect(amounts).toEqual(range(11, 750));
});

test("it carries on across a switch and a lost database connection, and says why it cannot", async () => {
  const first = await platform.deploy("three/amm", [swap]);
  const seen = await follow(server, "three/amm");
  await first.commit(1, swapsIn(1, 1, 2));
  await eventually(() => expect(seen.amounts).toEqual([1, 2]));

  const second = await platform.deploy("three/amm", [swap]);
  await second.commit(1, swapsIn(1, 1, 2));
  await second.commit(2, swapsIn(2, 3, 3));
  await second.promote();
  await eventually(() => expect(seen.amounts).toEqual([1, 2, 3]));
  // Block 3 tells the subscriber a cursor, which the lost connection leaves out of date.
  for (const height of [3, 4]) {
    await platform.sql`select pg_terminate_backend(pid) from pg_stat_activity
      where datname = current_database() and application_name = 'queries' and ${height === 4}`;
    await second.commit(height, swapsIn(height, height + 1, height + 1));
    await eventually(() => expect(seen.amounts).toEqual(range(1, height + 1)));
  }

  const third = await platform.deploy("three/amm", [table("Swap", field("size", "U64"))]);
  await third.commit(5, { Swap: [{ ...place(5), size: "5" }] });
  await third.promote();
  await eventually(() => expect(seen.ended).toBe(true));
  expect(seen.error).toMatch(/^DEPLOYMENT_CHANGED.*"amount"/);
});

test("it ends with the reason when the chain is another, the indexer is removed or the service stops", async () => {
  await platform.deploy("four/amm", [swap]);
  const reset = await follow(server, "four/amm");
  await platform.startChain();
  const next = await platform.deploy("four/amm", [swap]);
  await next.promote();
  await eventually(() => expect(reset.error).toMatch(/^DEPLOYMENT_CHANGED.*another chain/));

  const stopping = await platform.startServer();
  const [removed, stopped] = [await follow(server, "four/amm"), await follow(stopping, "four/amm")];
  await stopping.stopRoutes();
  await eventually(() => expect(stopped).toMatchObject({ ended: true, error: expect.stringMatching(/^UNAVAILABLE/) }));
  await next.remove();
  await eventually(() => expect(removed).toMatchObject({ ended: true, error: expect.stringMatching(/^NOT_FOUND/) }));
});

test("subscribers hold no connection, are limited in number, and free their places", async () => {
  const amm = await platform.deploy("five/amm", [swap]);
  const small = await platform.startServer({ limits: { connections: 1, subscriptionsPerClient: 20 } });
  const many = await Promise.all(range(1, 20).map(() => follow(small, "five/amm")));
  const refused = await follow(small, "five/amm");
  await eventually(() => expect(refused.ended).toBe(true));
  expect(await small.refusal("five/amm", "subscription { Swap { cursor } }")).toMatch(
    /^RATE_LIMITED.*20 subscriptions/,
  );
  await amm.commit(1, swapsIn(1, 1, 1));
  await eventually(() => expect(many.map(({ amounts }) => amounts)).toEqual(Array(20).fill([1])));
  many[0].stop();
  const wait = "{ _meta(waitForHeight: 1) { indexedHeight } }";
  await eventually(async () => expect(await small.query("five/amm", wait)).toEqual({ _meta: { indexedHeight: 1 } }));
  expect(await small.query("five/amm", wait)).toEqual({ _meta: { indexedHeight: 1 } });
});

test("rows are not read for a subscriber that is not reading", async () => {
  const amm = await platform.deploy("six/amm", [swap]);
  const memo = "x".repeat(10_000);
  await amm.commit(1, { Swap: range(0, 1999).map((index) => swapAt(1, index, index, { memo })) });
  const query = encodeURIComponent("subscription { Swap(fromBlock: 0) { node { amount memo } } }");
  const [response] = await once(request(`${server.url("six/amm")}?query=${query}`).end(), "response");
  expect(response.headers["content-type"]).toBe("text/event-stream");
  await sleep(1500);
  // No buffer holds 20 MB, so a server that waits for its client has yet to read the last row, and sees this change.
  await platform.sql.unsafe(`update forc_index_${amm.id}."Swap" set memo = 'late' where amount = 1999`);
  let tail = "";
  for await (const piece of response) {
    tail = (tail + piece).slice(-25_000);
    if (/"1999","memo":".{4}/.test(tail)) break;
  }
  expect(/"1999","memo":"(.{4})/.exec(tail)[1]).toBe("late");
});

test("a query can wait for a block, holding no connection, through a switch", async () => {
  const amm = await platform.deploy("seven/amm", [swap]);
  const small = await platform.startServer({ limits: { connections: 1 } });
  const wait = (height) => `{ Swap { totalCount } _meta(waitForHeight: ${height}) { indexedHeight } }`;
  const [soon, later, never] = [
    small.query("seven/amm", wait(5)),
    small.query("seven/amm", wait(8)),
    small.refusal("seven/amm", wait(99)),
  ];
  await amm.commit(4, swapsIn(4, 1, 1));
  expect(await small.query("seven/amm", "{ Swap { totalCount } }")).toEqual({ Swap: { totalCount: 1 } });
  await amm.commit(5, swapsIn(5, 2, 2));
  expect(await soon).toEqual({ Swap: { totalCount: 2 }, _meta: { indexedHeight: 5 } });
  const next = await platform.deploy("seven/amm", [swap]);
  await next.commit(8, swapsIn(8, 1, 3));
  await next.promote();
  expect(await later).toEqual({ Swap: { totalCount: 3 }, _meta: { indexedHeight: 8 } });

  const impatient = await platform.startServer({ limits: { heightTimeoutMs: 50 } });
  expect(await impatient.refusal("seven/amm", wait(9))).toMatch(/^HEIGHT_NOT_REACHED.*at block 8. Ask again/);
  await next.stop();
  expect(await never).toMatch(/^HEIGHT_NOT_REACHED.*STOPPED/);
});

test("a selective subscription from block 0 goes through the table in steps", async () => {
  const amm = await platform.deploy("steps/amm", [swap]);
  await amm.commit(300, { Swap: range(1, 300).map((height) => swapAt(height, 0, height)) });
  // Each row costs the filter 5 ms, so one statement for them all would be over its time.
  await platform.sql.unsafe(`alter table forc_index_${amm.id}."Swap" rename to stored;
    create function slowly(n numeric) returns numeric stable language plpgsql as 'begin perform pg_sleep(0.005); return n; end';
    create view forc_index_${amm.id}."Swap" as select _id, slowly(amount) as amount from forc_index_${amm.id}.stored`);
  const stepping = await platform.startServer({ limits: { maxPageSize: 4, statementTimeoutMs: 1000 } });
  const seen = await follow(stepping, "steps/amm", "fromBlock: 0, where: { amount: { in: [21, 22, 299] } }");
  await eventually(() => expect(seen.error ?? seen.amounts).toEqual([21, 22, 299]));
});
