import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import type { runExchangeScenario } from "../toolchain/scenarios/exchange.ts";
import { deployExample } from "./deploy-example.ts";
import * as given from "./exchange-inputs.ts";
import { address, bridgeNote, coins, contract, MARKET_FIELDS, markets, SWAPS, sharesOf } from "./exchange-values.ts";

type ExchangeFacts = Awaited<ReturnType<typeof runExchangeScenario>>["facts"];

const word = (value) => BigInt(value).toString(16).padStart(16, "0");
const revertCode = (signal) => String(0xffffffffffff0000n + signal);

/** The exchange's tests. `run()` gives `{ platform, folder, facts }`, whether the chain is real or replayed. */
export function checkExchange(run) {
  let facts: ExchangeFacts;
  let ids: Record<string, string>;
  let read: Awaited<ReturnType<typeof deployExample>>;

  /** A table's rows, each with the name of the scenario's step that made it. */
  async function rows(table, fields) {
    return (await read(table, `_tx_id _block_height ${fields}`)).map(({ _tx_id, _block_height, ...row }) => {
      const [step, { height }] = Object.entries(facts.steps).find(([, { id }]) => id === _tx_id);
      expect(_block_height).toBe(height);
      return { step, ...row };
    });
  }
  const deploy = () => deployExample(run().platform, join(run().folder, "current"), "examples/exchange");

  beforeAll(async () => {
    facts = run().facts;
    ids = facts.contracts;
    read = await deploy();
  });

  test("an event whose layout changed in the upgrade keeps one table", async () => {
    const fields = `_contract_id pool trader { variant bits } sold { asset amount } bought fee fee_u64 memo
      referrer { variant bits }`;
    const shared = { _contract_id: ids.exchange, pool: ids.pool, trader: address(facts.owner) };
    const { amount, memo } = given.V1_SWAP;
    expect(await rows("Swap", fields)).toEqual([
      { step: "swapV1", ...shared, sold: coins(amount), bought: null, fee: 5, fee_u64: null, memo, referrer: null },
      ...SWAPS.map(({ step, amount, referrer }) => {
        const { bought, fee } = given.fillOf(amount);
        return { step, ...shared, sold: coins(amount), bought, fee: null, fee_u64: fee, memo: null, referrer };
      }),
    ]);
  });

  test("rich events come back as they went in", async () => {
    const [full, bare] = markets(facts);
    expect(await rows("MarketListed", `market { ${MARKET_FIELDS} }`)).toEqual([
      { step: "listMarket", market: full },
      { step: "listBareMarket", market: bare },
    ]);
    expect(await rows("Changed_Status", "before after")).toEqual([
      { step: "listMarket", before: null, after: full.status },
      { step: "listBareMarket", before: null, after: bare.status },
    ]);
    expect(await rows("Deposit", "asset owner { variant bits } amount")).toEqual([
      { step: "deposit", asset: facts.baseAsset, owner: address(facts.owner), amount: String(given.DEPOSIT) },
    ]);
  });

  test("structs that go in and come out are rows, from nested calls too", async () => {
    expect(await rows("Order", "_source pool sold { asset amount } at_least referrer { variant bits }")).toEqual(
      SWAPS.map(({ step, amount, referrer }) => {
        return { step, _source: "ARGUMENT", pool: ids.pool, sold: coins(amount), at_least: "0", referrer };
      }),
    );
    expect(await rows("Fill", "_source bought fee")).toEqual(
      SWAPS.map(({ step, amount }) => ({ step, _source: "RETURN", ...given.fillOf(amount) })),
    );
    const fee = { _source: "RETURN", _contract_id: ids.factory, basis_points: given.BASIS_POINTS };
    expect(await rows("Fee", "_source _contract_id pool basis_points")).toEqual([
      { step: "askFee", ...fee, pool: ids.child },
      ...SWAPS.map(({ step }) => ({ step, ...fee, pool: ids.pool })),
    ]);
  });

  test("every call has its name, arguments, coins and result, where the chain keeps them", async () => {
    const call = (step, name, inputs, rest = {}) => {
      return {
        step,
        _contract_id: ids.exchange,
        caller: null,
        function: name,
        arguments: inputs,
        result: null,
        amount: "0",
        ...rest,
      };
    };
    const factory = (result, caller = null) => ({ _contract_id: ids.factory, result, caller });
    const fee = (pool) => ({ pool, basis_points: given.BASIS_POINTS });
    const paid = (amount, asset_id = facts.baseAsset) => ({ amount: String(amount), asset_id });
    const shares = sharesOf(ids.exchange);
    const recipient = given.BASE_LAYER_RECIPIENT;
    const { level, topics, text } = given.ANNOUNCEMENT;
    const [full, bare] = markets(facts);

    const calls = await rows("_Call", "_contract_id caller function arguments result amount asset_id");
    // With no coins, the asset is the caller's whim.
    expect(calls.map((row) => (row.amount === "0" ? { ...row, asset_id: undefined } : row))).toEqual([
      call("registerPool", "register", { pool: ids.pool }, factory("1")),
      call("askFee", "fee_for", { pool: ids.child }, factory(fee(ids.child))),
      // The proxy's own functions are in neither version's ABI.
      call("initializeProxy", "initialize_proxy", null),
      call("swapV1", "swap", { pool: ids.pool, sold: coins(given.V1_SWAP.amount), memo: given.V1_SWAP.memo }),
      call("upgrade", "set_proxy_target", null),
      call("setFactory", "set_factory", { factory: ids.factory }),
      call("listMarket", "list_market", { market: { ...full, curve: { ...full.curve, Stable: undefined } } }),
      call("listBareMarket", "list_market", { market: { ...bare, curve: { ...bare.curve, Concentrated: undefined } } }),
      call("deposit", "deposit", {}, paid(given.DEPOSIT)),
      call("withdrawToAddress", "withdraw", { to: address(given.PAYEE) }, paid(given.WITHDRAWN_TO_ADDRESS, shares)),
      call("withdrawToPool", "withdraw", { to: contract(ids.pool) }, paid(given.WITHDRAWN_TO_POOL, shares)),
      ...SWAPS.flatMap(({ step, amount, referrer }) => [
        call(
          step,
          "swap",
          { order: { pool: ids.pool, sold: coins(amount), at_least: "0", referrer } },
          { result: given.fillOf(amount) },
        ),
        call(step, null, null, factory(fee(ids.pool), ids.exchange)),
      ]),
      call("bridgeOut", "bridge_out", { recipient, note: bridgeNote() }, paid(given.BRIDGED)),
      call("announce", "announce", {
        recipient,
        level,
        topics: topics.map(String),
        text: `0x${Buffer.from(text).toString("hex")}`,
      }),
      call("heartbeat", "heartbeat", { round: String(given.HEARTBEAT.round), load: String(given.HEARTBEAT.load) }),
    ]);
  });

  test("coins that are minted, burned, sent and received", async () => {
    const shares = sharesOf(ids.exchange);
    const supply = (step, amount) => ({ step, sub_id: given.SHARES, asset_id: shares, amount: String(amount) });
    expect(await rows("_Mint", "sub_id asset_id amount")).toEqual([supply("deposit", given.DEPOSIT)]);
    expect(await rows("_Burn", "sub_id asset_id amount")).toEqual([
      supply("withdrawToAddress", given.WITHDRAWN_TO_ADDRESS),
      supply("withdrawToPool", given.WITHDRAWN_TO_POOL),
    ]);
    const transfer = (step, from, to, amount, asset_id = facts.baseAsset) => {
      return { step, _contract_id: ids.exchange, from, to, amount: String(amount), asset_id };
    };
    expect(await rows("_Transfer", "_contract_id from to { variant bits } amount asset_id")).toEqual([
      transfer("deposit", ids.exchange, address(facts.owner), given.DEPOSIT, shares),
      transfer("withdrawToAddress", ids.exchange, address(given.PAYEE), given.WITHDRAWN_TO_ADDRESS),
      transfer("withdrawToPool", ids.exchange, contract(ids.pool), given.WITHDRAWN_TO_POOL),
      transfer("poolPays", ids.pool, contract(ids.exchange), given.PAID_BY_POOL),
      transfer("scriptPays", null, contract(ids.exchange), given.PAID_BY_SCRIPT),
    ]);
  });

  test("a typed message is decoded from memory's layout, unless its contents stayed on the heap", async () => {
    const message = (step, amount, decoded, data = expect.any(String)) => {
      return { step, recipient: given.BASE_LAYER_RECIPIENT, amount: String(amount), decoded, data };
    };
    expect(await rows("_MessageOut", "recipient amount decoded data")).toEqual([
      message("bridgeOut", given.BRIDGED, bridgeNote()),
      message("announce", 0, given.ANNOUNCEMENT.level),
      message("announce", 0, null),
      message("announce", 0, null, `0x${Buffer.from(given.ANNOUNCEMENT.text).toString("hex")}`),
    ]);
  });

  test("a failure is told in words", async () => {
    const fill = given.fillOf(given.SWAP);
    const shares = sharesOf(ids.exchange);
    const failure = (step, name, reason, code, error = null) => {
      return { step, _contract_id: ids.exchange, function: name, reason, code, error };
    };
    // The compiler chooses a panic's code.
    const anyCode = expect.stringMatching(/^\d+$/);
    expect(await rows("_Failure", "_contract_id function reason code error")).toEqual([
      failure(
        "failRequire",
        "deposit",
        `require failed: ExchangeError::DepositTooSmall(${given.SMALL_DEPOSIT}): The deposit is too small.`,
        revertCode(0n),
        { variant: "DepositTooSmall", DepositTooSmall: String(given.SMALL_DEPOSIT) },
      ),
      failure("failPanicLiteral", "swap", "panicked: There is nothing to swap.", anyCode),
      failure(
        "failPanicValue",
        "swap",
        `panicked: ExchangeError::Slippage(Fill { bought: ${fill.bought}, fee: ${fill.fee} }): The price moved too far.`,
        anyCode,
        { variant: "Slippage", Slippage: fill },
      ),
      failure("failAssertEq", "withdraw", `assert_eq failed: ${facts.baseAsset} and ${shares}`, revertCode(3n), [
        facts.baseAsset,
        shares,
      ]),
      failure("failOverflow", "swap", expect.stringMatching(/^ArithmeticOverflow: /), anyCode),
    ]);
  });

  test("what a failed transaction logged is in no event's table", async () => {
    expect(await rows("ExchangeError", "_id")).toEqual([]);
    expect(await rows("AssetId", "_id")).toEqual([]);
  });

  test("the proxy's own event is decoded, though neither ABI has it", async () => {
    expect(await rows("_ProxyEvent", "event new_target")).toEqual([
      { step: "upgrade", event: "ProxyTargetSet", new_target: ids.implementation },
    ]);
  });

  test("logs that no ABI describes are kept as they are", async () => {
    const { round, load } = given.HEARTBEAT;
    expect(await rows("_Undecoded", "log_id data reason")).toEqual([
      {
        step: "heartbeat",
        log_id: String(load),
        data: `0x${[round, load, 0, 0].map(word).join("")}`,
        reason: expect.stringContaining("registers"),
      },
    ]);
  });

  test("the factory's log is a row, and those of pools that the manifest does not name are not", async () => {
    expect(await rows("PoolRegistered", "_contract_id pool number")).toEqual([
      { step: "registerPool", _contract_id: ids.factory, pool: ids.pool, number: "1" },
    ]);
    expect(await rows("Traded", "amount")).toEqual([]);
  });

  describe('with `contract_id = "*"` for the pools', () => {
    beforeAll(async () => {
      appendFileSync(join(run().folder, "current/Forc.toml"), 'contract_id = "*"\n');
      await deploy();
    });

    test("a pool logs before its registration, in the same block", async () => {
      const [opened] = await read("PoolOpened", "_block_height _tx_index");
      const [registered] = await read("PoolRegistered", "_block_height _tx_index");
      expect([opened, registered]).toEqual(
        [0, 1].map((_tx_index) => ({ _block_height: facts.steps.registerPool.height, _tx_index })),
      );
    });

    test("three levels of pools have their rows", async () => {
      expect(await rows("ChildRegistered", "_contract_id child")).toEqual([
        { step: "registerChild", _contract_id: ids.pool, child: ids.child },
        { step: "registerGrandchild", _contract_id: ids.child, child: ids.grandchild },
      ]);
      let volume = given.EARLY_TRADE;
      const early = { amount: String(volume), volume: String(volume) };
      expect(await rows("Traded", "_contract_id amount volume")).toEqual([
        { step: "registerPool", _contract_id: ids.pool, ...early },
        { step: "tradeGrandchild", _contract_id: ids.grandchild, ...early },
        ...SWAPS.map(({ step, amount }) => {
          volume += amount;
          return { step, _contract_id: ids.pool, amount: String(amount), volume: String(volume) };
        }),
      ]);
    });
  });
}
