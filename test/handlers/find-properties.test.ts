import fc from "fast-check";
import { expect, test } from "vitest";
import { ledger, payment, range } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { makeChain } from "../replay/index.ts";
import { makeBundle } from "../support/service-client.ts";
import { entityRows, withHandlers } from "./with-handlers.ts";

/** Random saves, deletes and searches run as a handler, and every answer is compared with a plain evaluation's. */

const ENTITIES = `
enum Side { Buy Sell }
type Place @entity(virtual: true) { rank: U8! }
type Order @entity { id: ID! amount: I128 note: String side: Side! price: BigDecimal key: Bytes place: Place tags: [U64!]! }
type Answer @entity { id: ID! text: String! }`;

const pick = (...values) => fc.constantFrom(...values);
const orNull = (arbitrary) => fc.option(arbitrary, { freq: 4 });
const text = fc.string({ unit: pick("a", "b", "%", "\0", "\x01", "\uffff", "😀"), maxLength: 3 });
const VALUES = {
  amount: pick(-(2n ** 100n), -1n, 0n, 9n, 10n, 2n ** 64n),
  note: text,
  side: pick("Buy", "Sell"),
  price: pick("-10", "-9.5", "-0.25", "0", "0.25", "9.5", "10"),
  key: pick("0x", "0x00", "0x0a", "0x0aff", "0xff"),
  "place.rank": pick(0, 9, 10, 255),
};
const tag = pick(1n, 2n, 2n ** 63n);
const field = pick(...Object.keys(VALUES));

const order = (id) =>
  fc.record({
    id,
    amount: orNull(VALUES.amount),
    note: orNull(text),
    side: VALUES.side,
    price: orNull(VALUES.price),
    key: orNull(VALUES.key),
    place: orNull(fc.record({ rank: VALUES["place.rank"] })),
    tags: fc.array(tag, { maxLength: 2 }),
  });

const { condition } = fc.letrec((tie) => ({
  condition: fc.oneof(
    { maxDepth: 2 },
    field.chain((path) => fc.record({ path: pick(path), op: pick("gt", "gte", "lt", "lte"), value: VALUES[path] })),
    field.chain((path) => fc.record({ path: pick(path), op: pick("eq", "ne"), value: orNull(VALUES[path]) })),
    field.chain((path) =>
      fc.record({ path: pick(path), op: pick("in", "notIn"), value: fc.array(orNull(VALUES[path]), { maxLength: 3 }) }),
    ),
    fc.record({ path: pick("place", "amount"), op: pick("isNull", "isNotNull") }),
    fc.record({ path: pick("note"), op: pick("contains", "startsWith", "endsWith"), value: text }),
    fc.record({ path: pick("tags"), op: pick("contains", "isEmpty"), value: tag }),
    fc.record({ op: pick("and", "or"), parts: fc.tuple(tie("condition"), tie("condition")) }),
    fc.record({ op: pick("not"), parts: fc.tuple(tie("condition")) }),
  ),
}));

function steps(ids) {
  const id = fc.nat(ids).map((number) => `o${number}`);
  const search = (kind, limit) =>
    fc.record({
      kind: pick(kind),
      condition,
      order: fc.array(fc.tuple(field, pick("asc", "desc")), { maxLength: 2 }),
      limit,
    });
  return fc.oneof(
    { weight: 6, arbitrary: fc.record({ kind: pick("save"), row: order(id) }) },
    { weight: 2, arbitrary: fc.record({ kind: pick("delete", "load"), id }) },
    { weight: 5, arbitrary: search("findMany", pick(undefined, 0, 1, 3, 20)) },
    { weight: 1, arbitrary: search("deleteMany", pick(1, 2)) },
  );
}

const read = (row, path) => path.split(".").reduce((value, name) => value?.[name] ?? null, row);

function compare(path, left, right) {
  if (left === null || right === null) return (left === null) - (right === null);
  if (path === "price") return Number(left) - Number(right);
  return typeof left === "string" ? Buffer.compare(Buffer.from(left), Buffer.from(right)) : Number(left - right);
}

function passes(row, { op, parts, path, value }) {
  if (op === "not") return !passes(row, parts[0]);
  if (parts) return parts[op === "and" ? "every" : "some"]((part) => passes(row, part));
  const found = read(row, path);
  if (op === "eq" || op === "ne") return (found === value) === (op === "eq");
  if (op === "in" || op === "notIn") return value.includes(found) === (op === "in");
  if (op === "isNull" || op === "isNotNull") return (found === null) === (op === "isNull");
  if (found === null) return false;
  if (op === "isEmpty") return found.length === 0;
  if (op === "contains") return found.includes(value);
  if (op.endsWith("With")) return found[op](value);
  const sign = compare(path, found, value);
  return { gt: sign > 0, gte: sign >= 0, lt: sign < 0, lte: sign <= 0 }[op];
}

const toJson = (value) => JSON.stringify(value ?? null, (_, part) => (typeof part === "bigint" ? `${part}n` : part));

function evaluate(rows, step) {
  if (step.kind === "save") return void rows.set(step.row.id, step.row);
  if (step.kind === "delete") return void rows.delete(step.id);
  if (step.kind === "load") return rows.get(step.id);
  const keys = [...step.order, ["id", step.order.at(-1)?.[1] ?? "asc"]];
  const signs = (left, right) =>
    keys.map(([path, way]) => compare(path, read(left, path), read(right, path)) * (way === "asc" ? 1 : -1));
  const found = [...rows.values()]
    .filter((row) => passes(row, step.condition))
    .sort((left, right) => signs(left, right).find(Boolean))
    .slice(0, step.limit);
  if (step.kind === "findMany") return step.limit ? found : found.map(({ id }) => id);
  for (const { id } of found) rows.delete(id);
  return found.length;
}

const literal = (value) => toJson(value).replace(/"(-?\d+n)"/g, "$1");

function printCondition({ op, parts, path, value }) {
  if (parts) return `${printCondition(parts[0])}.${op}(${parts.slice(1).map(printCondition)})`;
  return `Order.${path}.${op}(${op.startsWith("is") ? "" : literal(value)})`;
}

function printStep({ kind, row, id, condition, order, limit }) {
  if (!condition) return `Order.${kind}(${literal(row ?? id)})`;
  const options = `{ orderBy: [${order.map(([path, way]) => `Order.${path}.${way}()`)}], limit: ${limit} }`;
  return `Order.${kind}(${printCondition(condition)}, ${options})${kind === "findMany" && !limit ? ".map(({ id }) => id)" : ""}`;
}

test.for([
  { ids: 30, batchSize: 5000, where: "a small table, searched in the sandbox" },
  { ids: 260, batchSize: 5000, where: "a table that is all unflushed" },
  { ids: 260, batchSize: 3, where: "a table that is partly in Postgres" },
])("find agrees with a plain evaluation on $where", async ({ ids, batchSize }) => {
  const first = fc
    .sample(order(pick("")), ids + 1)
    .map((row, number) => ({ kind: "save", row: { ...row, id: `o${number}` } }));
  const all = fc.sample(steps(ids), 600);
  const blocks = [first, ...range(0, 29).map((block) => all.slice(20 * block, 20 * block + 20))];
  const source = `const blocks = [${blocks.map((block) => `() => [${block.map(printStep)}]`)}];
    on.Paid(({ event }) => blocks[Number(event.amount)]().forEach((answer, step) =>
      Answer.save({ id: event.amount + "." + step, text: (${toJson})(answer) })));`;
  const { platform } = await startService(makeChain(blocks.map((_, place) => [payment(place)])), {
    worker: { batchSize },
  });
  await platform.deploy(withHandlers(makeBundle(ledger()), ENTITIES, source));

  const answers = new Map((await entityRows(platform, "Answer", "id, text")).map(({ id, text }) => [id, text]));
  const rows = new Map();
  for (const [place, block] of blocks.entries()) {
    for (const [index, step] of block.entries()) {
      expect(answers.get(`${place}.${index}`), printStep(step)).toBe(toJson(evaluate(rows, step)));
    }
  }
  expect((await entityRows(platform, "Order", "id")).map(({ id }) => id)).toEqual([...rows.keys()].sort());
});
