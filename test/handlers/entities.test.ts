import { createEngine } from "@forc-index/engine";
import { openDatabase } from "@forc-index/postgres";
import { planIndexer } from "@forc-index/project";
import { findDueDeployments } from "@forc-index/registry";
import { expect, onTestFinished, test } from "vitest";
import { createEntityReads } from "../../packages/handlers/src/host/entity-reads.ts";
import { ledger, paid, payment, range, succeeding } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { makeChain } from "../replay/index.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { ADD_TO_TOTAL, entityRows, loggedLines, TOTAL, withHandlers } from "./with-handlers.ts";

test("reads see the block's own saves and deletes, as Postgres will give them back, and only `save` changes a row", async () => {
  const { platform } = await startService(makeChain([[payment(1)]]));
  await platform.deploy(
    withHandlers(
      makeBundle(ledger()),
      "type Note @entity { id: ID! key: Bytes4! price: BigDecimal! at: DateTime! extra: Json constructor: U8 find: U8 }",
      `on.Paid(() => {
        Note.save({ id: "a", key: "0xABCDEF01", price: "01.50", at: "2025-01-01T02:00+02:00", extra: { b: 1, a: [] }, find: 3 });
        Note.load("a").extra.a.push("lost");
        console.log(Note.find(Note.fields.find.eq(3).and(Note.key.eq("0xabcdEF01"))));
        Note.delete("a");
        console.log(Note.find(Note.constructor.isNull()), Note.load("a"), new Date(2025, 0, 1).toISOString());
      });`,
    ),
  );
  expect(await loggedLines(platform)).toEqual([
    '{ id: "a", key: "0xabcdef01", price: "1.5", at: "2025-01-01T00:00:00.000Z", extra: { a: [], b: 1 }, constructor: null, find: 3 }',
    "undefined undefined 2025-01-01T00:00:00.000Z",
  ]);
  expect(await entityRows(platform, "Note", "id")).toEqual([]);
});

test("on 100,000 rows in a backfill, `find` uses an index and one cold load fetches for the whole batch", async () => {
  const loads = range(1, 2000).map((number) => paid(number * 37));
  const blocks = [...range(0, 9).map((part) => [payment(part)]), [payment(10)], [succeeding(...loads)]];
  const { node, platform } = await startService({ blocks: makeChain(blocks), height: 10 });
  const source = `on.Paid(({ event, meta }) => {
    const first = Number(event.amount) * 10_000;
    if (meta.blockHeight <= 10) for (let n = first; n < first + 10_000; n++) Row.save({ id: "row-" + n, twice: 2 * n });
    else if (meta.blockHeight === 11) console.log(Row.find(Row.twice.eq(123_456)).id);
    else if (Row.load("row-" + event.amount).twice !== 2 * Number(event.amount)) throw new Error("Wrong row.");
  });`;
  const bundle = withHandlers(
    makeBundle(ledger()),
    "type Row @entity(immutable: true) { id: ID! twice: U32! }",
    source,
  );
  await platform.deploy(bundle);
  await platform.restartWorker(() => node.setHeight(12));
  await platform.caughtUp("acme/app", 12);
  // A connection's statistics are handed over when it ends.
  await platform.restartWorker();

  expect(await loggedLines(platform)).toEqual(["row-61728"]);
  await eventually(async () => {
    const used =
      await platform.sql`select idx_scan::int from pg_stat_user_indexes where indexrelname = 'find#Row.twice'`;
    expect(used[0]?.idx_scan).toBeGreaterThan(0);
  });

  const tables = planIndexer(bundle).model.tables.filter(({ kind }) => kind === "entity");
  const items = ["5", "70", "100000"].map((amount) => [0, {}, { amount }]);
  const answer = createEntityReads({ sql: platform.sql, deploymentId: 1, tables, largest: new Map(), items });
  expect(await answer({ ask: "loadAll", entity: 0 })).toBeNull();
  expect(await answer({ ask: "load", entity: 0, id: "row-5", item: 0 })).toEqual([
    ["row-5", { id: "row-5", twice: 10 }],
    ["row-70", { id: "row-70", twice: 140 }],
    ["row-100000", null],
  ]);
});

test("an instance that has grown large is replaced, and nothing is lost", async () => {
  const { platform } = await startService(makeChain(range(1, 20).map((amount) => [payment(amount)])));
  const leak = `const kept = []; on.Paid(() => { kept.push(new ArrayBuffer(30 << 20)); });`;
  await platform.deploy(withHandlers(makeBundle(ledger()), TOTAL, ADD_TO_TOTAL + leak));
  expect(await entityRows(platform, "Total", "sum::int, count::int")).toEqual([{ sum: 210, count: 20 }]);
});

test("workers that take turns, or the same turn, keep one running total and fail nothing", async () => {
  const { platform } = await startService(makeChain(range(1, 12).map((amount) => [payment(amount)])));
  // It throws for a worker that is shown a total from beyond its own cursor.
  const check = `on.Paid(({ event }) => { if (Total.load("all").count !== Number(event.amount)) throw new Error("Stale."); });`;
  await platform.deploy(makeBundle(ledger(), { namespace: "archivist" }));
  await platform.restartWorker(async () => {
    await platform.upload(withHandlers(makeBundle(ledger()), TOTAL, ADD_TO_TOTAL + check));
    await platform.sql`update forc_index.deployments set chain = 1`;
    const database = openDatabase(platform.databaseUrl, 4);
    const errors = [];
    const [one, other] = [0, 1].map(() =>
      createEngine({ sql: database.sql, handlers: { batchSize: 1 }, onError: (error) => errors.push(error) }),
    );
    onTestFinished(() => Promise.all([one.close(), other.close(), database.close()]));
    const findDue = async () => (await findDueDeployments(database.sql, { namespace: "acme" }))[0];

    for (const engine of [one, one, other, one, other, other]) await engine.takeTurn(await findDue(), () => false);
    const stale = await findDue();
    await one.takeTurn(stale, () => false);
    await one.takeTurn(await findDue(), () => false);
    await other.takeTurn(stale, () => false);
    await one.takeTurn(stale, () => false);
    const shared = await findDue();
    await Promise.all([one, other, one].map((engine) => engine.takeTurn(shared, () => true)));
    expect(errors.filter(({ message }) => !message.includes("slice before"))).toEqual([]);
  });

  expect((await platform.caughtUp("acme/app", 12)).status).toBe("LIVE");
  expect(await entityRows(platform, "Total", "sum::int, count::int")).toEqual([{ sum: 78, count: 12 }]);
  expect(await loggedLines(platform)).toEqual([]);
});
