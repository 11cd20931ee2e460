export interface ContractCall {
  readonly contractId: string;
  readonly functionName: string;
  /** In Sway's encoding 1. */
  readonly argumentData: Uint8Array;
}
