import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { createNodeSource, DifferentChainError, fetchTransaction } from "@forc-index/chain";
import { UserError } from "@forc-index/errors";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { logDataReceipt, makeBlock, makeChain, makeTransaction } from "../replay/index.ts";
import * as sample from "./sample-chain.ts";

const { anchorAt, expectedSummary, loggingChain, never, quickSource, readAll, startNode, summary } = sample;
const otherChain = loggingChain({ salt: "other" });

describe("reading a range", () => {
  test.for([
    [0, 0],
    [0, 300],
    [1, 12],
    [8000, 8100],
  ])("blocks %i to %i are each requested once, and no others", async ([from, to]) => {
    const node = await startNode({ height: 9000 });
    const blocks = await readAll(quickSource(node), from, to, { anchor: anchorAt(9000) });
    expect(summary(blocks)).toEqual(expectedSummary(from, to));
    expect([...node.served].sort(([a], [b]) => a - b)).toEqual(blocks.map(({ height }) => [height, 1]));
    expect(blocks[0]).toMatchObject({ id: anchorAt(from).id, time: Date.UTC(2025, 0, 1) / 1000 + from });
  });

  test("later pages are fetched while the first is slow, and still come in order", async () => {
    const node = await startNode({ faults: ({ range }) => range.from === 0 && { kind: "slow", ms: 300 } });
    expect(summary(await readAll(quickSource(node), 0, 100))).toEqual(expectedSummary(0, 100));
    expect([...node.served.keys()][0]).not.toBe(0);
  });

  test("a block of 10,000 logs keeps every one, alike or not", async () => {
    const receipts = Array(10_000).fill(logDataReceipt({ id: sample.POOL, logId: 1, data: new Uint8Array(80) }));
    const blocks = makeChain([[makeTransaction({ receipts: [] }), makeTransaction({ receipts })]]);
    const node = await startNode({ blocks, height: 1 });
    const [{ transactions }] = await readAll(quickSource(node, { readAheadBytes: 1000 }), 1, 1);
    expect(transactions.map(({ index, receipts }) => [index, receipts.length])).toEqual([[1, 10_000]]);
  });

  test("a reader that stops is read ahead of by so many bytes, and loses nothing", async () => {
    // Each block with a log is 100 kB of JSON, so 2 MB is about 30 blocks.
    const node = await startNode({ blocks: loggingChain({ bytes: 50_000 }), height: 250 });
    const source = quickSource(node, { readAheadBytes: 2_000_000, targetPageBytes: 300_000, timeoutMs: 20_000 });
    const blocks = [];
    for await (const page of source.blocks({ from: 0, to: 250 }, { anchor: anchorAt(250), signal: never })) {
      if (blocks.push(...page) > page.length) continue;
      await sleep(500);
      expect(node.served.size).toBeLessThan(90);
    }
    expect(summary(blocks)).toEqual(expectedSummary(0, 250));
    expect(Math.max(...node.served.values())).toBe(1);
  });

  test("the tip is read while every request for history hangs", async () => {
    const node = await startNode({ height: 5000, faults: ({ range }) => range?.from < 4000 && { kind: "hang" } });
    const source = quickSource(node);
    const stop = new AbortController();
    const history = readAll(source, 0, 3000, { signal: stop.signal }).catch(() => "stopped");
    const anchor = await source.head([], never);
    expect(summary(await readAll(source, 4950, 5000, { anchor }))).toEqual(expectedSummary(4950, 5000));
    stop.abort();
    expect(await history).toBe("stopped");
  });

  test("a gzipped reply is read, and limited by its unpacked size", async () => {
    const node = await startNode();
    const proxy = createServer(async (request, response) => {
      const reply = await fetch(node.url, { method: "POST", body: await text(request) });
      response.writeHead(200, { "content-encoding": "gzip" }).end(gzipSync(await reply.text()));
    });
    await once(proxy.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => proxy.close().closeAllConnections());
    const source = quickSource({ url: `127.0.0.1:${proxy.address().port}` }, { maxReplyBytes: 8000 });
    expect(summary(await readAll(source, 0, 20))).toEqual(expectedSummary(0, 20));
    expect(node.served.get(0)).toBeGreaterThan(1);
  });
});

describe("the fields of rare receipts", () => {
  const rareAt = (heights, count) => (height) =>
    makeBlock(height, heights.includes(height) ? Array(count).fill(sample.succeeding) : []);
  const senders = (blocks) =>
    blocks.flatMap(({ transactions }) => transactions.map(({ receipts }) => receipts[5].sender));

  test("are asked for only for a while after one was seen, and none is lost", async () => {
    const queries = [];
    const faults = ({ query, range }) => void queries.push({ from: range?.from, full: /Success.*nonce/.test(query) });
    const node = await startNode({ blocks: rareAt([15, 40, 900], 150), height: 999, faults });
    const blocks = await readAll(quickSource(node, { maxConcurrency: 1 }), 0, 999);
    expect(senders(blocks)).toEqual(Array(450).fill(sample.POOL));
    expect(Math.max(...node.served.values())).toBe(1);
    const askedInFull = (height) => queries.findLast(({ from }) => from <= height).full;
    expect([15, 40, 880].map(askedInFull)).toEqual([false, true, false]);
    expect(queries.filter(({ from }) => from === undefined)).toHaveLength(4);
  });

  test.for([
    { kind: "too-complex" },
    { kind: "tamper", edit: ({ data }) => Object.assign(data, { t0: null }) },
    { kind: "tamper", edit: ({ data }) => Object.assign(data.t0, { status: null }) },
  ])("come with the page when a node will not give the transaction (%#)", async (fault) => {
    const node = await startNode({ blocks: rareAt([1], 1), faults: ({ range }) => !range && fault });
    expect(senders(await readAll(quickSource(node), 1, 1))).toEqual([sample.POOL]);
  });
});

describe("anchors", () => {
  test("a node that is reset in mid-read delivers none of its new blocks", async () => {
    const node = await startNode({ height: 9000 });
    const read = quickSource(node).blocks({ from: 0, to: 9000 }, { anchor: anchorAt(9000), signal: never });
    const reading = (async () => {
      for await (const page of read) {
        if (page[0].height === 0) node.reset(otherChain, { height: 9000 });
        expect(page.map(({ id }) => id)).toEqual(page.map(({ height }) => anchorAt(height).id));
      }
    })();
    await expect(reading).rejects.toThrow(DifferentChainError);
  });

  test("a URL on another chain is passed over", async () => {
    const source = quickSource([await startNode({ blocks: otherChain, height: 200 }), await startNode({ chainId: 7 })]);
    const blocks = await readAll(source, 0, 100);
    expect(blocks.map(({ id }) => id)).toEqual(blocks.map(({ height }) => anchorAt(height).id));
    expect(await source.head([anchorAt(5)], never)).toEqual({ ...anchorAt(100), chainId: "7" });
    expect(await source.blockId(3, anchorAt(5), never)).toBe(anchorAt(3).id);
  });

  test("the chain counts as different only when every URL says so", async () => {
    const silent = await startNode({ blocks: otherChain, faults: () => ({ kind: "http-504" }) });
    const source = quickSource([await startNode({ blocks: otherChain }), silent]);
    const error = await source.head([anchorAt(5)], never).catch((thrown) => thrown);
    expect([error.name, error.message]).toEqual(["Error", expect.stringMatching(/another chain.*HTTP 504/)]);

    const onTrouble = vi.fn();
    const reading = readAll(source, 0, 5, { onTrouble }).catch((thrown) => thrown);
    await vi.waitFor(() => expect(onTrouble.mock.calls.length).toBeGreaterThan(3), 30_000);
    silent.setFaults(null);
    expect(await reading).toBeInstanceOf(DifferentChainError);
    await expect(source.head([anchorAt(5)], never)).rejects.toThrow(DifferentChainError);
  });

  test("a node below an anchor is behind, unless a lower anchor shows that it was reset", async () => {
    const node = await startNode({ height: 10 });
    const source = quickSource(node);
    expect((await source.head([anchorAt(1), anchorAt(50)], never)).height).toBe(10);
    await expect(source.blockId(1, anchorAt(50), never)).rejects.toThrow("does not have block 50");
    node.reset(otherChain, { height: 10 });
    await expect(source.head([anchorAt(1), anchorAt(50)], never)).rejects.toThrow(DifferentChainError);
  });
});

describe("several URLs", () => {
  test("the second is spared while the first works, and takes over when it stops", async () => {
    const [first, second] = [await startNode(), await startNode()];
    const source = quickSource([first, second]);
    await readAll(source, 0, 50);
    expect(second.served.size).toBe(0);
    await first.close();
    expect(summary(await readAll(source, 51, 100))).toEqual(expectedSummary(51, 100));
  });

  test("the first gets its turn again", async () => {
    const first = await startNode({ faults: ({ index }) => index === 0 && { kind: "http-504" } });
    const source = quickSource([first, await startNode()], { forgiveAfterMs: 50 });
    await readAll(source, 0, 5);
    await sleep(60);
    await readAll(source, 6, 6);
    expect([...first.served.keys()]).toEqual([6]);
  });

  test("the tip is the highest of them, and a silent one holds up one poll only", async () => {
    const faults = vi.fn(() => ({ kind: "hang" }));
    const nodes = [await startNode({ faults }), await startNode({ height: 10 }), await startNode({ height: 60 })];
    const source = quickSource(nodes);
    for (let poll = 0; poll < 3; poll++) expect((await source.head([anchorAt(1)], never)).height).toBe(60);
    expect(faults).toHaveBeenCalledOnce();
  });

  test("with no anchor, the first URL says which chain is meant", async () => {
    const source = quickSource([await startNode(), await startNode({ blocks: otherChain, height: 200 })]);
    expect(await source.head([], never)).toMatchObject(anchorAt(100));
  });
});

test("credentials are sent as Basic authentication and never shown", async () => {
  const sent = [];
  const edit = () => JSON.stringify({ errors: [{ message: `No s3/cret, hidden-api-key or ${sent[0]} here` }] });
  const node = await startNode({
    faults: ({ headers }) => sent.push(headers.authorization) && { kind: "tamper", edit },
  });
  const source = createNodeSource({ urls: [`${node.url.replace("//", "//alice:s3%2Fcret@")}?key=hidden-api-key`] });
  await expect(source.head([], never)).rejects.toThrow(
    `The node at ${new URL(node.url).origin} answered: No ***, *** or Basic *** here.`,
  );
  expect(sent).toEqual([`Basic ${btoa("alice:s3/cret")}`]);
});

test("a password that is also a word of a refusal does not hide what the refusal means", async () => {
  const node = await startNode({ limits: { complexity: 30_000 } });
  const source = quickSource({ url: node.url.replace("//", "//alice:complex@") });
  const blocks = await readAll(source, 0, 30, { onTrouble: (cause) => expect(cause).toBeNull() });
  expect(summary(blocks)).toEqual(expectedSummary(0, 30));
});

test("one transaction comes with its place, or an error that says why not", async () => {
  const blocks = makeChain([[], [makeTransaction({ receipts: [] }), sample.succeeding]]);
  const { url } = await startNode({ blocks, height: 2 });
  const { id } = blocks[2].transactions[1];
  const { transaction, block } = await fetchTransaction(url, id.slice(2).toUpperCase());
  expect(block).toEqual({ height: 2, id: blocks[2].id, time: Date.UTC(2025, 0, 1, 0, 0, 2) / 1000 });
  expect([transaction.id, transaction.index, transaction.receipts[0].functionName]).toEqual([id, 1, "swap"]);
  await expect(fetchTransaction(url, sample.USER)).rejects.toThrow(`has no transaction ${sample.USER}`);
  await expect(fetchTransaction(url, "0x12")).rejects.toThrow(UserError);
});
