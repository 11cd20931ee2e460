import { once } from "node:events";
import { createServer } from "node:http";
import { gzipSync } from "node:zlib";
import { DifferentChainError, parseRpcUrl } from "@forc-index/chain";
import { createRpcSource } from "@forc-index/chain/rpc";
import { expect, onTestFinished, test, vi } from "vitest";
import { RPC_FAULTS, startRpcStandIn } from "../replay/rpc-stand-in.ts";
import { busyChain, countLookups, plain, TIP } from "./busy-chain.ts";
import { never, quickSource, readAll, startNode } from "./sample-chain.ts";

const blocks = busyChain();
const foreign = blocks.map((block) => ({ ...block, id: block.id.replace(/..$/, "ff") }));
let expected;

/** Reads the whole chain, and expects exactly what GraphQL alone gives. */
async function readThrough(standInOptions, sourceOptions) {
  const standIn = await startRpcStandIn({ blocks, ...standInOptions });
  onTestFinished(standIn.close);
  const node = await startNode({ blocks, height: TIP });
  expected ??= plain(await readAll(quickSource(node), 0, TIP));
  node.served.clear();
  const asked = countLookups(node);
  const onFallback = vi.fn();
  const source = createRpcSource({ url: standIn.url, node: quickSource(node), onFallback, ...sourceOptions });
  expect(plain(await readAll(source, 0, TIP))).toEqual(expected);
  return { source, standIn, node, asked, causes: onFallback.mock.calls.flat() };
}

test.for([
  ["bytes", undefined],
  ["messages", (bytes) => ({ 2: bytes })],
])(
  "blocks sent as %s are those of GraphQL, which gives only samples and a panic that gRPC cannot name",
  async ([, payload]) => {
    const { source, node, asked, causes } = await readThrough({ payload });
    expect([node.served.size, causes, source.protocol()]).toEqual([0, [], "gRPC"]);
    // Block 1's transaction, three of block 5's, and the twelve panics of reason 0x42.
    expect(asked.transactions).toBe(16);
  },
);

test("failed transactions that the aggregator has no receipts for get them from GraphQL", async () => {
  const { node, asked, causes } = await readThrough({ lacksFailures: true });
  expect([node.served.size, asked.transactions, causes]).toEqual([0, 2 + 3 * 12, []]);
});

test("blocks that the node points to over HTTP are fetched with its headers", async () => {
  const stored = new Map();
  const host = createServer(({ url, headers }, response) =>
    headers["x-key"] === "k" ? response.end(stored.get(url)) : response.writeHead(403).end(),
  );
  await once(host.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void host.close());
  const text = (value) => Buffer.from(value);
  function payload(bytes, height) {
    stored.set(`/${height}`, gzipSync(bytes));
    return {
      4: { 1: { 1: text(`http://127.0.0.1:${host.address().port}/${height}`), 2: { 1: text("x-key"), 2: text("k") } } },
    };
  }
  const { node, causes } = await readThrough({ payload });
  expect([node.served.size, causes]).toEqual([0, []]);
});

test("GraphQL serves what the aggregator does not have yet", async () => {
  const { source, node, causes } = await readThrough({ height: () => 49 });
  expect([Math.min(...node.served.keys()), causes, source.protocol()]).toEqual([50, [], "GraphQL"]);
});

test.for(RPC_FAULTS)(
  "after a stream with the fault %s, no block is lost or doubled, and gRPC is used again",
  async (kind) => {
    const fault = vi.fn().mockReturnValueOnce(kind);
    const { source, node, causes } = await readThrough({ fault }, { timeoutMs: 1500, minBackoffMs: 0 });
    expect(causes).toHaveLength(kind === "short" ? 0 : 1);
    node.served.clear();
    await readAll(source, 0, TIP);
    expect(node.served.size).toBe(0);
  },
);

const withOtherMints = blocks.map((block) => JSON.parse(JSON.stringify(block).replace('"val":"2"', '"val":"3"')));
const withOtherIds = blocks.map((block) =>
  JSON.parse(JSON.stringify(block).replace('"amount":"1000000"', '"amount":"1"')),
);

test.for([
  ["another chain", { blocks: foreign, height: () => TIP }, {}, /has another block 599 than the node/],
  ["other receipts", { blocks: withOtherMints }, {}, /disagrees with the node about block 5/],
  ["transactions whose ids come out wrong", { blocks: withOtherIds }, {}, /disagrees with the node about block 1/],
  ["blocks in S3", { payload: () => ({ 4: { 2: {} } }) }, {}, /--rpc-storage-method local/],
  ["too large a block", {}, { maxReplyBytes: 1000 }, /larger than max/],
])("with %s, GraphQL serves everything and the operator is told", async ([, standInOptions, settings, cause]) => {
  const { source, node, causes } = await readThrough(standInOptions, {
    minBackoffMs: 600_000,
    maxBackoffMs: 600_000,
    ...settings,
  });
  expect([node.served.size, source.protocol()]).toEqual([TIP + 1, "GraphQL"]);
  expect(causes).toEqual([expect.stringMatching(cause)]);
});

test("an aggregator that is down is named, and a node that was reset is noticed though the aggregator was not", async () => {
  const { source, standIn, node } = await readThrough({});
  node.reset(foreign);
  await expect(readAll(source, 1, 300, { anchor: { height: TIP, id: blocks[TIP].id } })).rejects.toThrow(
    DifferentChainError,
  );

  standIn.close();
  const { causes } = await readThrough({}, { url: standIn.url });
  expect(causes[0]).toMatch(/could not be reached .* check the node's --rpc-ip and --rpc-port/);
});

test("a new block is announced", async () => {
  const { source, standIn } = await readThrough({});
  const [onBlock, stop] = [vi.fn(), new AbortController()];
  onTestFinished(() => stop.abort());
  source.watch(onBlock, stop.signal);
  await vi.waitUntil(() => standIn.subscribers.size, 10_000);
  standIn.announce();
  await vi.waitFor(() => expect(onBlock).toHaveBeenCalledOnce(), 10_000);
  expect(await source.head([], never)).toMatchObject({ height: TIP });
});

test.for([
  ["127.0.0.1", "http://127.0.0.1:4001"],
  ["node.internal:5000", "http://node.internal:5000"],
  ["grpc://localhost/", "http://localhost:4001"],
  ["grpcs://user:secret@rpc.example", "https://rpc.example:443"],
  ["http://rpc.example:80", "http://rpc.example:80"],
])("the URL %s is %s", ([text, origin]) => expect(parseRpcUrl(text).origin).toBe(origin));

test("a GraphQL URL is refused", () => {
  expect(() => parseRpcUrl("http://127.0.0.1:4000/v1/graphql")).toThrow("has a path");
});
