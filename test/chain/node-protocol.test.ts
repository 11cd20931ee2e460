import { createNodeSource, describePanicReason, fetchTransaction } from "@forc-index/chain";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { makeChain, type ReplayNode, recordChain, startReplayNode, toHex } from "../replay/index.ts";
import { describeFuelCore, sendFailing, startFuelNode } from "../support/toolchain.ts";
import { deployRawContract, instructions, LOG_ID } from "./raw-contract.ts";
import { never, readAll, succeeding, USER } from "./sample-chain.ts";

const TIP = 140;

async function ask(url, query, rest = {}) {
  const body = JSON.stringify({ query, ...rest });
  const response = await fetch(url, { method: "POST", headers: { "content-type": "application/json" }, body });
  const { data, errors, extensions } = await response.json();
  return { status: response.status, data, error: errors?.[0].message, height: extensions?.current_fuel_block_height };
}

const page = (selection, args) => `{ blocks(${args}) { nodes { ${selection} } } }`;
const RECEIPTS =
  "receipts { receiptType id to amount assetId param1 val ra rb data subId reason sender result gasUsed }";
const STATUS = `status { __typename ... on SuccessStatus { time blockHeight ${RECEIPTS} } ... on FailureStatus { ${RECEIPTS} } }`;

/** What we rely on, of any node whose tip is TIP. */
function protocolSuite(url) {
  const heights = async (args) => (await ask(url(), page("height", args))).data.blocks.nodes.map((b) => b.height);

  test("a cursor is a height, and is left out of its page", async () => {
    expect(await heights("first: 2")).toEqual(["0", "1"]);
    expect(await heights('first: 2, after: "7"')).toEqual(["8", "9"]);
    expect(await heights('first: 5, after: "138"')).toEqual(["139", "140"]);
    expect(await heights('first: 5, after: "500"')).toEqual([]);
    expect(await heights("last: 2")).toEqual(["140", "139"]);
  });

  test.for([
    ["transactions { id }", 12],
    [`transactions { ${STATUS} }`, 11],
    ["id height", 132],
    ["transactionIds", 99],
  ])("the most blocks in a page (%#)", async ([selection, most]) => {
    expect((await ask(url(), page(selection, `first: ${most}`))).data.blocks.nodes).toHaveLength(most);
    const refused = await ask(url(), page(selection, `first: ${most + 1}`));
    expect(refused).toMatchObject({ status: 200, data: null, error: "Query is too complex." });
  });

  test("a block past the tip and an unknown transaction are null", async () => {
    const reply = await ask(url(), `{ block(height: "141") { id } transaction(id: "${USER}") { id } }`);
    expect(reply).toEqual({ status: 200, data: { block: null, transaction: null }, height: TIP });
  });

  test("a required height is met, or refused when it is far off", async () => {
    const requiring = (height) => ask(url(), "{ health }", { extensions: { required_fuel_block_height: height } });
    expect((await requiring(TIP)).data).toEqual({ health: true });
    expect((await requiring(TIP + 11)).error).toMatch(
      /higher than the current block height. Required: 151, Current: 140/,
    );
    expect((await requiring(String(TIP + 11))).data).toEqual({ health: true });
  });

  test.for([
    [
      page("transactions { status { ... on SuccessStatus { block { id } } } }", "first: 1"),
      "Recursion detected for field `block`",
    ],
    [page("parent", "first: 1"), 'Unknown field "parent" on type "Block".'],
    ["{ blocks { nodes { id } } }", "The queries for the whole range is not supported"],
    [page("id", "first: 1, last: 2"), "Either first `1` or latest `2` elements, not both"],
  ])("%s is refused", async ([query, error]) => {
    expect(await ask(url(), query)).toMatchObject({ status: 200, data: null, error });
  });
}

describe("the replay node", () => {
  let node: ReplayNode;
  beforeAll(async () => {
    node = await startReplayNode({ blocks: makeChain(Array(TIP).fill([succeeding])) });
  });
  afterAll(() => node.close());
  protocolSuite(() => node.url);

  test("holds a request for a near height until it is reached", async () => {
    const waiting = ask(node.url, "{ health }", { extensions: { required_fuel_block_height: TIP } });
    node.setHeight(TIP - 10);
    expect((await ask(node.url, "{ health }")).height).toBe(TIP - 10);
    node.setHeight(TIP);
    expect((await waiting).height).toBe(TIP);
  });
});

describeFuelCore("fuel-core", () => {
  let [real, replay, contract, sent] = [];
  const startedAt = Math.floor(Date.now() / 1000);

  beforeAll(async () => {
    real = await startFuelNode();
    const { log, logData, mint, burn, message, returnData, revert, divideByZero } = instructions;
    const deploy = (...program) => deployRawContract(real.wallets[0], ...program);
    contract = await deploy(logData(8), log(5), mint(9), burn(4), message(), returnData());
    const calls = await contract.multiCall([contract.functions.first(1), contract.functions.second(2)]).call();
    await calls.waitForResult();
    const reverted = await sendFailing(real, (await deploy(logData(8), revert(42))).functions.first(3));
    const panicked = await sendFailing(real, (await deploy(divideByZero())).functions.second(4));
    sent = [calls.transactionId, reverted.id, panicked.id];
    await real.provider.produceBlocks(TIP - panicked.height);
    replay = await startReplayNode(await recordChain(real.url));
  });
  afterAll(() => Promise.all([replay?.close(), real?.stop()]));
  protocolSuite(() => real.url);

  const readChain = async ({ url }) => {
    const source = createNodeSource({ urls: [url] });
    const anchor = await source.head([], never);
    const onTrouble = (cause) => expect(cause).toBeNull();
    return { anchor, blocks: await readAll(source, 0, TIP, { anchor, onTrouble }) };
  };

  test("its recording answers and refuses as it does", async () => {
    const deep = "status { ... on SuccessStatus { transactionId receipts { id } } }";
    for (const query of [
      page(
        `id height header { id height time transactionsCount } transactions { id isMint script scriptData ${STATUS} }`,
        "first: 11",
      ),
      '{ blocks(first: 3, after: "137") { edges { cursor node { h: height } } pageInfo { hasNextPage hasPreviousPage endCursor } } }',
      "{ chain { latestBlock { ...Ids } consensusParameters { chainId txParams { maxInputs } } } } fragment Ids on Block { id transactionIds }",
      `{ transaction(id: "${sent[1]}") { status { ... on FailureStatus { reason block { id height } } } } }`,
      `{ blocks(first: 3) { edges { node { transactions { ${deep} } } } } }`,
    ]) {
      const [fromReal, fromReplay] = await Promise.all([real, replay].map(({ url }) => ask(url, query)));
      expect([fromReplay, fromReal.error]).toEqual([fromReal, undefined]);
    }
    expect(await readChain(replay)).toEqual(await readChain(real));
  });

  test("an operator's lower limits refuse the same queries, and the client fits its pages to them", async () => {
    const strict = await startFuelNode({ args: ["--graphql-max-depth", "6", "--graphql-max-complexity", "30000"] });
    onTestFinished(() => strict.stop());
    await strict.provider.produceBlocks(TIP);
    const copy = await startReplayNode({
      blocks: makeChain(Array(TIP).fill([])),
      limits: { depth: 6, complexity: 30_000 },
    });
    onTestFinished(() => copy.close());
    for (const { url } of [strict, copy]) {
      const deep = `{ blocks(first: 1) { edges { node { transactions { ${STATUS} } } } } }`;
      expect((await ask(url, deep)).error).toBe("Query is nested too deep.");
      expect((await ask(url, page("transactions { id }", "first: 5"))).error).toBe("Query is too complex.");
      expect((await readChain({ url })).blocks).toHaveLength(TIP + 1);
    }
  });

  test("the client reads what its transactions did", async () => {
    const { blocks } = await readChain(real);
    const [called, reverted, panicked] = blocks.flatMap(({ transactions }) => transactions);
    const [id, contractId] = [sent[0], contract.id.toB256()];
    const prefix = (bytes) => new Uint8Array(Buffer.from(id.slice(2), "hex").subarray(0, bytes));
    const call = (functionName, n) => [
      {
        type: "CALL",
        contractId: null,
        to: contractId,
        functionName,
        argumentData: new Uint8Array([0, 0, 0, 0, 0, 0, 0, n]),
      },
      { type: "LOG_DATA", contractId, logId: String(LOG_ID), data: prefix(8) },
      { type: "LOG", contractId, ra: "5", rb: "1", rc: "0", rd: "5" },
      { type: "MINT", contractId, subId: id, amount: "9" },
      { type: "BURN", contractId, subId: id, amount: "4" },
      { type: "MESSAGE_OUT", contractId, sender: contractId, recipient: id, amount: "0", data: prefix(4) },
      { type: "RETURN_DATA", contractId, data: new Uint8Array() },
    ];
    const end = [
      { type: "RETURN", contractId: null },
      { type: "SCRIPT_RESULT", result: "0" },
    ];
    expect(called).toMatchObject({
      id,
      succeeded: true,
      receipts: [...call("first", 1), ...call("second", 2), ...end],
    });
    expect(reverted).toMatchObject({
      succeeded: false,
      receipts: [{ functionName: "first" }, { type: "LOG_DATA" }, { type: "REVERT", code: "42" }, { result: "1" }],
    });
    expect(toHex(panicked.receipts[0].argumentData)).toBe("0x0000000000000004");
    expect(describePanicReason(panicked.receipts[1].reason)).toMatch(/^ArithmeticError: /);

    const { block, transaction } = await fetchTransaction(real.url, id);
    expect({ ...block, transactions: [transaction] }).toEqual(blocks[2]);
    expect(block.time).toBeGreaterThanOrEqual(startedAt - 1);
    expect(block.time).toBeLessThanOrEqual(Date.now() / 1000 + 1);
  });
});
