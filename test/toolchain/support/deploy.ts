import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { buildPackage, forc, isOnPath, readBuild } from "./forc.ts";

/** Deploys what `buildPackage` gave, from the node's first wallet: `{ contract, id, height }`. */
export async function deployWithFuels(node, { abi, bytecode, storageSlots }, options = {}) {
  const { ContractFactory } = await import("fuels");
  const sent = await new ContractFactory(bytecode, abi, node.wallets[0]).deploy({ storageSlots, ...options });
  await node.include(await sent.waitForTransactionId());
  const { contract } = await sent.waitForResult();
  return { contract, id: sent.contractId, height: (await node.provider.getBlockNumber()).toNumber() };
}

/** The real `forc deploy`: `{ contract, id, height }`. With a proxy, `id` and `contract` are the proxy's. */
export async function deployWithForc(node, folder) {
  const { Contract } = await import("fuels");
  const records = join(folder, "out/deployments");
  const earlier = existsSync(records) ? readdirSync(records) : [];
  await forc(["deploy", "--node-url", node.url, node.wallets[0].privateKey], folder);
  // Not the highest: after a node's reset, an older record may be higher.
  const name = readdirSync(records).find((each) => !earlier.includes(each));
  const record = JSON.parse(readFileSync(join(records, name), "utf8"));
  const proxy = /^address = "(.*)"/m.exec(readFileSync(join(folder, "Forc.toml"), "utf8"))?.[1];
  const id = proxy ?? record.contract_id;
  return {
    contract: new Contract(id, readBuild(folder).abi, node.wallets[0]),
    id,
    height: record.deployed_block_height,
  };
}

/** With `forc deploy` where it is installed, else with fuels. `recorded` tells whether out/deployments has it. */
export async function deployPackage(node, folder) {
  if (isOnPath("forc-deploy")) return { ...(await deployWithForc(node, folder)), recorded: true };
  return { ...(await deployWithFuels(node, await buildPackage(folder))), recorded: false };
}
