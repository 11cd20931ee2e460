import { createHyperFuelSource, DifferentChainError } from "@forc-index/chain";
import { expect, onTestFinished, test, vi } from "vitest";
import * as make from "../replay/index.ts";
import * as sample from "./sample-chain.ts";

const { failing, loggingChain, POOL, quickSource, readAll, startNode, succeeding } = sample;
const TIP = 599;

const deployment = make.makeTransaction({ receipts: [] });
const panic = failing(make.panicReceipt({ id: POOL, reason: 23n << 56n, subject: sample.TOKEN }));
const busy = [succeeding, failing(make.revertReceipt({ id: POOL, code: sample.MAX_U64 })), panic];
const chainOf = (salt) =>
  Array.from({ length: TIP + 1 }, (_, height) => {
    if (height === 250) return make.makeBlock(height, [deployment, succeeding], { salt });
    return height % 50 === 5 ? make.makeBlock(height, busy, { salt }) : loggingChain({ salt })(height);
  });
const blocks = chainOf("");

/** Reads the whole chain, and expects exactly what the node alone gives. */
async function readThrough(standInOptions, sourceOptions = {}) {
  const standIn = await make.startHyperFuelStandIn({ blocks, token: "t0ken", pageBlocks: 200, ...standInOptions });
  onTestFinished(() => standIn.close());
  const node = await startNode({ blocks, height: TIP });
  const expected = await readAll(quickSource(node), 0, TIP);
  node.served.clear();
  const onFallback = vi.fn();
  const options = { url: standIn.url, token: "t0ken", node: quickSource(node), onFallback, ...sourceOptions };
  const source = createHyperFuelSource(options);
  expect(await readAll(source, 0, TIP)).toEqual(expected);
  return {
    source,
    node,
    fromNode: [...node.served.keys()].sort((a, b) => a - b),
    causes: onFallback.mock.calls.flat(),
  };
}

test.for(["plain", "hex"])("history with %s numbers needs only a few blocks from the node", async (numbers) => {
  const { fromNode, causes } = await readThrough({ numbers });
  // Genesis, the first of each receipt type, each page's last, and the one with a deployment.
  expect(fromNode).toEqual([0, 1, 5, 199, 250, 399, 599]);
  expect(causes).toEqual([]);
});

test("the node serves what HyperFuel does not have yet", async () => {
  const { fromNode, causes } = await readThrough({ blocks: blocks.slice(0, 200) });
  expect([fromNode.length, causes]).toEqual([404, []]);
});

test("the tip never waits for HyperFuel", async () => {
  const tamper = vi.fn();
  const { source } = await readThrough({ tamper });
  tamper.mockClear();
  expect(await source.head([], sample.never)).toMatchObject({ height: TIP });
  expect(await readAll(source, TIP - 10, TIP)).toHaveLength(11);
  expect(tamper).not.toHaveBeenCalled();
});

const of305 = ({ block_height }) => block_height === 305n;
const drop = (rows, place) => void (place >= 0 && rows.splice(place, 1));

test.for([
  ["its first receipt", ({ receipts }) => drop(receipts, receipts.findIndex(of305))],
  ["its last receipt", ({ receipts }) => drop(receipts, receipts.findLastIndex(of305))],
  ["its last transaction", ({ receipts }) => [1, 2, 3].map(() => drop(receipts, receipts.findLastIndex(of305)))],
  [
    "its header",
    ({ blocks }) =>
      drop(
        blocks,
        blocks.findIndex(({ height }) => height === 305n),
      ),
  ],
  [
    "a script",
    ({ transactions }) =>
      drop(
        transactions,
        transactions.findIndex(({ id }) => id === blocks[305].transactions[0].id),
      ),
  ],
  ["a log's data", ({ receipts }) => receipts.filter(of305).map((receipt) => delete receipt.data)],
])("a block that lacks %s is read from the node", async ([, tamper]) => {
  expect((await readThrough({ tamper })).fromNode).toEqual([0, 1, 5, 199, 250, 305, 399, 599]);
});

test.for([
  ["another chain", { blocks: chainOf("other") }, /is on another chain than the node/],
  [
    "other values",
    { tamper: ({ receipts }) => receipts.map((row) => (row.val &&= 1n)) },
    /disagrees with the node at block 5/,
  ],
  ["no receipts", { pageBlocks: 600, tamper: ({ receipts }) => receipts.splice(0) }, /gave too little/],
  ["a wrong token", { token: "another" }, /HTTP 401 Unauthorized: check its credentials/],
])("with %s, the node serves everything and the operator is told", async ([, options, cause]) => {
  const { fromNode, causes } = await readThrough(options, { minBackoffMs: 600_000, maxBackoffMs: 600_000 });
  expect(fromNode).toHaveLength(TIP + 1);
  expect(causes[0]).toMatch(cause);
});

test("HyperFuel is used again after an outage", async () => {
  const tamper = (_tables, request) => (request === 0 ? 503 : undefined);
  const { fromNode } = await readThrough({ tamper }, { minBackoffMs: 0 });
  expect(fromNode.filter((height) => height >= 500)).toEqual([500, 505, 599]);
});

test.for([
  ["seconds", () => 200],
  ["a time", () => Math.round(Date.now() / 1000) + 200],
])("after a 429 with x-ratelimit-reset as %s, HyperFuel is not asked until then", async ([, reset]) => {
  const tamper = vi.fn(() => 429);
  await readThrough({ tamper, errorHeaders: { "x-ratelimit-reset": String(reset()) } }, { minBackoffMs: 0 });
  expect(tamper).toHaveBeenCalledOnce();
});

test("a reset node is noticed though HyperFuel still has the old chain", async () => {
  const { source, node } = await readThrough({});
  node.reset(chainOf("other"));
  await expect(readAll(source, 1, TIP)).rejects.toThrow(DifferentChainError);
});

test("a token may end in a newline, and one that cannot be sent is refused at the start", async () => {
  const { causes, node } = await readThrough({}, { token: "t0ken\r\n" });
  expect(causes).toEqual([]);
  const options = { url: node.url, token: "t0\nken", node: quickSource(node) };
  expect(() => createHyperFuelSource(options)).toThrow("The HyperFuel token holds a space");
});
