import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { compare, passes } from "../graphql/in-memory.ts";
import { oncePerBlock, slicesOf, stateAt } from "./entity-store.ts";
import { startMarket } from "./market.ts";

const platform = await startMarket();
const server = await platform.startServer();
afterAll(() => platform.close());

const SCALE = Number(process.env.FORC_INDEX_TEST_SCALE ?? 1);
const LAST_BLOCK = 7;
const shape = (scalar) => ({ kind: "scalar", scalar });
const poolId = fc.constantFrom("a", "b", "c", "\0");
const amount = fc.constantFrom("0", "9", "10");
const name = fc.constantFrom("name a", "name b", "name \0");
const tokenHash = fc.constantFrom("0x00000001", "0x00000002", "0x00000003");
const maybe = (value) => fc.option(value, { freq: 4 });
const few = (value) => maybe(fc.array(value, { maxLength: 3 }));

// What the SDL in market.ts means, said again by hand. A leaf is [stored field, scalar, values].
const TYPES = {
  Pool: {
    leaves: {
      id: ["id", "ID", poolId],
      volume: ["total", "U64", amount],
      name: ["name", "String", name],
      parent_id: ["parent", "ID", poolId],
    },
    one: {
      parent: ["Pool", (own, other) => own.parent === other.id],
      favourite: ["Token", (own, other) => own.favourite === other.hash],
      label: ["Label", (own, other) => own.name !== null && own.name === other.pool],
    },
    many: {
      children: ["Pool", (own, other) => other.parent === own.id],
      swaps: ["Swap", (own, other) => other.pool === own.id],
      routes: ["Swap", (own, other) => other.route?.includes(own.id)],
      tokens: ["Token", (own, other) => own.tokens?.includes(other.hash)],
    },
  },
  Swap: {
    leaves: {
      id: ["id", "ID", fc.constantFrom(..."123456")],
      amount: ["amount", "U64", amount],
      pool_id: ["pool", "ID", poolId],
    },
    one: { pool: ["Pool", (own, other) => own.pool === other.id] },
    many: { route: ["Pool", (own, other) => own.route?.includes(other.id)] },
  },
  Token: {
    leaves: { id: ["id", "ID", tokenHash], hash: ["hash", "Bytes4", tokenHash] },
    one: {},
    many: { pools: ["Pool", (own, other) => other.tokens?.includes(own.hash)] },
  },
  Label: {
    leaves: { id: ["id", "ID", name] },
    one: { pool: ["Pool", (own, other) => own.pool === other.name] },
    many: {},
  },
};

const block = fc.nat(LAST_BLOCK);
const change = (type, saved, id) => fc.tuple(fc.constant(type), block, fc.oneof({ arbitrary: saved, weight: 4 }, id));
const pools = fc
  .record({
    id: poolId,
    total: amount,
    name: fc.boolean(),
    parent: maybe(poolId),
    favourite: maybe(tokenHash),
    tokens: few(tokenHash),
  })
  .map((pool) => ({ ...pool, name: pool.name ? `name ${pool.id}` : null }));
const swapId = TYPES.Swap.leaves.id[2];
const swaps = fc.record({ id: swapId, pool: maybe(poolId), route: few(maybe(poolId)), amount });
const history = fc
  .array(
    fc.oneof(
      { arbitrary: change("Pool", pools, poolId), weight: 3 },
      { arbitrary: change("Swap", swaps, swapId), weight: 4 },
      change(
        "Label",
        name.map((id) => ({ id, pool: id })),
        name,
      ),
      fc.tuple(
        fc.constant("Token"),
        block,
        tokenHash.map((hash) => ({ id: hash, hash })),
      ),
    ),
    { minLength: 20, maxLength: 60, size: "max" },
  )
  .map(oncePerBlock);

const keyed = (key, value) => value.map((inner) => ({ [key]: inner }));

function filterOf(type, depth) {
  const { leaves, one, many } = TYPES[type];
  const tests = Object.entries(leaves).map(([field, [, , value]]) =>
    keyed(
      field,
      fc.oneof(
        keyed("eq", maybe(value)),
        keyed("ne", maybe(value)),
        keyed("gt", value),
        keyed("in", fc.array(maybe(value), { maxLength: 3 })),
        keyed("notIn", fc.array(maybe(value), { maxLength: 2 })),
      ),
    ),
  );
  if (depth === 0) return fc.oneof(...tests, keyed("isNull", fc.boolean()));
  const own = filterOf(type, depth - 1);
  return fc.oneof(
    fc.oneof(...tests),
    fc.oneof(keyed("not", own), keyed("or", fc.tuple(own, own)), keyed("and", fc.tuple(own, own))),
    ...Object.entries(one).map(([field, [target]]) => keyed(field, filterOf(target, depth - 1))),
    ...Object.entries(many).map(([field, [target]]) => {
      const inner = filterOf(target, depth - 1);
      return keyed(
        field,
        fc.oneof(...["some", "every", "none"].map((key) => keyed(key, inner)), keyed("isEmpty", fc.boolean())),
      );
    }),
  );
}

function relationsOf(type, depth) {
  if (depth === 0) return fc.constant([]);
  const { one, many } = TYPES[type];
  const choices = [
    ...Object.entries(one).map(([field, [target]]) =>
      fc.record({ field: fc.constant(field), relations: relationsOf(target, depth - 1) }),
    ),
    ...Object.entries(many).map(([field, [target]]) =>
      connectionOf(target, depth - 1).map((inner) => ({ field, ...inner })),
    ),
  ];
  return fc.array(fc.oneof(...choices), { minLength: 1, maxLength: 2 });
}

function connectionOf(type, depth) {
  return fc.record({
    where: fc.option(filterOf(type, depth), { freq: 2 }),
    order: fc.option(fc.tuple(fc.constantFrom(...Object.keys(TYPES[type].leaves)), fc.constantFrom("ASC", "DESC")), {
      freq: 2,
    }),
    paging: fc.tuple(fc.constantFrom("first", "last"), fc.integer({ min: 1, max: 5 })),
    relations: relationsOf(type, depth),
  });
}

const literal = (value) => JSON.stringify(value).replace(/"(\w+)":/g, "$1:");
const targetOf = (type, field) => TYPES[type].one[field] ?? TYPES[type].many[field];

function printRow(type, relations) {
  const parts = relations.map((each, index) => {
    const [target] = targetOf(type, each.field);
    return `r${index}: ${each.field}${each.paging ? printConnection(target, each) : printRow(target, each.relations)}`;
  });
  return `{ ${Object.keys(TYPES[type].leaves).join(" ")} ${parts.join(" ")} }`;
}

function printConnection(type, { where, order, paging, relations }, more = "") {
  const orderBy = order ? `orderBy: { ${order.join(": ")} }` : "";
  return `(${more} where: ${literal(where)} ${orderBy} ${paging.join(": ")})
    { totalCount pageInfo { hasNextPage hasPreviousPage } nodes ${printRow(type, relations)} }`;
}

function evaluator(state) {
  const related = (type, row, field) => {
    const [target, matches] = targetOf(type, field);
    return row ? state(target).filter((other) => matches(row, other)) : [];
  };
  const holds = (type, row, filter) => {
    const [[key, operand]] = Object.entries(filter);
    const { leaves, one } = TYPES[type];
    if (leaves[key]) return passes(shape(leaves[key][1]), row?.[leaves[key][0]] ?? null, operand);
    if (key === "isNull") return (row === undefined) === operand;
    if (key === "not") return !holds(type, row, operand);
    if (key === "and" || key === "or")
      return operand[key === "and" ? "every" : "some"]((part) => holds(type, row, part));
    const [[target], others] = [targetOf(type, key), related(type, row, key)];
    if (one[key]) return holds(target, others[0], operand);
    const [[how, inner]] = Object.entries(operand);
    if (how === "isEmpty") return (others.length === 0) === inner;
    const count = others.filter((other) => holds(target, other, inner)).length;
    return { some: count > 0, every: count === others.length, none: count === 0 }[how];
  };
  const rowOf = (type, row, relations) => {
    const leaves = Object.entries(TYPES[type].leaves).map(([key, [field]]) => [key, row[field]]);
    const others = relations.map((each, index) => {
      const [[target], rows] = [targetOf(type, each.field), related(type, row, each.field)];
      return [
        `r${index}`,
        each.paging ? connection(target, rows, each) : rows[0] ? rowOf(target, rows[0], each.relations) : null,
      ];
    });
    return Object.fromEntries([...leaves, ...others]);
  };
  const connection = (type, all, { where, order, paging: [end, size], relations }) => {
    const rows = all.filter((row) => !where || holds(type, row, where));
    const [field, scalar] = TYPES[type].leaves[order?.[0] ?? "id"];
    rows.sort((a, b) => compare(shape(scalar), a[field], b[field]));
    if (order?.[1] === "DESC") rows.reverse();
    const more = rows.length > size;
    return {
      totalCount: rows.length,
      pageInfo: { hasNextPage: more && end === "first", hasPreviousPage: more && end === "last" },
      nodes: (end === "first" ? rows.slice(0, size) : rows.slice(-size)).map((row) => rowOf(type, row, relations)),
    };
  };
  return connection;
}

const request = fc.oneof(
  ...["Pool", "Swap", "Token", "Label"].map((type) => fc.tuple(fc.constant(type), connectionOf(type, 2), maybe(block))),
);
let indexers = 0;

test.each([false, true])("relations, their filters and past blocks, with history's indexes: %s", (indexed) =>
  fc.assert(
    fc.asyncProperty(
      fc.array(request, { minLength: 1, maxLength: 40, size: "max" }),
      history,
      async (requests, changes) => {
        const path = `acme/market-${indexers++}`;
        const deployment = await platform.deploy(path);
        for (const slice of slicesOf(changes, 3)) await deployment.commit(slice.at(-1)[1], slice);
        await deployment.commit(LAST_BLOCK + 1, []);
        if (indexed) await deployment.finishBackfill();
        for (const [type, wanted, height] of requests) {
          const state = (name) => stateAt(changes, name, height ?? undefined);
          const reply = await server.query(path, `{ ${type}${printConnection(type, wanted, `block: ${height}`)} }`);
          expect(reply[type]).toEqual(evaluator(state)(type, state(type), wanted));
        }
      },
    ),
    { numRuns: 6 * SCALE, interruptAfterTimeLimit: 100_000 * SCALE },
  ),
);
