import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { printClient } from "@forc-index/graphql/client-types";
import { afterAll, expect, test } from "vitest";
import { thing } from "./arbitraries.ts";
import { field, hash, startPlatform, table } from "./service.ts";
import { swap, swapAt, swapsIn } from "./swaps.ts";
import { typeCheck } from "./type-check.ts";

const platform = await startPlatform();
const folder = await mkdtemp(join(tmpdir(), "forc-index-client-"));
afterAll(() => Promise.all([platform.close(), rm(folder, { recursive: true })]));
const tables = [swap, thing, table("class", field("json", "Json", true))];
await writeFile(join(folder, "client.ts"), printClient({ tables }));
const { createClient } = await import(join(folder, "client.ts"));
const server = await platform.startServer();
const MAX = 2n ** 64n - 1n;

const USAGE = `import { createClient, type Filters } from "./client.ts";
const client = createClient({ url: "" });
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const is = <Wanted>() => <Found>(_: Found, ...__: Same<Found, Wanted> extends true ? [] : [never]) => {};

const where: Filters["Swap"] = { or: [{ amount: { gt: 5n } }, { memo: { eq: null } }] };
const { Swap, Thing, _meta } = await client.query({
  Swap: {
    where, orderBy: [{ pool: { _0: "DESC" } }], first: 5,
    nodes: { amount: true, memo: true, fees: true, pool: true }, pageInfo: true,
    aggregate: { sum: { amount: true }, avg: { amount: true } },
    groups: { by: ["pool"], interval: "DAY", orderBy: [{ sum: { amount: "DESC" } }], key: { pool: true }, count: true },
  },
  Thing: {
    where: { logic: { and: { eq: 1 }, _isNull: false }, actions: { contains: { side: { in: ["Buy"] } } } },
    nodes: { action: { side: true, Swap: { fee: true } }, actions: { constructor: true } },
  },
  class: { where: { json: { contains: { any: ["thing"] } } }, nodes: true },
  _meta: { waitForHeight: 5, indexedHeight: true },
});
const [row, other] = [Swap.nodes[0]!, Thing.nodes[0]!];
is<bigint>()(row.amount);
is<string | null>()(row.memo);
is<bigint[]>()(row.fees);
is<boolean>()(row.pool._1);
is<string | null>()(Swap.pageInfo.endCursor);
is<bigint>()(Swap.aggregate.sum.amount);
is<string>()(Swap.groups[0]!.key.pool._0);
is<"Buy" | "Sell" | "Hold">()(other.action.side);
is<bigint | null | undefined>()(other.action.Swap?.fee);
is<bigint | null | undefined>()(other.actions[0]?.constructor);
is<number>()(_meta.indexedHeight);
for await (const { node } of client.subscribe("Swap", { where, node: { amount: true } })) is<bigint>()(node.amount);
${[
  "is<string>()(row.amount)",
  "row._tx_id",
  "Swap.totalCount",
  "other.action.Swap.fee",
  "client.query({ Swop: { totalCount: true } })",
  "client.query({ Swap: { totalCount: true, frist: 1 } })",
  "client.query({ Swap: { nodes: { amount: true, amonut: true } } })",
  "client.query({ Swap: { nodes: { pool: { _0: true, _2: true } } } })",
  "client.query({ Swap: { totalCount: true, where: { amount: { gt: 1n }, amonut: { gt: 1n } } } })",
  "client.query({ Swap: { totalCount: true, where: { or: [{ amount: { gt: 1n, under: 5n } }] } } })",
  "client.query({ Swap: { totalCount: true, where: { amount: { gt: 1 } } } })",
  'client.query({ Swap: { totalCount: true, where: { _tx_id: { contains: "0x" } } } })',
  'client.query({ Swap: { totalCount: true, orderBy: [{ fees: "ASC" }] } })',
  "client.query({ Swap: { aggregate: { sum: { amount: true, memo: true } } } })",
  'client.query({ Swap: { groups: { by: ["poll"], count: true } } })',
  'client.subscribe("Swap", { node: { amount: true, amonut: true } })',
]
  .map((line) => `// @ts-expect-error\n${line};`)
  .join("\n")}
`;

test("replies have the selected types, and a wrong field is a compile error", async () => {
  await writeFile(join(folder, "usage.ts"), USAGE);
  expect(await typeCheck(folder)).toBe("");
});

test("wide integers go and come as bigint", async () => {
  const amm = await platform.deploy("acme/amm", tables);
  await amm.commit(2, { Swap: [swapAt(1, 0, 1), swapAt(2, 0, MAX, { fees: ["7"] }), swapAt(2, 1, MAX)] });
  const client = createClient({ url: server.url("acme/amm") });
  const figures = { sum: { amount: true }, avg: { amount: true }, max: { amount: true }, distinct: { amount: true } };
  const Swap = {
    where: { amount: { gt: MAX - 1n } },
    first: 1,
    after: undefined,
    edges: { node: { amount: true, fees: true, memo: true, pool: true, _block_height: true } },
    groups: { by: ["amount"], key: { amount: true }, ...figures },
  };
  const node = { amount: MAX, fees: [7n], memo: null, pool: { _0: hash(0xab), _1: false }, _block_height: 2 };
  const group = {
    sum: { amount: MAX * 2n },
    avg: { amount: String(MAX) },
    max: { amount: MAX },
    distinct: { amount: 1 },
  };
  expect(await client.query({ Swap, _meta: { waitForHeight: 2, indexedHeight: true } })).toEqual({
    Swap: { edges: [{ node }], groups: [{ key: { amount: MAX }, ...group }] },
    _meta: { indexedHeight: 2 },
  });
  await expect(client.query({ Swap: { where: { memo: undefined }, nodes: true } })).rejects.toThrow(
    '"memo" is undefined',
  );
  await expect(client.query({ Swap: { first: 1e6, nodes: true } })).rejects.toMatchObject({ code: "LIMIT_EXCEEDED" });
});

test("a subscription loses nothing when servers stop, even before its first event", async () => {
  const amm = await platform.deploy("acme/live", tables);
  await amm.commit(1, swapsIn(1, 1, 1));
  const servers = [await platform.startServer(), await platform.startServer(), server];
  let connected = () => {};
  const client = createClient({
    url: "",
    async fetch(_, init) {
      const response = await fetch(servers[0].url("acme/live"), init);
      if (init.headers.accept === "text/event-stream") connected();
      return response;
    },
  });
  const events = client.subscribe("Swap", { node: { amount: true } });
  const first = events.next();
  await new Promise((resolve) => {
    connected = resolve;
  });
  await servers.shift().stopRoutes();
  await amm.commit(2, swapsIn(2, 2, 2));
  expect((await first).value.node).toEqual({ amount: 2n });
  await servers.shift().close();
  await amm.commit(3, swapsIn(3, 3, 3));
  expect((await events.next()).value.node).toEqual({ amount: 3n });
  await amm.remove();
  await expect(events.next()).rejects.toMatchObject({ code: "NOT_FOUND" });
});
