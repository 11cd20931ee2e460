/** By code: the name in fuel-vm 0.66, misspellings included, and what it means. */
const PANIC_REASONS: readonly (readonly [string, string])[] = [
  ["UnknownPanicReason", "the VM gave no cause"],
  ["Revert", "the program reverted"],
  ["OutOfGas", "the transaction ran out of gas"],
  ["TransactionValidity", "the transaction broke a validity rule"],
  ["MemoryOverflow", "an access went past the end of memory"],
  ["ArithmeticOverflow", "a number overflowed"],
  ["ContractNotFound", "the contract does not exist"],
  ["MemoryOwnership", "the program wrote to memory that it does not own"],
  ["NotEnoughBalance", "there are too few coins of the asset"],
  ["ExpectedInternalContext", "only a contract may do this"],
  ["AssetIdNotFound", "the asset is unknown"],
  ["InputNotFound", "the transaction has no such input"],
  ["OutputNotFound", "the transaction has no such output"],
  ["WitnessNotFound", "the transaction has no such witness"],
  ["TransactionMaturity", "the transaction's maturity does not allow this"],
  ["InvalidMetadataIdentifier", "the program asked for metadata that does not exist"],
  ["MalformedCallStructure", "a call's parameters are malformed"],
  ["ReservedRegisterNotWritable", "the program wrote to a reserved register"],
  ["InvalidFlags", "the program set flags that do not exist"],
  ["InvalidImmediateValue", "an instruction's constant is out of range"],
  ["ExpectedCoinInput", "the input is not a coin"],
  ["EcalError", "an external call failed"],
  ["MemoryWriteOverlap", "a copy's source and target overlap"],
  ["ContractNotInInputs", "the contract is not among the transaction's inputs"],
  ["InternalBalanceOverflow", "an asset's balance overflowed"],
  ["ContractMaxSize", "the contract is too large"],
  ["ExpectedUnallocatedStack", "the stack must be empty for this"],
  ["MaxStaticContractsReached", "there are too many static contracts"],
  ["TransferAmountCannotBeZero", "a transfer's amount is zero"],
  ["ExpectedOutputVariable", "the output is not a variable output"],
  ["ExpectedParentInternalContext", "the caller is not a contract"],
  ["PredicateReturnedNonOne", "a predicate did not return true"],
  ["ContractIdAlreadyDeployed", "the contract is already deployed"],
  ["ContractMismatch", "the loaded contract is not the expected one"],
  ["MessageDataTooLong", "a message's data is too long"],
  ["ArithmeticError", "an operation has no result, such as a division by zero"],
  ["ContractInstructionNotAllowed", "a predicate may not use contract instructions"],
  ["TransferZeroCoins", "a transfer moves no coins"],
  ["InvalidInstruction", "the program holds an invalid instruction"],
  ["MemoryNotExecutable", "the program jumped outside its code"],
  ["PolicyIsNotSet", "the transaction does not set that policy"],
  ["PolicyNotFound", "there is no such policy"],
  ["TooManyReceipts", "the transaction made too many receipts"],
  ["BalanceOverflow", "a contract's balance overflowed"],
  ["InvalidBlockHeight", "a block height is out of range"],
  ["TooManySlots", "too many storage slots were asked for"],
  ["ExpectedNestedCaller", "the caller was not itself called by a contract"],
  ["MemoryGrowthOverlap", "the stack and the heap ran into each other"],
  ["UninitalizedMemoryAccess", "the program used memory that it had not allocated"],
  ["OverridingConsensusParameters", "those consensus parameters already exist"],
  ["UnknownStateTransactionBytecodeRoot", "the state transition bytecode is unknown"],
  ["OverridingStateTransactionBytecode", "that state transition bytecode already exists"],
  ["BytecodeAlreadyUploaded", "the bytecode is already uploaded"],
  ["ThePartIsNotSequentiallyConnected", "a part of the bytecode came out of order"],
  ["BlobNotFound", "the blob does not exist"],
  ["BlobIdAlreadyUploaded", "the blob is already uploaded"],
  ["GasCostNotDefined", "the chain has no gas price for an instruction"],
  ["UnsupportedCurveId", "the curve is not supported"],
  ["UnsupportedOperationType", "the curve operation is not supported"],
  ["InvalidEllipticCurvePoint", "a point is not on the curve"],
  ["InputContractDoesNotExist", "a contract among the inputs does not exist"],
  ["StorageSlotsNotFound", "the transaction has no such storage slot"],
  ["ProofInUploadNotFound", "the upload has no such proof"],
  ["InvalidUpgradePurposeType", "the upgrade has another purpose"],
  ["CanNotGetGasPriceInPredicate", "a predicate may not read the gas price"],
  ["OwnerIsUnknown", "the transaction has no single owner"],
  ["StorageOutOfBounds", "a storage access went past its slot's end or the largest size allowed"],
];

/**
 * A PANIC receipt's `reason`, in words.
 *
 * @example describePanicReason("144115188075855872") // "OutOfGas: the transaction ran out of gas"
 */
export function describePanicReason(reason: string): string {
  const { reasonCode: code } = unpackPanicReason(reason);
  return PANIC_REASONS[code]?.join(": ") ?? `UnknownPanicReason: the VM panicked with cause ${code}`;
}

/** The word holds the cause in its top byte, and then the instruction that panicked. */
export function unpackPanicReason(reason: string): { reasonCode: number; reasonName: string; instruction: number } {
  const reasonCode = Number(BigInt(reason) >> 56n);
  const instruction = Number(BigInt.asUintN(32, BigInt(reason) >> 24n));
  return { reasonCode, reasonName: PANIC_REASONS[reasonCode]?.[0] ?? "UnknownPanicReason", instruction };
}
