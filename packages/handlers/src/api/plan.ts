import type { Abi } from "@forc-index/abi";
import type { AbiBindings, Model, Table } from "@forc-index/schema";

/** What handlers need of an indexer's plan. */
export interface HandlerPlan {
  readonly model: Model;
  readonly eventTables: readonly Table[];
  readonly contracts: readonly {
    readonly name: string;
    readonly startBlock: number;
    readonly abi: Abi;
    readonly bindings: AbiBindings;
  }[];
  readonly startBlock: number;
  readonly transactions: boolean;
  readonly triesEveryAbi: boolean;
  readonly handlers: HandlerScript | undefined;
}

export interface HandlerScript {
  readonly code: string;
  readonly sourceMap: string;
}
