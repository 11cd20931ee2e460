import type { Abi } from "@forc-index/abi";
import type { AbiBindings, Model, Table } from "@forc-index/schema";
import type { BundledContract, BundledHandlers } from "./bundle.ts";

/** Everything that follows from a bundle. */
export interface IndexerPlan {
  /** What is stored and served. */
  readonly model: Model;
  /** What handlers can be given, stored or not. */
  readonly eventTables: readonly Table[];
  /** Two that hold for one contract in one block agree on the logs that both have. A named id wins over "*". */
  readonly contracts: readonly PlannedContract[];
  readonly handlers: BundledHandlers | undefined;
  readonly transactions: boolean;
  /** Whether a log that a contract's first ABI lacks is tried on its others. Tables of layout 1 were filled without that. */
  readonly triesEveryAbi: boolean;
  /** The lowest of the contracts'. A factory's template counts only if there is nothing else. */
  readonly startBlock: number;
  /** The highest of the contracts', if each has one. */
  readonly endBlock: number | undefined;
  /** Sentences for the user about logs and calls that will not be decoded, and entities that got another name. */
  readonly warnings: readonly string[];
}

export interface PlannedContract extends Omit<BundledContract, "abi"> {
  readonly abi: Abi;
  readonly bindings: AbiBindings;
}
