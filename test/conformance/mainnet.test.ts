import { readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { range } from "../indexing/ledger.ts";
import { makeChain, startReplayNode } from "../replay/index.ts";
import { logOracle } from "../support/abi-oracle.ts";
import { corpusPath, describeCorpus } from "../support/corpus.ts";
import { startTestPlatform } from "../support/platform.ts";
import { makeBundle } from "../support/service-client.ts";

const MIRA = "0x2e40f2b244b98ed6b8204b3de0156c6961f98525c8162f80162fcf53eebd90e7";
const COUNTS = {
  SwapEvent: 105,
  TotalSupplyEvent: 3,
  CreatePoolEvent: 1,
  MintEvent: 1,
  SetNameEvent: 1,
  SetSymbolEvent: 1,
  SetDecimalsEvent: 1,
};

describeCorpus("30 of Mira's mainnet transactions", () => {
  const read = (name) => JSON.parse(readFileSync(corpusPath("chain/mira", name), "utf8"));
  const abi = read("amm-abi.json");
  const transactions = range(0, 29).map((number) => read(`txs/${String(number).padStart(2, "0")}.json`));

  /** A table's rows, by abi-coder. */
  function expectedRows(table) {
    const { concreteTypeId } = abi.concreteTypes.find(({ type }) => type.endsWith(`::${table}`));
    const { logId } = abi.loggedTypes.find((logged) => logged.concreteTypeId === concreteTypeId);
    const { selection, decode } = logOracle(abi, logId);
    const rows = transactions.flatMap(({ id, status }, place) =>
      status.receipts.flatMap((receipt, index) =>
        receipt.receiptType === "LOG_DATA" && receipt.id === MIRA && receipt.rb === logId
          ? [{ ...decode(receipt.data).row, _tx_id: id, _block_height: place + 1, _receipt_index: index }]
          : [],
      ),
    );
    return { selection: `${selection} _tx_id _block_height _receipt_index`, rows };
  }

  let node;
  let platform;
  beforeAll(async () => {
    node = await startReplayNode({
      blocks: makeChain(transactions.map((transaction) => [transaction])),
      chainId: 9889,
    });
    platform = await startTestPlatform(node.url);
    await platform.deploy(makeBundle({ abi, ids: [MIRA] }));
  });
  afterAll(() => Promise.all([platform.close(), node.close()]));

  test.each(Object.entries(COUNTS))("%s has %i rows, each equal to abi-coder's", async (table, count) => {
    const { selection, rows } = expectedRows(table);
    expect(rows).toHaveLength(count);
    expect(await platform.rows("acme/app", table, selection)).toEqual(rows);
  });

  test("every log fits, and the pool's token has its name", async () => {
    expect(await platform.rows("acme/app", "_Undecoded", "reason")).toEqual([]);
    expect(await platform.rows("acme/app", "SetNameEvent", "name")).toEqual([{ name: "USDT-EFLY LP" }]);
  });

  test("one query gives the swap totals of each pool", async () => {
    const amounts = ["asset_0_in", "asset_1_in", "asset_0_out", "asset_1_out"];
    const expected = {};
    for (const swap of expectedRows("SwapEvent").rows) {
      const pool = Object.values(swap.pool_id).join();
      expected[pool] = Object.fromEntries(
        amounts.map((name) => [name, String(BigInt(expected[pool]?.[name] ?? 0) + BigInt(swap[name]))]),
      );
    }

    const { SwapEvent } = await platform.query(
      "acme/app",
      `{ SwapEvent { groups(by: [pool_id]) { key { pool_id { _0 _1 _2 } } sum { ${amounts.join(" ")} } } } }`,
    );

    expect(
      Object.fromEntries(SwapEvent.groups.map(({ key, sum }) => [Object.values(key.pool_id).join(), sum])),
    ).toEqual(expected);
  });
});
