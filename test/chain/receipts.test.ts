import { describePanicReason, mintedAssetId, parseNodeTransaction } from "@forc-index/chain";
import fc from "fast-check";
import { getMintedAssetId } from "fuels";
import { describe, expect, test } from "vitest";
import * as make from "../replay/index.ts";
import {
  ASSET,
  failing,
  MAX_U64,
  POOL,
  quickSource,
  readAll,
  startNode,
  succeeding,
  TOKEN,
  USER,
} from "./sample-chain.ts";

const bytes = (...values) => new Uint8Array(values);
const parse = (transaction, maxInputs) => parseNodeTransaction({ ...transaction, id: USER }, 0, maxInputs);
const calls = (transaction, maxInputs) =>
  parse(transaction, maxInputs)
    .receipts.filter(({ type }) => type === "CALL")
    .map(({ functionName, argumentData }) => [functionName, argumentData && make.toHex(argumentData)]);

test("every type of receipt comes through a node with its values", async () => {
  const panic = make.panicReceipt({ id: POOL, reason: 23n << 56n, subject: TOKEN });
  const blocks = make.makeChain([
    [succeeding, failing(make.revertReceipt({ id: POOL, code: MAX_U64 })), failing(panic)],
  ]);
  const [{ transactions }] = await readAll(quickSource(await startNode({ blocks, height: 1 })), 1, 1);

  expect(transactions.map(({ index, succeeded }) => [index, succeeded])).toEqual([
    [0, true],
    [1, false],
    [2, false],
  ]);
  const lost = { functionName: null, argumentData: null };
  const swap = { functionName: "swap", argumentData: bytes(1, 2) };
  const message = { sender: POOL, recipient: USER, amount: "3", nonce: TOKEN, data: bytes(0xaa) };
  expect(transactions[0].receipts).toEqual(
    [
      { type: "CALL", contractId: null, to: POOL, amount: "5", assetId: ASSET, ...swap },
      { type: "CALL", contractId: POOL, to: TOKEN, amount: "0", assetId: make.ZERO_ID, ...lost },
      { type: "MINT", contractId: TOKEN, subId: ASSET, amount: MAX_U64 },
      { type: "BURN", contractId: TOKEN, subId: ASSET, amount: "2" },
      { type: "RETURN", contractId: TOKEN, value: "7" },
      { type: "MESSAGE_OUT", contractId: POOL, ...message },
      { type: "LOG", contractId: POOL, ra: "1", rb: "2", rc: "3", rd: "4" },
      { type: "LOG_DATA", contractId: POOL, logId: "9007199254740993", data: bytes(0, 255) },
      { type: "TRANSFER", contractId: POOL, to: TOKEN, amount: "8", assetId: ASSET },
      { type: "TRANSFER_OUT", contractId: POOL, to: USER, amount: "9", assetId: ASSET },
      { type: "RETURN_DATA", contractId: POOL, data: bytes(42) },
      { type: "SCRIPT_RESULT", contractId: null, result: "0", gasUsed: "77" },
    ].map((receipt, index) => ({ ...receipt, index })),
  );
  expect(transactions.slice(1).map(({ receipts }) => receipts[1])).toEqual([
    { type: "REVERT", index: 1, contractId: POOL, code: MAX_U64 },
    { type: "PANIC", index: 1, contractId: POOL, reason: "1657324662872342528", subject: TOKEN },
  ]);
});

test("a message that the script sends after a call belongs to no contract", () => {
  const message = make.messageOutReceipt({ sender: USER, recipient: USER });
  const receipts = [make.callReceipt({ to: POOL }), make.returnDataReceipt({ id: POOL }), message];
  expect(parse(make.makeTransaction({ receipts })).receipts[2].contractId).toBeNull();
});

describe("a call's name and arguments", () => {
  const call = (functionName, argumentData) => make.sdkCall({ to: POOL, functionName, argumentData });
  const one = (functionName, argumentData, rest) =>
    make.makeTransaction({ receipts: [call(functionName, argumentData)], ...rest });

  test("each call of a multicall has its own, whatever the script and the data before them", () => {
    const anyCall = fc.tuple(fc.constantFrom("f", "swap", "größe"), fc.uint8Array({ maxLength: 100 }).map(make.toHex));
    const property = fc.property(fc.array(anyCall), fc.uint8Array(), fc.uint8Array(), (made, script, scriptData) => {
      const receipts = made.map(([name, data]) => call(name, data));
      expect(calls(make.makeTransaction({ receipts, script, scriptData }))).toEqual(made);
    });
    fc.assert(property);
  });

  test("a nested call that points at the same bytes reads the same name, and one on the heap has none", () => {
    const transaction = one("swap", "0x01");
    const [first] = transaction.status.receipts;
    transaction.status.receipts.push({ ...first, id: POOL }, make.callReceipt({ id: POOL, to: POOL }));
    expect(calls(transaction)).toEqual([
      ["swap", "0x01"],
      ["swap", "0x01"],
      [null, null],
    ]);
  });

  test("a decoy with the same contract and addresses is not read", () => {
    const honest = one("keep", "0x01", { scriptData: new Uint8Array(101) });
    const decoy = honest.scriptData.slice(2 + 202).replace("6b65657001", "73656c6cff");
    expect(decoy).toHaveLength(202);
    const scriptData = `0x${decoy}${honest.scriptData.slice(2 + 202)}`;
    expect(calls({ ...honest, scriptData })).toEqual([["keep", "0x01"]]);
  });

  test("a decoy is not read even when it is the only match", () => {
    // The data lies 8 bytes further on than its pointers claim, so the contract read something else.
    const transaction = one("sell", "0xff");
    expect(calls({ ...transaction, script: transaction.script + "00".repeat(8) })).toEqual([[null, null]]);
  });

  test("they follow the chain's limit on inputs", () => {
    const transaction = { ...one("swap", "0x01", { script: new Uint8Array(64) }), script: `0x${"00".repeat(24)}` };
    expect([calls(transaction, 256), calls(transaction, 255)]).toEqual([[["swap", "0x01"]], [[null, null]]]);
  });

  test.for(["", "a b", "a\0", "x".repeat(1025)])("what cannot be a function's name is none (%#)", (name) => {
    expect(calls(one(name, "0x"))).toEqual([[null, null]]);
  });

  test("any pointers into any data are safe to read", () => {
    const address = fc.oneof(fc.integer({ min: 10_380, max: 10_560 }), fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }));
    const property = fc.property(fc.uint8Array({ size: "large" }), address, address, (scriptData, param1, param2) => {
      const receipts = [make.callReceipt({ to: POOL, param1, param2 })];
      expect(calls(make.makeTransaction({ receipts, scriptData }))).toEqual([[null, null]]);
    });
    fc.assert(property, { numRuns: 500 });
  });

  test("a large call made in a loop keeps 4 MiB of arguments", () => {
    const transaction = one("big", new Uint8Array(100_000));
    transaction.status.receipts = Array(1000).fill(transaction.status.receipts[0]);
    expect(parse(transaction).receipts.filter(({ argumentData }) => argumentData)).toHaveLength(41);
  });
});

test("a minted asset's id is the SDK's", () => {
  expect(mintedAssetId(POOL, ASSET)).toBe(getMintedAssetId(POOL, ASSET));
});

test("a panic's cause is its top byte, whatever the instruction", () => {
  expect(describePanicReason(String((0x02n << 56n) | (0xffffffffn << 24n)))).toMatch(/^OutOfGas: /);
  expect(describePanicReason(String(0x41n << 56n))).toMatch(/^OwnerIsUnknown: /);
  expect(describePanicReason(String(0x42n << 56n))).toMatch(/^StorageOutOfBounds: /);
  expect(describePanicReason(MAX_U64)).toBe("UnknownPanicReason: the VM panicked with cause 255");
});
