import { runStatement, selectRows } from "@forc-index/tables";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { createTestDatabase } from "../support/database.ts";
import { createStore, modelOf, oncePerBlock, stateAt } from "./entity-store.ts";
import { buffersOf, finishBackfill } from "./query-cost.ts";

const { sql, close } = await createTestDatabase();
afterAll(close);

const { tables } = modelOf(
  "type Order { id: ID! amount: U32! } type Fill @entity(immutable: true) { id: ID! amount: U32! }",
);
const model = { tables: tables.filter(({ kind }) => kind === "entity") };

function pageOf(source, block, { descending = false, after, ...query }) {
  const order = [{ path: ["id"], descending }];
  const bounds = after === undefined ? [] : [{ order, position: [after], inclusive: false }];
  const asOf = { block, hasIndexes: () => true };
  return selectRows({ ...source, asOf }, { columns: source.table.columns, order, bounds, ...query });
}

const read = async (statement) =>
  (await runStatement(sql, statement)).map(([id, amount]) => ({ id, amount: Number(amount) }));

const MANY = 15_000;
/** Ids of one prefix sort together, but not in the order in which they are written. */
const idsOf = (prefix, count) => Array.from({ length: count }, (_, n) => `${prefix}${(n * 7919) % count}`);
const saved = (prefix, count, block, name = "Order") =>
  idsOf(prefix, count).map((id) => [name, block, { id, amount: block }]);
const deleted = (prefix, count, block) => idsOf(prefix, count).map((id) => ["Order", block, id]);

// Each is asked for its first 20 as of block 5, when no id that starts with "a" was there.
test.each([
  ["deleted, and few left", () => [saved("a", MANY, 1), saved("z", 50, 1), deleted("a", MANY, 5)]],
  ["deleted, and none left", () => [saved("a", MANY, 1), deleted("a", MANY, 2)]],
  ["deleted, and many left", () => [saved("a", MANY, 1), saved("z", MANY, 1), deleted("a", MANY, 2)]],
  [
    "deleted, and many that changed later",
    () => [saved("a", MANY, 1), saved("z", MANY, 1), deleted("a", MANY, 2), saved("z", MANY, 6)],
  ],
  ["made later, and few before", () => [saved("z", 50, 1), saved("a", MANY, 6)]],
  ["made later, and many before", () => [saved("z", MANY, 1), saved("a", MANY, 6)]],
  [
    "made and changed later",
    () => [saved("z", MANY, 1), saved("a", MANY, 6), saved("a", MANY, 7), saved("z", MANY, 7)],
  ],
  ["immutable and made later", () => [saved("z", MANY, 1, "Fill"), saved("a", MANY, 6, "Fill")]],
  [
    "only versions of the same few",
    () => [Array.from({ length: MANY / 30 }, (_, block) => saved("z", 30, block)).flat()],
  ],
])("a page as of a past block does not visit each of many entities that were %s", async (_, makeSlices) => {
  const slices = makeSlices();
  const [[[name]]] = slices;
  const store = await createStore(sql, model);
  for (const slice of slices) await store.write(slice);
  await finishBackfill(sql, store.deploymentId, model);
  const page = pageOf(store.source(name), 5, { limit: 20 });
  expect(await read(page)).toEqual(stateAt(slices.flat(), name, 5).slice(0, 20));
  // Visiting them takes from 1 to 7 buffers for each.
  expect(await buffersOf(sql, page)).toBeLessThan(MANY / 20);
});

test("a page is right with any gaps among the ids, in either direction and from any place", async () => {
  const id = fc.nat(99).map((number) => String(number).padStart(2, "0"));
  const change = fc.tuple(fc.constant("Order"), fc.nat(9), fc.oneof(fc.record({ id, amount: fc.nat(5) }), id));
  const changes = oncePerBlock(fc.sample(change, 300));
  const store = await createStore(sql, model);
  await store.write(changes);
  const asked = fc.record({
    block: fc.nat(9),
    descending: fc.boolean(),
    after: fc.option(id, { nil: undefined }),
    limit: fc.integer({ min: 1, max: 6 }),
    offset: fc.nat(3),
    least: fc.nat(5),
    lowestId: id,
  });
  await fc.assert(
    fc.asyncProperty(asked, async ({ block, least, lowestId, ...query }) => {
      const { descending, after, limit, offset } = query;
      const conditions = [
        { op: "gte", path: ["amount"], value: least },
        { op: "gte", path: ["id"], value: lowestId },
      ];
      const passing = stateAt(changes, "Order", block).filter(
        ({ id, amount }) => amount >= least && id >= lowestId && (!after || (descending ? id < after : id > after)),
      );
      const page = pageOf(store.source("Order"), block, { ...query, where: { op: "and", conditions } });
      expect(await read(page)).toEqual((descending ? passing.reverse() : passing).slice(offset, offset + limit));
    }),
    { numRuns: 100 },
  );
});
