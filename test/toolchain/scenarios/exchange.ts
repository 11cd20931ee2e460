import { join } from "node:path";
import * as given from "../../examples/exchange-inputs.ts";
import { deployWithFuels } from "../support/deploy.ts";
import { buildPackage } from "../support/forc.ts";
import { createSteps } from "./steps.ts";

const address = (bits) => ({ Address: { bits } });
const contractId = (bits) => ({ ContractId: { bits } });
const u128 = (value) => ({ upper: String(value >> 64n), lower: String(value % 2n ** 64n) });

function market({ name, feeTiers, status, low, high, stable, cap, liquidity, price }, baseAsset, pool) {
  return {
    name,
    pair: [{ bits: baseAsset }, { bits: given.TOKEN }],
    fee_tiers: feeTiers,
    oracles: stable ? [] : [address(given.ORACLE), contractId(pool)],
    status,
    curve: stable ? { Stable: stable } : { Concentrated: { low: String(low), high: String(high) } },
    cap: cap && String(cap),
    liquidity: u128(liquidity),
    price: String(price),
  };
}

function bridgeNote({ stable, totals, ...plain }) {
  const [narrow, wide] = totals;
  return { ...plain, refund_to: address(given.PAYEE), curve: { Stable: stable }, totals: [u128(narrow), String(wide)] };
}

async function deployProxy(node, target) {
  const { Src14OwnedProxy, Src14OwnedProxyFactory } = await import("fuels");
  const { abi, storageSlots } = Src14OwnedProxy;
  const owner = address(node.wallets[0].address.toB256());
  const configurableConstants = { INITIAL_TARGET: { bits: target }, INITIAL_OWNER: { Initialized: owner } };
  const build = { abi, storageSlots, bytecode: Src14OwnedProxyFactory.bytecode };
  return deployWithFuels(node, build, { configurableConstants });
}

/**
 * Deploys a copy of examples/exchange and makes every kind of receipt with it. The node needs `manualBlocks`.
 * Returns the facts that the checks need, and the ABIs.
 */
export async function runExchangeScenario(node, folder) {
  const { Contract, getMintedAssetId } = await import("fuels");
  const [owner, stranger] = node.wallets;
  const baseAsset = await node.provider.getBaseAssetId();
  const { steps, settle, send, fail } = createSteps(node);
  const builds = {};
  for (const member of ["current", "v1", "factory", "pool"]) builds[member] = await buildPackage(join(folder, member));

  const factory = await deployWithFuels(node, builds.factory);
  const pool = await deployWithFuels(node, builds.pool);
  const child = await deployWithFuels(node, builds.pool);
  const grandchild = await deployWithFuels(node, builds.pool);

  // One block: the pool logs in a transaction of its own, is registered in the next, and logs again after that.
  const early = await new Contract(pool.id, builds.pool.abi, stranger).functions
    .open({ bits: given.TOKEN })
    .txParams({ tip: 100_000 })
    .call();
  const registration = await factory.contract
    .multiCall([
      factory.contract.functions.register({ bits: pool.id }),
      pool.contract.functions.trade(String(given.EARLY_TRADE)),
    ])
    .call();
  await settle({ openPool: early.transactionId, registerPool: registration.transactionId });
  for (const [name, parent, { contract, id }] of [
    ["registerChild", pool.contract, child],
    ["registerGrandchild", child.contract, grandchild],
  ]) {
    const calls = [contract.functions.open({ bits: given.TOKEN }), parent.functions.register_child({ bits: id })];
    await send(name, parent.multiCall(calls));
  }
  await send("tradeGrandchild", grandchild.contract.functions.trade(String(given.EARLY_TRADE)));
  await send("askFee", factory.contract.functions.fee_for({ bits: child.id }));

  const v1 = await deployWithFuels(node, builds.v1);
  const proxy = await deployProxy(node, v1.id);
  await send("initializeProxy", proxy.contract.functions.initialize_proxy());
  const coins = (amount) => ({ asset: { bits: given.TOKEN }, amount: String(amount) });
  const before = new Contract(proxy.id, builds.v1.abi, owner).functions;
  await send("swapV1", before.swap({ bits: pool.id }, coins(given.V1_SWAP.amount), given.V1_SWAP.memo));

  const current = await deployWithFuels(node, builds.current);
  await send("upgrade", proxy.contract.functions.set_proxy_target({ bits: current.id }));
  const exchange = new Contract(proxy.id, builds.current.abi, owner);
  const { functions } = exchange;
  const shares = getMintedAssetId(proxy.id, given.SHARES);
  const paying = (call, amount, assetId = baseAsset) =>
    call.callParams({ forward: { amount: String(amount), assetId } });
  const swap = (amount, { atLeast = 0n, referrer = undefined } = {}) =>
    functions.swap({ pool: { bits: pool.id }, sold: coins(amount), at_least: String(atLeast), referrer });

  await send("setFactory", functions.set_factory({ bits: factory.id }));
  await send("listMarket", functions.list_market(market(given.MARKETS[0], baseAsset, pool.id)));
  await send("listBareMarket", functions.list_market(market(given.MARKETS[1], baseAsset, pool.id)));
  await send("deposit", paying(functions.deposit(), given.DEPOSIT));
  await send("withdrawToAddress", paying(functions.withdraw(address(given.PAYEE)), given.WITHDRAWN_TO_ADDRESS, shares));
  await send("withdrawToPool", paying(functions.withdraw(contractId(pool.id)), given.WITHDRAWN_TO_POOL, shares));
  await send("poolPays", pool.contract.functions.pay(contractId(proxy.id), String(given.PAID_BY_POOL)));
  await settle({ scriptPays: (await owner.transferToContract(proxy.id, String(given.PAID_BY_SCRIPT))).id });
  await send("swap", swap(given.SWAP, { referrer: address(given.REFERRER) }));
  await send("multicall", exchange.multiCall(given.MULTICALL_SWAPS.map((amount) => swap(amount))));
  await send(
    "bridgeOut",
    paying(functions.bridge_out(given.BASE_LAYER_RECIPIENT, bridgeNote(given.NOTE)), given.BRIDGED),
  );
  const { level, topics, text } = given.ANNOUNCEMENT;
  await send("announce", functions.announce(given.BASE_LAYER_RECIPIENT, level, topics, Buffer.from(text)));
  await send("heartbeat", functions.heartbeat(String(given.HEARTBEAT.round), String(given.HEARTBEAT.load)));

  // Nothing estimates a failing call, so the contracts that it reaches are named here.
  const reached = [current, factory, pool].map(({ contract }) => contract);
  const failing = {
    failRequire: paying(functions.deposit(), given.SMALL_DEPOSIT),
    failPanicLiteral: swap(0n),
    failPanicValue: swap(given.SWAP, { atLeast: given.SWAP }),
    failAssertEq: paying(functions.withdraw(address(given.PAYEE)), 1n),
    failOverflow: swap(given.OVERFLOWING_SWAP),
  };
  for (const [name, call] of Object.entries(failing)) await fail(name, call.addContracts(reached));

  return {
    facts: {
      contracts: {
        exchange: proxy.id,
        implementation: current.id,
        factory: factory.id,
        pool: pool.id,
        child: child.id,
        grandchild: grandchild.id,
      },
      upgradeHeight: steps.upgrade.height,
      owner: owner.address.toB256(),
      baseAsset,
      steps,
    },
    abis: {
      exchange: builds.current.abi,
      exchange_v1: builds.v1.abi,
      factory: builds.factory.abi,
      pool: builds.pool.abi,
    },
  };
}
