import { isOnPath, probeStd } from "../toolchain/support/forc.ts";
import { describeUnless } from "./skip.ts";

export { copyExample } from "../examples/copy-example.ts";
export { deployPackage, deployWithForc, deployWithFuels } from "../toolchain/support/deploy.ts";
export { buildPackage, isOnPath, readBuild } from "../toolchain/support/forc.ts";
export { sendFailing, startFuelNode } from "../toolchain/support/fuel-node.ts";

const absent = (tool) => !isOnPath(tool) && `${tool} is not on PATH`;

/** A suite that needs only the real node. */
export const describeFuelCore = (name, body) => describeUnless(absent("fuel-core"))(name, body);

/** Why Sway cannot be compiled and run here, if it cannot. */
export const missingToolchain = () => absent("forc") || absent("fuel-core") || probeStd();

/** A suite that compiles Sway and runs it on the real node. */
export const describeToolchain = (name, body) => describeUnless(missingToolchain())(name, body);
