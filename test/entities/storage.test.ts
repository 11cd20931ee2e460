import { createHash } from "node:crypto";
import { buildIndexes, digestRows, EntityViolation, scanEntityIds, tableName } from "@forc-index/tables";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { hash, place, writerOf } from "../graphql/service.ts";
import { createTestDatabase } from "../support/database.ts";
import { createStore, findEntities, modelOf, oncePerBlock, slicesOf, stateAt, tableIn } from "./entity-store.ts";

const { sql, close } = await createTestDatabase();
afterAll(close);

const only = (model) => ({ tables: model.tables.filter(({ kind }) => kind === "entity") });
const ids = fc.constantFrom("", "a", "b", "\0", "😀", "\uffff");
const changesOf = (name, fields, maxLength) =>
  fc.array(
    fc.tuple(fc.constant(name), fc.nat(11), fc.oneof({ arbitrary: fc.record({ id: ids, ...fields }), weight: 3 }, ids)),
    {
      maxLength,
      size: "max",
    },
  );
const sha256 = (...parts) => createHash("sha256").update(Buffer.concat(parts)).digest();

/** As docs/internals/entity-history.md describes it. */
function digestOf(rows) {
  const hashes = rows.map((cells) => sha256(Buffer.from(JSON.stringify(cells)))).sort(Buffer.compare);
  const buckets = [...new Set(hashes.map((each) => each.readUint16BE()))];
  return `1:${sha256(...buckets.map((bucket) => sha256(...hashes.filter((each) => each.readUint16BE() === bucket)))).toString("hex")}`;
}

test("state, counts and each block's digest are the same however the blocks are sliced", () => {
  const model = only(modelOf("type Pool { id: ID! volume: U64 }"));
  const changes = changesOf("Pool", { volume: fc.constantFrom(null, "1", "2") }, 30).map(oncePerBlock);
  return fc.assert(
    fc.asyncProperty(changes, fc.constantFrom(1, 3, 100), async (changes, size) => {
      const store = await createStore(sql, model);
      let count = 0;
      for (const slice of slicesOf(changes, size)) count += (await store.write(slice.toReversed())).get("Pool");
      const wanted = stateAt(changes, "Pool");
      expect(await findEntities(sql, store.source("Pool"), { limit: 100 })).toEqual(wanted);
      expect(count).toBe(wanted.length);
      const rest = await scanEntityIds(sql, store.source("Pool"), { after: wanted[0]?.id, limit: 2 });
      expect(rest).toEqual(wanted.slice(1, 3).map(({ id }) => id));
      for (let block = 0; block < 12; block++) {
        const rows = stateAt(changes, "Pool", block).map(({ id, volume }) => [
          "Pool",
          id.replace("\0", "\x01\x01"),
          volume,
        ]);
        expect(await digestRows(sql, store.deploymentId, model, block)).toBe(digestOf(rows));
      }
    }),
    { numRuns: 12 },
  );
});

test("the digest takes in events up to its block, whatever the server's settings", async () => {
  const model = modelOf("");
  const { deploymentId } = await createStore(sql, model);
  const mint = (height) => ({ ...place(height), sub_id: hash(2), asset_id: hash(3), amount: "7" });
  await writerOf(tableIn(model, "_Mint"), [mint(4), mint(5)]).write(sql, deploymentId);
  const [tx, contract, sub, asset] = [4000, 1, 2, 3].map((value) => hash(value).slice(2));
  const cells = ["_Mint", "00000004000000000000", "4", "1700000004000", tx, "0", "0", contract, "LOG", sub, asset, "7"];
  const digest = await sql.begin(async (transaction) => {
    await transaction.unsafe("set local timezone = 'Asia/Kathmandu'; set local bytea_output = escape");
    return digestRows(transaction, deploymentId, model, 4);
  });
  expect(digest).toBe(digestOf([cells]));
});

test("the first block that breaks a rule is named, at any size of slice", () => {
  const model = only(
    modelOf(`type User { id: ID! name: String @unique owner: Identity @unique }
      type Note @entity(immutable: true) { id: ID! text: String! }`),
  );
  const owner = fc.record({
    variant: fc.constantFrom("Address", "ContractId"),
    bits: fc.constantFrom(hash(1), hash(2)),
  });
  const users = changesOf(
    "User",
    { name: fc.constantFrom(null, ..."uvwxy\0"), owner: fc.option(owner, { freq: 2 }) },
    14,
  );
  const notes = changesOf("Note", { text: fc.constantFrom("same", "same", "other") }, 4);
  const isBroken = (changes, block) => {
    const repeats = (field) => {
      const values = stateAt(changes, "User", block).flatMap((user) =>
        user[field] === null ? [] : JSON.stringify(user[field]),
      );
      return new Set(values).size < values.length;
    };
    const now = stateAt(changes, "Note", block);
    const changed = stateAt(changes, "Note", block - 1).some(
      ({ id, text }) => now.find((note) => note.id === id)?.text !== text,
    );
    return repeats("name") || repeats("owner") || changed;
  };
  return fc.assert(
    fc.asyncProperty(users, notes, async (...both) => {
      const changes = oncePerBlock(both.flat());
      const verdicts = [];
      for (const size of [1, 100]) {
        const store = await createStore(sql, model);
        const writing = async () => {
          for (const slice of slicesOf(changes, size)) await store.write(slice);
        };
        verdicts.push(
          await writing().catch((error) => (error instanceof EntityViolation ? error : Promise.reject(error))),
        );
      }
      expect(verdicts[0]?.block).toBe(changes.map(([, block]) => block).find((block) => isBroken(changes, block)));
      expect(verdicts[1]?.message).toBe(verdicts[0]?.message);
    }),
    { numRuns: 15 },
  );
});

test("unique values can be swapped within a block, and a violation says who holds the value", async () => {
  const store = await createStore(sql, only(modelOf("type User { id: ID! name: String! @unique }")));
  const user = (block, id, name) => ["User", block, { id, name }];
  await store.write([user(1, "a", "x"), user(1, "b", "y")]);
  await store.write([user(2, "a", "y"), user(2, "b", "x")]);
  await expect(store.write([user(3, "c", "x"), ["User", 4, "b"]])).rejects.toMatchObject({
    entity: "User",
    id: "c",
    block: 3,
    message: 'In block 3, User "c" has the same name as "b", "x", but that field is @unique.',
  });
});

test("a search among 100,000 rows uses an index, which stays after the backfill", async () => {
  const model = only(modelOf("type Order { id: ID! amount: U64! memo: String! }"));
  const store = await createStore(sql, model);
  const source = store.source("Order");
  const find = (connection, field, value) =>
    findEntities(connection, source, { where: { op: "eq", path: [field], value }, limit: 1 });
  // The first search comes while the table is empty.
  expect(await find(sql, "memo", "m1")).toEqual([]);
  await store.write(Array.from({ length: 100_000 }, (_, n) => ["Order", 1, { id: `${n}`, amount: n, memo: `m${n}` }]));
  await find(sql, "amount", "0");

  const rowsRead = () =>
    sql.begin(async (transaction) => {
      const count = async () => {
        const [{ read }] = await transaction`
          select sum(pg_stat_get_xact_tuples_returned(oid))::integer as read from pg_class
          where relnamespace = (select relnamespace from pg_class where oid = to_regclass(${tableName(source.deploymentId, source.table)}))`;
        return read;
      };
      const before = await count();
      const wanted = [{ id: "99998", amount: "99998", memo: "m99998" }];
      expect([await find(transaction, "memo", "m99998"), await find(transaction, "amount", "99998")]).toEqual([
        wanted,
        wanted,
      ]);
      return (await count()) - before;
    });
  expect(await rowsRead()).toBeLessThan(20);
  await buildIndexes(sql, sql, store.deploymentId, model);
  expect(await rowsRead()).toBeLessThan(20);
});

test("searches give an entity only so many indexes", async () => {
  const fields = Array.from({ length: 10 }, (_, n) => `f${n}`);
  const store = await createStore(sql, only(modelOf(`type Wide { id: ID! ${fields.join(": U8 ")}: U8 }`)));
  await store.write([["Wide", 1, { id: "a", f9: 1 }]]);
  const conditions = fields.map((name) => ({ op: "eq", path: [name], value: 1 }));
  expect(await findEntities(sql, store.source("Wide"), { where: { op: "or", conditions }, limit: 5 })).toHaveLength(1);
  expect(await sql`select from pg_class where starts_with(relname, 'find#Wide.')`).toHaveLength(8);
});
