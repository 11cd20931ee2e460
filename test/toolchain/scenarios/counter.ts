import { INCREMENTS } from "../../examples/counter-inputs.ts";
import { deployWithFuels } from "../support/deploy.ts";
import { buildPackage } from "../support/forc.ts";
import { createSteps } from "./steps.ts";

/** Deploys a copy of examples/counter and calls it. Returns the facts that the checks need, and the ABIs. */
export async function runCounterScenario(node, folder) {
  const build = await buildPackage(folder);
  const { contract, id } = await deployWithFuels(node, build);
  const { steps, send } = createSteps(node);
  await send("increment", contract.functions.increment(INCREMENTS[0]));
  await send("incrementAgain", contract.functions.increment(INCREMENTS[1]));
  await send("count", contract.functions.count());
  return { facts: { contracts: { counter: id }, steps }, abis: { counter: build.abi } };
}
