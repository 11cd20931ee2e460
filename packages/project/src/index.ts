export { BUNDLE_VERSION, type Bundle, type BundledContract } from "./bundle.ts";
export type { IndexerPlan, PlannedContract } from "./indexer-plan.ts";
