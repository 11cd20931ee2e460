import { createHyperFuelSource } from "@forc-index/chain";
import { expect, onTestFinished, test, vi } from "vitest";
import { startHyperFuelStandIn } from "../replay/hyperfuel-stand-in.ts";
import { busyChain, countLookups, plain, RARE, TIP } from "./busy-chain.ts";
import { anchorAt, never, quickSource, readAll, startNode, TOKEN } from "./sample-chain.ts";

const blocks = busyChain();
const reading = { anchor: anchorAt(TIP), signal: never, deadline: Infinity };
let all;

/** What the node's blocks have of a contract. */
function expectedOf(contract) {
  if (contract === "*") return all;
  const tookPart = ({ receipts }) => receipts.some(({ contractId, to }) => contractId === contract || to === contract);
  return all
    .map((block) => ({ ...block, transactions: block.transactions.filter(tookPart) }))
    .filter(({ transactions }) => transactions.length > 0);
}

async function start(standInOptions, sourceOptions) {
  const standIn = await startHyperFuelStandIn({ blocks, token: "t0ken", pageBlocks: 200, ...standInOptions });
  onTestFinished(() => standIn.close());
  const node = await startNode({ blocks, height: TIP });
  all ??= plain(await readAll(quickSource(node), 0, TIP));
  node.served.clear();
  const causes = [];
  const onProblem = (cause) => causes.push(cause);
  const source = createHyperFuelSource({
    url: standIn.url,
    token: "t0ken",
    node: quickSource(node),
    onProblem,
    ...sourceOptions,
  });
  async function read(contract) {
    const found = [];
    const [range] = await source.ranges(reading);
    for await (const page of range ? source.pages(contract === "*" ? "*" : [contract], range, reading) : [])
      found.push(...page.blocks);
    return plain(found);
  }
  return { source, standIn, node, causes, read, asked: countLookups(node) };
}

test.for([
  ["plain", "block"],
  ["hex", "transaction"],
])("with %s numbers and receipts counted in the %s, the node's blocks come out", async ([numbers, receiptIndex]) => {
  const { read, node, asked, causes } = await start({ numbers, receiptIndex });
  expect(await read("*")).toEqual(all);
  expect([node.served.size, causes]).toEqual([0, []]);
  expect(asked.transactions, "samples, and the deployment").toBeLessThan(12);
});

test.for(["block", "transaction"])(
  "a contract's history costs only its own receipts, counted in the %s",
  async (receiptIndex) => {
    const { read, standIn, asked, causes } = await start({ receiptIndex });
    expect(await read(RARE)).toEqual(expectedOf(RARE));
    expect(expectedOf(RARE).map(({ transactions }) => transactions[0].index)).toEqual(Array(12).fill(2));
    expect([standIn.sent.receipts, causes]).toEqual([12 * 3, []]);
    // The first, and the last of each of three pages. The others' places come from the inputs of those after them.
    expect(asked).toEqual({ blocks: 4, transactions: 4 });
    expect(await read(TOKEN)).toEqual(expectedOf(TOKEN));
  },
);

test("a page's length does not depend on the node", async () => {
  const { read, standIn, node } = await start({ pageBlocks: Infinity });
  node.setFaults(() => ({ kind: "slow", ms: 100 }));
  expect(await read(RARE)).toEqual(expectedOf(RARE));
  expect(standIn.sent.requests, "its height, and one page").toBe(2);
});

test("beside a node that lacks early blocks, places come from later inputs", async () => {
  const { read, node, causes } = await start({});
  node.setFirstHeight(500);
  expect([await read(RARE), causes]).toEqual([expectedOf(RARE), []]);
});

test("it offers only the blocks that it has", async () => {
  const { source } = await start({ blocks: blocks.slice(0, 200) });
  expect(await source.ranges(reading)).toEqual([{ from: 0, to: 199 }]);
});

const RARE_305 = blocks[305].transactions[2].id;
const remove = (rows, test) => rows.splice(0, Infinity, ...rows.filter((row) => !test(row)));
const receiptOf305 = (type) => (row) => row.tx_id === RARE_305 && row.receipt_type === type;
const OMISSIONS = [
  ["its first receipt", ({ receipts }) => remove(receipts, receiptOf305(0))],
  ["a receipt in the middle", ({ receipts }) => remove(receipts, receiptOf305(2))],
  ["its last receipt", ({ receipts }) => remove(receipts, receiptOf305(9))],
  ["all its receipts", ({ receipts }) => remove(receipts, ({ tx_id }) => tx_id === RARE_305)],
  ["its script", ({ transactions }) => remove(transactions, ({ id }) => id === RARE_305)],
  ["its data", ({ receipts }) => receipts.filter(receiptOf305(2)).map((receipt) => delete receipt.data)],
  ["its header", (tables) => remove(tables.blocks, ({ height }) => height === 305n)],
  ["any input", ({ inputs }) => inputs.splice(0)],
  [
    "every row",
    ({ receipts, transactions }) =>
      [receipts, transactions].map((rows) => remove(rows, ({ id, tx_id }) => (tx_id ?? id) === RARE_305)),
  ],
];

test.for(OMISSIONS)("a transaction that lacks %s is completed by the node", async ([, tamper]) => {
  for (const receiptIndex of ["block", "transaction"]) {
    const { read, causes } = await start({ tamper, receiptIndex });
    expect([await read(RARE), await read("*"), causes]).toEqual([expectedOf(RARE), all, []]);
  }
});

test.for([
  ["another chain", { blocks: blocks.map((block) => ({ ...block, id: TOKEN })) }, /is on another chain than the node/],
  [
    "other values",
    { tamper: ({ receipts }) => receipts.map((row) => (row.val &&= 1n)) },
    /disagrees with the node at block 5/,
  ],
  [
    "wrong places",
    { receiptIndex: "transaction", tamper: ({ inputs }) => inputs.map((row) => row.tx_pointer_tx_index++) },
    /disagrees with the node/,
  ],
  [
    "no receipts",
    { pageBlocks: 600, tamper: ({ receipts, transactions }) => [receipts.splice(0), transactions.splice(0)] },
    /gave too little/,
  ],
  ["a wrong token", { token: "another" }, /HTTP 401 Unauthorized: check its credentials/],
])("with %s, it gives nothing, offers nothing more and the operator is told", async ([, options, cause]) => {
  const { source, read, causes } = await start(options, { minBackoffMs: 600_000, maxBackoffMs: 600_000 });
  expect([await read("*"), await source.ranges(reading), causes]).toEqual([[], [], [expect.stringMatching(cause)]]);
});

test("it is used again after an outage", async () => {
  const { read } = await start(
    { tamper: (_tables, request) => (request === 1 ? 503 : undefined) },
    { minBackoffMs: 0 },
  );
  expect([await read(RARE), await read(RARE)]).toEqual([[], expectedOf(RARE)]);
});

test.for([
  ["seconds", () => 200],
  ["a time", () => Math.round(Date.now() / 1000) + 200],
])("after a 429 with x-ratelimit-reset as %s, it asks to be waited for that long", async ([, reset]) => {
  const tamper = vi.fn((_tables, request) => (request > 0 ? 429 : undefined));
  const { source, read } = await start(
    { tamper, errorHeaders: { "x-ratelimit-reset": String(reset()) } },
    { minBackoffMs: 0 },
  );
  expect([await read(RARE), await source.ranges(reading)]).toEqual([[], [{ from: 0, to: TIP }]]);
  expect(source.waitMs()).toBeGreaterThan(150_000);
  expect(tamper).toHaveBeenCalledTimes(2);
});

test("a token may end in a newline, and one that cannot be sent is refused at the start", async () => {
  const { read, node } = await start({}, { token: "t0ken\r\n" });
  expect(await read(RARE)).toEqual(expectedOf(RARE));
  const options = { url: node.url, token: "t0\nken", node: quickSource(node) };
  expect(() => createHyperFuelSource(options)).toThrow("The HyperFuel token holds a space");
});
