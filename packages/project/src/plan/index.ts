export type { IndexerPlan, PlannedContract } from "../indexer-plan.ts";
export { checkName, checkNameSyntax, MAX_NAME_LENGTH, whyReserved } from "./check-name.ts";
export { MAX_BLOCK_HEIGHT, MAX_BUNDLE_BYTES, MAX_INDEXES, parseBundle } from "./parse-bundle.ts";
export { planIndexer } from "./plan-indexer.ts";
export { bundleDigest, serializeBundle } from "./serialize-bundle.ts";
