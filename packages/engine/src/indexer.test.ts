import { createHash } from "node:crypto";
import { parseNodeTransaction } from "@forc-index/chain";
import { parseBundle, planIndexer } from "@forc-index/project";
import { describe, expect, test } from "vitest";
import { encode, failing, succeeding } from "../../../test/indexing/ledger.ts";
import {
  burnReceipt,
  callReceipt,
  logDataReceipt,
  logReceipt,
  makeId,
  messageOutReceipt,
  mintReceipt,
  panicReceipt,
  returnDataReceipt,
  revertReceipt,
  sdkCall,
  transferOutReceipt,
  transferReceipt,
  ZERO_ID,
} from "../../../test/replay/index.ts";
import { buildAbi, logIdOf } from "../../../test/support/abi-builder.ts";
import { makeBundle } from "../../../test/support/service-client.ts";
import { compileIndexer } from "./indexer.ts";

const [A, B, C, USER, COIN] = ["a", "b", "c", "user", "coin"].map(makeId);
const REQUIRE = 0xffffffffffff0000n;

const shop = {
  structs: { Sold: { price: "u64" }, Quote: { bid: "u64", ask: "u64" }, Item: { sku: "u64" } },
  enums: { Refusal: { Closed: "()", TooLow: "u64" } },
  logs: ["Sold", "Refusal", "u64"],
  functions: {
    quote: { inputs: {}, output: "Quote" },
    swap: { inputs: { give: "Item", take: "Item" }, output: "u64" },
    oldest: { inputs: {}, output: "Item" },
    last_sale: { inputs: { like: "Sold" }, output: "Sold" },
  },
};
const abi = buildAbi(shop);
const log = (id, type, ...parts) => logDataReceipt({ id, logId: logIdOf(shop, type), data: encode(...parts) });
const back = (id, ...parts) => returnDataReceipt({ id, data: encode(...parts) });

/** Each row as one object, with its table under `table`. */
function index(transaction, contracts = { abi, ids: [A] }, blockHeight = 7) {
  const parsed = parseNodeTransaction({ ...transaction, id: makeId("tx") }, 2);
  const rows = [];
  compileIndexer(planIndexer(parseBundle(makeBundle(contracts)))).index(
    { ...parsed, blockHeight, blockTime: 1_700_000_000 },
    (table, place, fields) => rows.push({ table: table.name, ...place, ...fields }),
  );
  return rows;
}

describe("logs", () => {
  test("a log is a row that knows its place", () => {
    expect(index(succeeding(log(B, "Sold", 1), log(A, "Sold", 2n ** 64n - 1n)))).toEqual([
      {
        table: "Sold",
        price: "18446744073709551615",
        _id: "0x00000007000200010000",
        _block_height: 7,
        _timestamp: "2023-11-14T22:13:20.000Z",
        _tx_id: makeId("tx"),
        _tx_index: 2,
        _receipt_index: 1,
        _contract_id: A,
        _source: "LOG",
      },
    ]);
  });

  test("an unknown id, too few bytes, too many and raw registers are kept in _Undecoded", () => {
    const unknown = logDataReceipt({ id: A, logId: 2n ** 64n - 1n, data: "0x01" });
    const rows = index(
      succeeding(
        unknown,
        log(A, "Sold", "0x0102"),
        log(A, "Sold", 1, 2),
        logReceipt({ id: A, ra: 1, rb: 2, rc: 3, rd: 4 }),
      ),
    );
    expect(rows).toMatchObject([
      {
        table: "_Undecoded",
        log_id: "18446744073709551615",
        data: "0x01",
        reason: expect.stringContaining("no logged type"),
      },
      { table: "_Undecoded", data: "0x0102", reason: expect.stringContaining("Sold") },
      { table: "_Undecoded", data: encode(1, 2) },
      { table: "_Undecoded", log_id: "2", data: encode(1, 2, 3, 4) },
    ]);
  });

  test("each range of blocks is read with its own ABI", () => {
    const upgraded = buildAbi({ structs: { Sold: { price: "u64", fee: "u64" } }, logs: ["Sold"] });
    const contracts = [
      { abi, ids: [A], startBlock: 5, endBlock: 9 },
      { abi: upgraded, ids: [A], startBlock: 10 },
    ];
    const both = succeeding(log(A, "Sold", 1), log(A, "Sold", 2, 3));
    expect(index(both, contracts, 4)).toEqual([]);
    expect(index(both, contracts, 9)).toMatchObject([{ table: "Sold", price: "1" }, { table: "_Undecoded" }]);
    expect(index(both, contracts, 10)).toMatchObject([
      { table: "_Undecoded" },
      { table: "Sold", price: "2", fee: "3" },
    ]);
  });
});

describe("calls", () => {
  test("a named call gives its arguments, its result and a row for each struct", () => {
    const call = sdkCall({ to: A, functionName: "swap", argumentData: encode(1, 2), amount: 5, assetId: COIN });
    expect(index(succeeding(call, back(A, 9)))).toMatchObject([
      {
        table: "_Call",
        caller: null,
        function: "swap",
        arguments: { give: { sku: "1" }, take: { sku: "2" } },
        result: "9",
        amount: "5",
        asset_id: COIN,
      },
      { table: "Item", sku: "1", _source: "ARGUMENT", _id: "0x00000007000200000000" },
      { table: "Item", sku: "2", _source: "ARGUMENT", _id: "0x00000007000200000001" },
    ]);
  });

  test("a logged struct's table holds logs alone", () => {
    const rows = index(succeeding(sdkCall({ to: A, functionName: "last_sale", argumentData: encode(1) }), back(A, 2)));
    expect(rows).toMatchObject([{ table: "_Call", arguments: { like: { price: "1" } }, result: { price: "2" } }]);
  });

  test("with the name lost, a result is decoded only if one type alone fits", () => {
    const nested = (...words) => index(succeeding(callReceipt({ id: B, to: A }), back(A, ...words)));
    expect(nested(3, 4)).toMatchObject([
      { table: "_Call", caller: B, function: null, arguments: null, result: { bid: "3", ask: "4" } },
      { table: "Quote", bid: "3", _source: "RETURN", _receipt_index: 1 },
    ]);
    expect(nested(3)).toMatchObject([{ table: "_Call", result: null }]);
  });

  test("a function that the ABI lacks keeps its name, and nothing is guessed", () => {
    const rows = index(succeeding(sdkCall({ to: A, functionName: "proxy_owner" }), back(A, 3, 4)));
    expect(rows).toMatchObject([{ table: "_Call", function: "proxy_owner", arguments: null, result: null }]);
  });

  test("a call that comes back in through another contract is paired with its own return", () => {
    const rows = index(
      succeeding(
        sdkCall({ to: A, functionName: "quote" }),
        callReceipt({ id: A, to: B }),
        callReceipt({ id: B, to: A }),
        back(A, 1, 2),
        back(B, 3, 4),
        back(A, 5, 6),
      ),
    );
    expect(rows.filter(({ table }) => table === "_Call")).toMatchObject([
      { caller: null, result: { bid: "5" } },
      { caller: B, result: { bid: "1" } },
    ]);
  });
});

describe("assets", () => {
  test("transfers in and out, mints, burns and messages", () => {
    const rows = index(
      succeeding(
        transferReceipt({ to: A, amount: 1, assetId: COIN }),
        transferOutReceipt({ to: A, amount: 99 }),
        callReceipt({ to: A }),
        transferOutReceipt({ id: A, to: USER, amount: 2, assetId: COIN }),
        mintReceipt({ id: A, amount: 3 }),
        burnReceipt({ id: A, amount: 4 }),
        messageOutReceipt({ sender: A, recipient: USER, amount: 5, data: "0xbeef" }),
        back(A),
        transferReceipt({ id: B, to: C, amount: 99 }),
      ),
    );
    const minted = `0x${createHash("sha256").update(encode(A, ZERO_ID).slice(2), "hex").digest("hex")}`;
    expect(rows).toMatchObject([
      {
        table: "_Transfer",
        from: null,
        to: { variant: "ContractId", bits: A },
        amount: "1",
        asset_id: COIN,
        _contract_id: A,
      },
      { table: "_Call" },
      { table: "_Transfer", from: A, to: { variant: "Address", bits: USER }, amount: "2" },
      { table: "_Mint", sub_id: ZERO_ID, asset_id: minted, amount: "3" },
      { table: "_Burn", asset_id: minted, amount: "4" },
      { table: "_MessageOut", recipient: USER, amount: "5", data: "0xbeef", decoded: null },
    ]);
  });

  test("a transfer between two indexed contracts is one row", () => {
    expect(index(succeeding(transferReceipt({ id: B, to: A, amount: 1 })), { abi, ids: [A, B] })).toMatchObject([
      { from: B, _contract_id: B },
    ]);
  });
});

describe("failures", () => {
  const call = sdkCall({ to: A, functionName: "swap", argumentData: encode(1, 2) });

  test("a transaction that logs, mints and reverts is one row, with the error in words", () => {
    const rows = index(
      failing(
        call,
        log(A, "Sold", 1),
        mintReceipt({ id: A, amount: 1 }),
        log(A, "Refusal", 1, 40),
        revertReceipt({ id: A, code: REQUIRE }),
      ),
    );
    expect(rows).toMatchObject([
      {
        table: "_Failure",
        function: "swap",
        reason: "require failed: Refusal::TooLow(40)",
        code: String(REQUIRE),
        error: { variant: "TooLow", TooLow: "40" },
      },
    ]);
  });

  test("an earlier log is not taken for the error of a bare revert", () => {
    expect(index(failing(call, log(A, "Sold", 1), revertReceipt({ id: A, code: 42 })))).toMatchObject([
      { reason: "reverted with code 42", error: null },
    ]);
  });

  test("a VM panic gives its cause", () => {
    expect(index(failing(call, panicReceipt({ id: A, reason: 2n << 56n })))).toMatchObject([
      { reason: expect.stringContaining("OutOfGas"), code: "2" },
    ]);
  });

  test("another contract's error is not read with our ABI", () => {
    const rows = index(
      failing(call, callReceipt({ id: A, to: B }), log(B, "Refusal", 0), revertReceipt({ id: B, code: REQUIRE })),
    );
    expect(rows).toMatchObject([
      { _contract_id: A, function: "swap", reason: `require failed, in contract ${B}`, error: null },
    ]);
  });

  test("with two indexed contracts it is still one row, the one's that failed", () => {
    const rows = index(
      failing(call, callReceipt({ id: A, to: B }), log(B, "Refusal", 0), revertReceipt({ id: B, code: REQUIRE })),
      { abi, ids: [A, B] },
    );
    expect(rows).toMatchObject([{ _contract_id: B, function: null, reason: "require failed: Refusal::Closed" }]);
  });

  test("one in which no indexed contract took part gives nothing", () => {
    expect(index(failing(callReceipt({ to: B }), panicReceipt({ id: B, reason: 8n << 56n, subject: A })))).toEqual([]);
  });
});

describe('contract_id = "*"', () => {
  const any = { abi, ids: "*" };
  const unknown = logDataReceipt({ id: B, logId: 1, data: "0x01" });

  test("a transaction without a matching log gives nothing", () => {
    expect(
      index(succeeding(callReceipt({ to: B }), unknown, mintReceipt({ id: B, amount: 1 }), back(B, 1, 2)), any),
    ).toEqual([]);
  });

  test("one with a matching log is covered, but only its logger is taken to have the ABI", () => {
    const rows = index(
      succeeding(
        callReceipt({ to: B }),
        unknown,
        callReceipt({ id: B, to: C }),
        log(C, "Sold", 1),
        back(C, 1, 2),
        back(B, 3, 4),
      ),
      any,
    );
    expect(rows).toMatchObject([
      { table: "_Call", _contract_id: B, result: null },
      { table: "_Call", _contract_id: C, result: { bid: "1" } },
      { table: "Sold", _contract_id: C },
      { table: "Quote", _contract_id: C },
    ]);
  });

  test("a known id with another layout is kept, and is no match", () => {
    expect(index(succeeding(callReceipt({ to: B }), log(B, "Sold", 1, 2), back(B)), any)).toMatchObject([
      { table: "_Undecoded" },
    ]);
  });
});
