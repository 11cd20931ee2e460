import { type ContractCaller, createContractCaller } from "../calls/contract-caller.ts";
import type { NodeLookups } from "./node-lookups.ts";
import { createNodeSource, type NodeSourceOptions } from "./node-source.ts";

/** What indexing may ask of a network's nodes itself: contract reads, and transactions' details. */
export interface NodeAccess extends ContractCaller, NodeLookups {}

export function connectToNodes(options: NodeSourceOptions): NodeAccess {
  return { ...createNodeSource(options), ...createContractCaller(options) };
}
