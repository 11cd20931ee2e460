import { createNodeSource } from "@forc-index/chain";
import { onTestFinished } from "vitest";
import * as make from "../replay/index.ts";

export const [POOL, TOKEN, USER, ASSET] = ["pool", "token", "user", "asset"].map(make.makeId);
export const MAX_U64 = "18446744073709551615";
export const never = new AbortController().signal;

/** Every receipt type but the two that end a failed transaction. */
export const succeeding = make.makeTransaction({
  receipts: [
    make.sdkCall({ to: POOL, functionName: "swap", argumentData: "0x0102", amount: 5, assetId: ASSET }),
    make.callReceipt({ id: POOL, to: TOKEN }),
    make.mintReceipt({ id: TOKEN, subId: ASSET, amount: MAX_U64 }),
    make.burnReceipt({ id: TOKEN, subId: ASSET, amount: 2 }),
    make.returnReceipt({ id: TOKEN, val: 7 }),
    make.messageOutReceipt({ sender: POOL, recipient: USER, amount: 3, nonce: TOKEN, data: "0xaa" }),
    make.logReceipt({ id: POOL, ra: 1, rb: 2, rc: 3, rd: 4 }),
    make.logDataReceipt({ id: POOL, logId: "9007199254740993", data: "0x00ff" }),
    make.transferReceipt({ id: POOL, to: TOKEN, amount: 8, assetId: ASSET }),
    make.transferOutReceipt({ id: POOL, to: USER, amount: 9, assetId: ASSET }),
    make.returnDataReceipt({ id: POOL, data: "0x2a" }),
    make.scriptResultReceipt({ gasUsed: 77 }),
  ],
});
export const failing = (end) =>
  make.makeTransaction({
    failed: true,
    receipts: [make.callReceipt({ to: POOL }), end, make.scriptResultReceipt({ result: 1 })],
  });

const logging = (value, bytes) =>
  make.makeTransaction({
    receipts: [
      make.callReceipt({ to: POOL }),
      make.logDataReceipt({ id: POOL, logId: value, data: new Uint8Array(bytes).fill(value) }),
      make.returnDataReceipt({ id: POOL }),
      make.scriptResultReceipt(),
    ],
  });

/** Block N logs the id N, unless N is a multiple of 3. */
export const loggingChain =
  ({ salt = "", bytes = 8 } = {}) =>
  (height) =>
    make.makeBlock(height, height % 3 ? [logging(height, bytes)] : [], { salt });

export const summary = (blocks) =>
  blocks.map(({ height, transactions }) => [height, ...transactions.map(({ receipts }) => Number(receipts[1].logId))]);

export const expectedSummary = (from, to) =>
  Array.from({ length: to - from + 1 }, (_, place) => from + place).map((n) => (n % 3 ? [n, n] : [n]));

export const anchorAt = (height, chain = loggingChain()) => ({ height, id: chain(height).id });

/** Closed when the test ends. */
export async function startNode(options = {}) {
  const node = await make.startReplayNode({ blocks: loggingChain(), height: 100, ...options });
  onTestFinished(() => node.close());
  return node;
}

export const quickSource = (nodes, settings = {}) =>
  createNodeSource({ urls: [nodes].flat().map(({ url }) => url), minBackoffMs: 1, maxBackoffMs: 10, ...settings });

export async function readAll(source, from, to, options = {}) {
  const blocks = [];
  for await (const page of source.blocks({ from, to }, { anchor: anchorAt(to), signal: never, ...options })) {
    blocks.push(...page);
  }
  return blocks;
}
