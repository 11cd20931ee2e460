import { tableName } from "@forc-index/tables";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import {
  leaves,
  maybeWhere,
  nest,
  orderArbitrary,
  rowShape,
  rowsArbitrary,
  thing,
  toOrderBy,
  whereArbitrary,
} from "./arbitraries.ts";
import { aggregate, complete, isInteger, passes, selectAll, sortRows, startOfInterval, valueAt } from "./in-memory.ts";
import { place, startPlatform, writerOf } from "./service.ts";

const platform = await startPlatform();
const deployment = await platform.deploy("acme/things", [thing]);
const server = await platform.startServer();
afterAll(() => platform.close());

const SCALE = Number(process.env.FORC_INDEX_TEST_SCALE ?? 1);
const add = (rows) => writerOf(thing, rows).write(platform.sql, deployment.id);
const ids = (rows) => rows.map((row) => row._id);
const matching = (rows, where) => rows.filter((row) => passes(rowShape, row, where));
// These tests change rows with no commit, which the cache of replies cannot see. Each table gets its own query text.
let fills = 0;
const ask = async (query, variables) => (await server.query("acme/things", `${query} # ${fills}`, variables)).Thing;

async function fill(rows) {
  fills++;
  await platform.sql.unsafe(`delete from ${tableName(deployment.id, thing)}`);
  await add(rows);
}

/** Checks `cases` random cases against each of `tables` random tables. */
function check(tables, cases, arbitrary, assertion) {
  const many = fc.array(arbitrary, { minLength: 1, maxLength: cases * 2, size: "max" });
  const property = fc.asyncProperty(many, rowsArbitrary, async (inputs, rows) => {
    await fill(rows);
    for (const input of inputs) await assertion(rows, input);
  });
  return fc.assert(property, { numRuns: tables * SCALE, interruptAfterTimeLimit: 100_000 * SCALE });
}

const PAGE = `query($where: _Filter_Thing, $orderBy: [_Order_Thing!], $first: Int, $last: Int, $after: String, $before: String, $offset: Int) {
  Thing(where: $where, orderBy: $orderBy, first: $first, last: $last, after: $after, before: $before, offset: $offset) {
    edges { cursor node { _id } } pageInfo { hasNextPage hasPreviousPage startCursor endCursor } } }`;
const idsOf = (page) => page.edges.map(({ node }) => node._id);

test("every value comes back as it was written, by COPY or by inserts", () =>
  check(15, 0.5, fc.constant(null), async (rows) => {
    const readAll = async () => (await ask(`{ Thing { nodes ${selectAll(rowShape)} } }`)).nodes;
    const expected = rows.map((row) => complete(rowShape, row));
    expect(await readAll()).toEqual(expected);

    await fill([]);
    await Promise.all(rows.map((row) => add([row])));
    expect(await readAll()).toEqual(expected);
  }));

test("filters", () =>
  check(20, 40, whereArbitrary, async (rows, where) => {
    const query = "query($where: _Filter_Thing) { Thing(where: $where) { nodes { _id } } }";
    expect(ids((await ask(query, { where })).nodes)).toEqual(ids(matching(rows, where)));
  }));

test("text tests never match half of a stored escape", async () => {
  const letters = ["", "\0", "\x01", "\x02", "\n"];
  const extend = (texts) => [...new Set(texts.flatMap((text) => letters.map((letter) => text + letter)))];
  const [own] = fc.sample(
    rowsArbitrary.filter((rows) => rows.length > 0),
    1,
  )[0];
  const rows = extend(extend(letters)).map((text, height) => ({ ...own, ...place(height), text }));
  await fill(rows);
  for (const needle of extend(letters)) {
    for (const operator of ["contains", "startsWith", "endsWith"]) {
      const where = { text: { [operator]: needle } };
      expect(idsOf(await ask(PAGE, { where }))).toEqual(ids(matching(rows, where)));
    }
  }
});

test("a walk in either direction gives each row once, in order", () =>
  check(
    15,
    5,
    fc.tuple(maybeWhere, orderArbitrary, fc.integer({ min: 1, max: 9 }), fc.boolean()),
    async (rows, input) => {
      const [where, keys, size, forward] = input;
      let [seen, cursor, more] = [[], null, true];
      while (more) {
        const paging = forward ? { first: size, after: cursor } : { last: size, before: cursor };
        const page = await ask(PAGE, { where, orderBy: toOrderBy(keys), ...paging });
        const { hasNextPage, hasPreviousPage, startCursor, endCursor } = page.pageInfo;
        expect(forward ? hasPreviousPage : hasNextPage).toBe(seen.length > 0);
        seen = forward ? [...seen, ...idsOf(page)] : [...idsOf(page), ...seen];
        expect(seen.length).toBeLessThanOrEqual(rows.length);
        [cursor, more] = forward ? [endCursor, hasNextPage] : [startCursor, hasPreviousPage];
      }
      expect(seen).toEqual(ids(sortRows(matching(rows, where), keys)));
    },
  ));

test("any window between two cursors, with an offset", () =>
  check(
    10,
    10,
    fc.tuple(orderArbitrary, fc.nat(20), fc.nat(40), fc.nat(5), fc.nat(3), fc.boolean()),
    async (rows, input) => {
      const [keys, start, length, size, offset, forward] = input;
      const orderBy = toOrderBy(keys);
      const sorted = ids(sortRows(rows, keys));
      const { edges } = await ask(PAGE, { orderBy });
      const [after, before] = [edges[start]?.cursor, edges[start + length + 1]?.cursor];
      const between = sorted.slice(after ? start + 1 : 0, before ? start + length + 1 : undefined);
      const wanted = forward
        ? between.slice(offset, offset + size)
        : between
            .reverse()
            .slice(offset, offset + size)
            .reverse();
      const page = await ask(PAGE, { orderBy, after, before, offset, [forward ? "first" : "last"]: size });
      expect(idsOf(page)).toEqual(wanted);
      if (wanted.length === 0) return;
      expect(page.pageInfo.hasPreviousPage).toBe(wanted[0] !== sorted[0]);
      expect(page.pageInfo.hasNextPage).toBe(wanted.at(-1) !== sorted.at(-1));
    },
  ));

test("rows that arrive during a walk make it skip and repeat nothing", () =>
  check(20, 0.5, orderArbitrary, async (rows, keys) => {
    const late = rows.slice(rows.length / 2);
    await fill(rows.slice(0, rows.length / 2));
    const wanted = new Set(ids(rows.slice(0, rows.length / 2)));
    const sorted = ids(sortRows(rows, keys));
    const seen = [];
    for (let after = null; ; ) {
      const page = await ask(PAGE, { orderBy: toOrderBy(keys), first: 4, after });
      seen.push(...idsOf(page));
      if (!page.pageInfo.hasNextPage) break;
      after = page.pageInfo.endCursor;
      const arrivals = late.splice(0, 3);
      await add(arrivals);
      for (const id of ids(arrivals)) if (sorted.indexOf(id) > sorted.indexOf(seen.at(-1))) wanted.add(id);
    }
    expect(seen).toEqual(sorted.filter((id) => wanted.has(id)));
  }));

const figure = fc.oneof(
  fc.tuple(fc.constantFrom("sum", "avg"), fc.constantFrom(...leaves.filter(({ shape }) => isInteger(shape)))),
  fc.tuple(
    fc.constantFrom("min", "max"),
    fc.constantFrom(...leaves.filter(({ shape }) => shape.kind === "scalar" && shape.scalar !== "Boolean")),
  ),
  fc.tuple(fc.constant("distinct"), fc.constantFrom(...leaves)),
);
const selectPath = (path) => path.reduceRight((inner, name) => `${name} { ${inner} }`);

test("aggregates", () =>
  check(15, 15, fc.tuple(maybeWhere, figure), async (rows, [where, [kind, leaf]]) => {
    const selection = `totalCount aggregate { count ${selectPath([kind, ...leaf.path])} }`;
    const passing = matching(rows, where);
    expect(await ask(`query($where: _Filter_Thing) { Thing(where: $where) { ${selection} } }`, { where })).toEqual({
      totalCount: passing.length,
      aggregate: { count: passing.length, [kind]: nest(leaf.path, aggregate(kind, leaf, passing)) },
    });
  }));

const grouping = fc.tuple(
  fc.subarray(thing.fields.slice(8), { maxLength: 2 }),
  fc.constantFrom(null, "MINUTE", "HOUR", "DAY", "WEEK"),
);

test("groups", () =>
  check(15, 10, fc.tuple(maybeWhere, figure, grouping), async (rows, [where, [kind, leaf], [by, interval]]) => {
    if (by.length === 0 && !interval) return;
    const groups = new Map();
    for (const row of matching(rows, where)) {
      const key = Object.fromEntries(by.map(({ name, shape }) => [name, complete(shape, valueAt(row, [name]))]));
      if (interval) key._timestamp = startOfInterval(row._timestamp, interval);
      groups.set(JSON.stringify(key), [...(groups.get(JSON.stringify(key)) ?? []), row]);
    }
    const key = `${by.map(({ name, shape }) => name + selectAll(shape)).join(" ")} ${interval ? "_timestamp" : ""}`;
    const query = `query($where: _Filter_Thing) { Thing(where: $where) {
      groups(by: [${by.map(({ name }) => name)}], interval: ${interval}, orderBy: { count: DESC }) {
        key { ${key} } count ${selectPath([kind, ...leaf.path])} } } }`;
    const found = (await ask(query, { where })).groups;
    const wanted = [...groups].map(([text, members]) => ({
      key: JSON.parse(text),
      count: members.length,
      [kind]: nest(leaf.path, aggregate(kind, leaf, members)),
    }));
    expect(found.map(({ count }) => count)).toEqual(wanted.map(({ count }) => count).sort((a, b) => b - a));
    expect(found.map((group) => JSON.stringify(group)).sort()).toEqual(wanted.map((g) => JSON.stringify(g)).sort());
  }));
