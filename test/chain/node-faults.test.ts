import { describe, expect, test, vi } from "vitest";
import { FAULT_KINDS, seededFaults } from "../replay/index.ts";
import { anchorAt, expectedSummary, never, quickSource, readAll, startNode, summary } from "./sample-chain.ts";

const covers = ({ range }, height) => range !== null && range.from <= height && height <= range.to;
const sizeOf = ({ range }) => range.to - range.from + 1;

/** The first few requests for block 20 get the fault. */
function faultAt20(fault, times = 2) {
  let left = times;
  return (request) => covers(request, 20) && left-- > 0 && fault;
}

describe("a misbehaving node gives the same blocks as a clean one", () => {
  test.for(FAULT_KINDS)("%s", async (kind) => {
    const node = await startNode({ height: 40, faults: faultAt20({ kind }) });
    expect(summary(await readAll(quickSource(node, { timeoutMs: 250 }), 0, 40))).toEqual(expectedSummary(0, 40));
  });

  const withLog = (reply) => reply.data.blocks.nodes.find(({ height }) => height === "20");
  const log = (reply) => withLog(reply).transactions[0].status.receipts[1];
  const set = (find, fields) => (reply) => Object.assign(find(reply), fields);
  const transaction = (reply) => withLog(reply).transactions[0];

  test.for([
    ["a transaction with no status", set(transaction, { status: null })],
    ["a transaction that is only submitted", set(transaction, { status: { __typename: "SubmittedStatus" } })],
    ["a pre-confirmation", set((r) => transaction(r).status, { __typename: "PreconfirmationSuccessStatus" })],
    ["null receipts", set((reply) => transaction(reply).status, { receipts: null })],
    ["null transactions", set(withLog, { transactions: null })],
    ["a transaction left out", (reply) => withLog(reply).transactions.shift()],
    ["a null block", (reply) => reply.data.blocks.nodes.fill(null)],
    ["a block twice", ({ data }) => data.blocks.nodes.unshift(data.blocks.nodes[0])],
    ["blocks in reverse", ({ data }) => data.blocks.nodes.reverse()],
    ["an empty page", set(({ data }) => data.blocks, { nodes: [] })],
    ["a null anchor", set(({ data }) => data, { anchor: null })],
    ["data with errors", (reply) => set(log, { rb: "0" })(reply) && Object.assign(reply, { errors: [{}] })],
    ["a log with no data", set(log, { data: null })],
    ["a log with bad hex", set(log, { data: "0x12zz" })],
    ["a log id as a number", set(log, { rb: 21 })],
    ["a log id past 64 bits", set(log, { rb: "18446744073709551616" })],
    ["an unknown receipt type", set(log, { receiptType: "TELEPORT" })],
    ["HTML with status 200", () => "<html>Sign in to the Wi-Fi</html>"],
    ["an empty body", () => ""],
    ["null", () => "null"],
  ])("%s", async ([, edit]) => {
    const node = await startNode({ faults: faultAt20({ kind: "tamper", edit }, 1) });
    const blocks = await readAll(quickSource(node), 0, 40);
    expect(summary(blocks)).toEqual(expectedSummary(0, 40));
    expect(blocks[20].transactions[0].receipts[1].data).toEqual(new Uint8Array(8).fill(20));
    expect(node.served.get(20)).toBe(2);
  });

  test("any mix of faults, on two URLs", async () => {
    const run = async (seed) => {
      const nodes = await Promise.all([0, 1].map((n) => startNode({ faults: seededFaults(seed * 2 + n, 0.3) })));
      return summary(await readAll(quickSource(nodes, { timeoutMs: 200 }), seed, 100));
    };
    const seeds = [0, 1, 2, 3, 4, 5, 6, 7];
    expect(await Promise.all(seeds.map(run))).toEqual(seeds.map((seed) => expectedSummary(seed, 100)));
  });
});

describe("trouble", () => {
  test.for([
    ["hang", /did not answer within 0.2 s/],
    ["stalled-body", /stopped in mid-reply/],
    ["cut-socket", /broke off its reply/],
    ["http-504", /HTTP 504/],
    ["http-429", /HTTP 429/],
    ["too-complex", /too complex/],
    ["lag", /is behind/],
  ])("%s is reported while it lasts, and ends without help", async ([kind, cause]) => {
    const node = await startNode({ faults: () => ({ kind }) });
    const onTrouble = vi.fn();
    const reading = readAll(quickSource(node, { timeoutMs: 200 }), 95, 100, { onTrouble });
    await vi.waitFor(() => expect(onTrouble).toHaveBeenCalledWith(expect.stringMatching(cause)), 30_000);
    node.setFaults(null);
    expect(summary(await reading)).toEqual(expectedSummary(95, 100));
    expect(onTrouble).toHaveBeenLastCalledWith(null);
  });

  test("a node that is down is waited for", async () => {
    const gone = await startNode();
    await gone.close();
    const onTrouble = vi.fn();
    const reading = readAll(quickSource(gone), 0, 5, { onTrouble });
    await vi.waitFor(() => expect(onTrouble).toHaveBeenCalledWith(expect.stringMatching(/ECONNREFUSED/)), 30_000);
    await startNode({ port: Number(new URL(gone.url).port) });
    expect(summary(await reading)).toEqual(expectedSummary(0, 5));
  });

  test("a block over the reply limit is reported, never skipped", async () => {
    const stop = new AbortController();
    const source = quickSource(await startNode(), { maxReplyBytes: 1000 });
    const reading = readAll(source, 1, 2, { signal: stop.signal, onTrouble: (cause) => stop.abort(new Error(cause)) });
    await expect(reading).rejects.toThrow("more than 1000 bytes");
  });

  test("an abort ends a read whose requests hang", async () => {
    const stop = new AbortController();
    const faults = () => {
      stop.abort(new Error("shutting down"));
      return { kind: "hang" };
    };
    const source = quickSource(await startNode({ faults }));
    await expect(readAll(source, 0, 100, { signal: stop.signal })).rejects.toThrow("shutting down");
  });
});

describe("adapting", () => {
  test("pages shrink to a node's limit with no trouble, and grow back when it is lifted", async () => {
    const requests = [];
    const faults = (request) => {
      requests.push(request);
      return request.range.from < 300 && sizeOf(request) > 3 && { kind: "too-complex" };
    };
    const node = await startNode({ height: 2500, faults });
    const onTrouble = vi.fn();
    expect(summary(await readAll(quickSource(node), 0, 2500, { onTrouble }))).toEqual(expectedSummary(0, 2500));
    expect(requests.filter((request) => request.range.from < 300 && sizeOf(request) > 3).length).toBeLessThan(40);
    expect(requests.filter(({ range }) => range.from > 2000).map(sizeOf)).toContain(11);
    expect(Math.max(...node.served.values())).toBe(1);
    expect(onTrouble).not.toHaveBeenCalled();
  });

  test("pages shrink after slow replies", async () => {
    const sizes = [];
    const node = await startNode({ faults: (request) => sizes.push(sizeOf(request)) && { kind: "slow", ms: 15 } });
    await readAll(quickSource(node, { slowReplyMs: 5 }), 0, 70);
    expect(sizes.slice(-4)).toEqual([1, 1, 1, 1]);
  });

  test("a node that takes two requests at a time is seldom sent more", async () => {
    let [open, refused, answered] = [0, 0, 0];
    const faults = () => {
      if (open >= 2) return ++refused && { kind: "rate-limit" };
      open++;
      answered++;
      setTimeout(() => open--, 4);
      return { kind: "slow", ms: 5 };
    };
    await readAll(quickSource(await startNode({ height: 1500, faults })), 0, 1500);
    expect(refused).toBeLessThan(answered / 3);
  });

  test("Retry-After holds back pages and polls alike", async () => {
    const times = [];
    const faults = ({ index }) => times.push(performance.now()) && index === 0 && { kind: "http-429", retryAfter: 1 };
    const source = quickSource(await startNode({ faults }));
    const polls = [];
    const onTrouble = (cause) => cause && polls.push(source.head([anchorAt(1)], never).catch(String));
    await readAll(source, 0, 5, { onTrouble });
    expect(times[1] - times[0]).toBeGreaterThanOrEqual(1000);
    expect(await polls[0]).toMatch(/HTTP 429/);
  });
});
