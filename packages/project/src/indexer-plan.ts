import type { Abi } from "@forc-index/abi";
import type { AbiBindings, Model, Table } from "@forc-index/schema";
import type { BundledContract, BundledHandlers } from "./bundle.ts";

/** Everything that follows from a bundle. */
export interface IndexerPlan {
  /** What is stored and served. */
  readonly model: Model;
  /** What handlers can be given, stored or not. */
  readonly eventTables: readonly Table[];
  /** No two name the same id, or are both "*" with a log id in common, for the same block. A named id wins over "*". */
  readonly contracts: readonly PlannedContract[];
  readonly handlers: BundledHandlers | undefined;
  readonly transactions: boolean;
  /** The lowest of the contracts'. A factory's template counts only if there is nothing else. */
  readonly startBlock: number;
  /** The highest of the contracts', if each has one. */
  readonly endBlock: number | undefined;
  /** Sentences for the user about logs and calls that will not be decoded. */
  readonly warnings: readonly string[];
}

export interface PlannedContract extends Omit<BundledContract, "abi"> {
  readonly abi: Abi;
  readonly bindings: AbiBindings;
}
