export type { Fault, FaultPlan, ReplayRequest } from "./faults.ts";
export { FAULT_KINDS, seededFaults } from "./faults.ts";
export { makeBlock, makeChain, makeId, makeTransaction, sdkCall } from "./make-chain.ts";
export * from "./make-receipt.ts";
export type { BlockJson, ReceiptJson, Recording, TransactionJson } from "./recording.ts";
export { readRecording, recordChain } from "./recording.ts";
export type { ReplayNode, ReplayOptions } from "./replay-node.ts";
export { startReplayNode } from "./replay-node.ts";
