import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { withHandlers } from "../handlers/with-handlers.ts";
import { range } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { makeChain } from "../replay/index.ts";
import { logOracle } from "../support/abi-oracle.ts";
import { corpusPath, describeCorpus } from "../support/corpus.ts";
import { makeBundle } from "../support/service-client.ts";

const MIRA = "0x2e40f2b244b98ed6b8204b3de0156c6961f98525c8162f80162fcf53eebd90e7";

// Most of the pools were filled before these transactions, so a reserve here can be negative.
const ENTITIES = "type Pool @entity { id: ID! reserve_0: BigInt! reserve_1: BigInt! }";
const HANDLERS = `
function move({ event }) {
  const { _0, _1, _2 } = event.pool_id;
  const pool = Pool.getOrCreate([_0, _1, _2].join("_"), { reserve_0: 0n, reserve_1: 0n });
  pool.reserve_0 += (event.asset_0_in ?? 0n) - (event.asset_0_out ?? 0n);
  pool.reserve_1 += (event.asset_1_in ?? 0n) - (event.asset_1_out ?? 0n);
  Pool.save(pool);
}
for (const add of [on.CreatePoolEvent, on.MintEvent, on.BurnEvent, on.SwapEvent]) add(move);`;

describeCorpus("a handler over 30 of Mira's mainnet transactions", () => {
  test("finds the pools and reserves of Mira's own test, and `block:` gives abi-coder's at each block", async () => {
    const read = (name) => JSON.parse(readFileSync(corpusPath("chain/mira", name), "utf8"));
    const abi = read("amm-abi.json");
    const transactions = range(0, 29).map((number) => read(`txs/${String(number).padStart(2, "0")}.json`));
    const { platform } = await startService(makeChain(transactions.map((transaction) => [transaction])));
    await platform.deploy(withHandlers(makeBundle({ abi, ids: [MIRA] }), ENTITIES, HANDLERS));
    const poolsAt = async (block) => {
      const { Pool } = await platform.query(
        "acme/app",
        `{ Pool(first: 100, block: ${block}) { nodes { id reserve_0 reserve_1 } } }`,
      );
      return Object.fromEntries(
        Pool.nodes.map(({ id, reserve_0, reserve_1 }) => [id, [BigInt(reserve_0), BigInt(reserve_1)]]),
      );
    };

    const pools = Object.entries(await poolsAt(30));
    expect(pools).toHaveLength(26);
    expect(pools.filter(([id]) => /^0xa0265f\w+_0xd6acf1\w+_false$/.test(id)).map(([, reserves]) => reserves)).toEqual([
      [52348n, 9793151397774n],
    ]);

    const expected = {};
    for (const [place, { status }] of transactions.entries()) {
      for (const { receiptType, id, rb, data } of status.receipts) {
        const event = receiptType === "LOG_DATA" && id === MIRA ? logOracle(abi, rb).decode(data).row : {};
        if (!event.pool_id) continue;
        const pool = Object.values(event.pool_id).join("_");
        expected[pool] = [0, 1].map(
          (side) =>
            (expected[pool]?.[side] ?? 0n) +
            BigInt(event[`asset_${side}_in`] ?? 0) -
            BigInt(event[`asset_${side}_out`] ?? 0),
        );
      }
      expect(await poolsAt(place + 1), `block ${place + 1}`).toEqual(expected);
    }
  });
});
