import { appendSegments, Segment } from "@forc-index/archive";
import {
  advanceQuietCursors,
  commitSlice,
  findDueDeployments,
  postponeDeployment,
  readProgress,
} from "@forc-index/registry";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { startPlatform } from "../graphql/service.ts";
import { amountsOf, ledger, payment, range } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { makeBlock, makeChain, makeId } from "../replay/index.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { shows, untilWaiting } from "./sessions.ts";

const registry = await startPlatform();
afterAll(registry.close);
const { sql } = registry;
let names = 0;

/** A new chain with nothing archived, and no worker: the test moves the cursors. */
async function startChain() {
  await registry.startChain();
  const [{ chain }] = await sql`select chain from forc_index.networks`;
  let height = -1;
  await advanceQuietCursors(sql, chain);
  return {
    chain,
    async deploy(contract) {
      const { id } = await registry.deploy(`acme/app${names++}`, []);
      await sql`insert into forc_index.deployment_contracts values (${id}, ${Buffer.from(makeId(contract).slice(2), "hex")})`;
      return id;
    },
    /** One segment of blocks, each given as the contracts that did something in it. */
    async archive(...blocks) {
      const segment = new Segment();
      for (const contracts of blocks) {
        const receipts = contracts.map((name, index) => ({
          type: "RETURN",
          index,
          contractId: makeId(name),
          value: "0",
        }));
        const transactions = [{ id: makeId("transaction"), index: 0, succeeded: true, receipts }];
        segment.add({ height: ++height, id: makeId("block"), time: 0, transactions });
      }
      await appendSegments(sql, chain, [segment.pack(chain)]);
    },
  };
}
const heightOf = async (id) => (await readProgress(sql, id)).indexedHeight;

test("no cursor passes a block in which its contract did something, and all reach the tip", async () => {
  const contracts = ["a", "b", "c"];
  const step = fc.oneof(
    fc.record({ blocks: fc.array(fc.subarray(contracts, { maxLength: 1 }), { minLength: 1, maxLength: 3 }) }),
    fc.record({ advance: fc.constantFrom(1, 3) }),
    fc.record({ index: fc.nat(2) }),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 10, maxLength: 25 }), async (steps) => {
      const { chain, deploy, archive } = await startChain();
      const ids = [];
      for (const contract of contracts) ids.push(await deploy(contract));
      const blocks = [[]];
      await archive([]);
      const indexed = ids.map(() => []);
      const activeUpTo = (place, last) => range(0, last).filter((height) => blocks[height].includes(contracts[place]));

      for (const step of [...steps, { advance: 1 }, ...range(0, 2).map((index) => ({ index }))]) {
        if (step.blocks) await archive(...step.blocks).then(() => blocks.push(...step.blocks));
        if (step.advance) await Promise.all(range(1, step.advance).map(() => advanceQuietCursors(sql, chain)));
        const due = (await findDueDeployments(sql, { chain })).find(({ id }) => id === ids[step.index]);
        if (due) {
          expect(await commitSlice(sql, due.id, { from: due.nextBlock, to: due.archivedTo, writers: [] })).toBe(true);
          indexed[step.index].push(
            ...activeUpTo(step.index, due.archivedTo).filter((height) => height >= due.nextBlock),
          );
        }
        for (const [place, id] of ids.entries()) expect(indexed[place]).toEqual(activeUpTo(place, await heightOf(id)));
      }
      for (const id of ids) expect(await heightOf(id)).toBe(blocks.length - 1);
    }),
    { numRuns: 10 },
  );
});

test("of two workers that move quiet cursors at once, the one with the older view does nothing", async () => {
  const { chain, deploy, archive } = await startChain();
  await deploy("sleeper");
  await archive([]);
  await advanceQuietCursors(sql, chain);
  await archive([]);
  const newcomer = await deploy("newcomer");

  let second;
  await sql.begin(async (first) => {
    // The first makes the newcomer idle. The second cannot see that, and would take it past its block.
    await advanceQuietCursors(first, chain);
    await archive(["newcomer"]);
    second = advanceQuietCursors(sql, chain);
    await untilWaiting(sql, "idle_cursors");
  });
  await second;

  expect(await heightOf(newcomer)).toBe(1);
  await advanceQuietCursors(sql, chain);
  expect(await findDueDeployments(sql, { chain })).toMatchObject([{ id: newcomer, nextBlock: 2 }]);
});

test("a slice is refused unless it starts at the cursor, quiet blocks included", async () => {
  const { chain, deploy, archive } = await startChain();
  const id = await deploy("a");
  await archive([], [], []);
  await advanceQuietCursors(sql, chain);

  const commit = (from) => commitSlice(sql, id, { from, to: 5, writers: [] });
  expect([await commit(0), await commit(4), await commit(3), await commit(3)]).toEqual([false, false, true, false]);
});

test("an error that came just as the cursor moved does not leave an idle indexer stalled", async () => {
  const { node, platform } = await startService(makeChain([[]]));
  await platform.deploy(makeBundle(ledger()));
  await postponeDeployment(platform.sql, 1, "It is over.");
  await shows(platform, "acme/app", [{ status: "LIVE", problem: null }]);

  node.append([makeBlock(2)]);
  await eventually(async () =>
    expect(await platform.sql`select problem from forc_index.deployments`).toEqual([{ problem: null }]),
  );
});

test("quiet blocks write nothing for an idle indexer, which still follows, wakes, stops and ends", async () => {
  const { node, platform } = await startService(makeChain([[payment(1)]]));
  await platform.deploy(makeBundle(ledger()));
  await platform.deploy(makeBundle(ledger({ endBlock: 5 }), { identifier: "ending" }));
  await platform.deploy(makeBundle(ledger(), { identifier: "stopped" }));
  const rowVersions = () => platform.sql`
    select d.xmin::text as deployment, d.xmax::text as locker, q.xmin::text as quiet
    from forc_index.deployments d join forc_index.quiet_cursors q on q.deployment = d.id where d.id = 1 and q.idle`;
  const waitFor = async (height) =>
    (await platform.query("acme/app", `{ _meta(waitForHeight: ${height}) { indexedHeight status } }`))._meta;

  node.append([makeBlock(2)]);
  await eventually(async () =>
    expect(await platform.sql`select from forc_index.quiet_cursors where idle`).toHaveLength(3),
  );
  const before = await rowVersions();
  await platform.request("POST", "/indexers/acme/stopped/stop");
  for (const height of range(3, 7)) {
    const waiting = waitFor(height);
    node.append([makeBlock(height, [payment(height, makeId("stranger"))])]);
    expect(await waiting).toEqual({ indexedHeight: height, status: "LIVE" });
  }
  expect(await rowVersions()).toEqual(before);
  await shows(platform, "acme/ending", [{ status: "COMPLETED", indexedHeight: 5 }]);
  await shows(platform, "acme/stopped", [{ status: "STOPPED", indexedHeight: 2 }]);

  await platform.restartWorker(() =>
    node.append(range(8, 300).map((height) => makeBlock(height, height === 50 ? [payment(50)] : []))),
  );
  await platform.request("POST", "/indexers/acme/stopped/resume");
  for (const name of ["acme/app", "acme/stopped"]) {
    await platform.caughtUp(name, 300);
    expect(await amountsOf(platform, name)).toEqual([1, 50]);
  }
});
