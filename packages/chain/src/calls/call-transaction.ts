import { bn } from "@fuel-ts/math";
import {
  type Input,
  InputType,
  OutputType,
  PolicyType,
  TransactionCoder,
  TransactionType,
} from "@fuel-ts/transactions";
import * as asm from "@fuels/vm-asm";
import type { ContractCall } from "./contract-call.ts";

const [DATA, SCRATCH] = [16, 17];
const ID_SIZE = 32;
const WORD_SIZE = 8;
const ZERO_ID = `0x${"00".repeat(ID_SIZE)}`;
const NO_PLACE = { blockHeight: 0, txIndex: 0 };

/** A transaction must spend something. */
const EMPTY_COIN: Input = {
  type: InputType.Coin,
  txID: ZERO_ID,
  outputIndex: 0,
  owner: ZERO_ID,
  amount: bn(0),
  assetId: ZERO_ID,
  txPointer: NO_PLACE,
  witnessIndex: 0,
  predicateGasUsed: bn(0),
  predicateLength: bn(0),
  predicateDataLength: bn(0),
  predicate: "0x",
  predicateData: "0x",
};

const hexOf = (bytes: Buffer): string => `0x${bytes.toString("hex")}`;

/**
 * The VM wants the contract's id followed by the addresses of the name and of the arguments, so they go on the heap.
 * fuels' own call script has those addresses built in, which ties it to the chain's parameters of today.
 */
function callScript(argumentsOffset: number): Buffer {
  const [zero, one, heap, gas] = [asm.RegId.zero(), asm.RegId.one(), asm.RegId.hp(), asm.RegId.cgas()].map((register) =>
    register.to_u8(),
  ) as [number, number, number, number];
  const instructions = [
    asm.gtf(DATA, zero, asm.GTFArgs.ScriptData),
    asm.movi(SCRATCH, ID_SIZE + 2 * WORD_SIZE),
    asm.aloc(SCRATCH),
    asm.mcpi(heap, DATA, ID_SIZE),
    asm.addi(SCRATCH, DATA, ID_SIZE),
    asm.sw(heap, SCRATCH, ID_SIZE / WORD_SIZE),
    asm.addi(SCRATCH, DATA, argumentsOffset),
    asm.sw(heap, SCRATCH, ID_SIZE / WORD_SIZE + 1),
    // No coins are forwarded, so any 32 bytes do for their asset.
    asm.call(heap, zero, DATA, gas),
    asm.ret(one),
  ];
  return Buffer.concat(instructions.map((instruction) => instruction.to_bytes()));
}

/**
 * A script transaction that makes one call, for a dry run that checks no coins.
 *
 * @param contracts All that the call may reach, its own among them.
 */
export function callTransaction(call: ContractCall, contracts: readonly string[], gasLimit: number): string {
  const name = Buffer.from(call.functionName);
  const head = Buffer.concat([Buffer.from(call.contractId.slice(2), "hex"), bn(name.length).toBytes(WORD_SIZE), name]);
  const [script, data] = [callScript(head.length), Buffer.concat([head, call.argumentData])];
  const roots = { balanceRoot: ZERO_ID, stateRoot: ZERO_ID };
  const inputs = contracts.map(
    (contractID): Input => ({
      type: InputType.Contract,
      txID: ZERO_ID,
      outputIndex: 0,
      ...roots,
      txPointer: NO_PLACE,
      contractID,
    }),
  );
  const bytes = new TransactionCoder().encode({
    type: TransactionType.Script,
    scriptGasLimit: bn(gasLimit),
    receiptsRoot: ZERO_ID,
    scriptLength: bn(script.length),
    scriptDataLength: bn(data.length),
    policyTypes: PolicyType.MaxFee,
    inputsCount: inputs.length + 1,
    outputsCount: inputs.length,
    witnessesCount: 1,
    script: hexOf(script),
    scriptData: hexOf(data),
    policies: [{ type: PolicyType.MaxFee, data: bn(0) }],
    inputs: [...inputs, EMPTY_COIN],
    outputs: inputs.map((_, inputIndex) => ({ type: OutputType.Contract, inputIndex, ...roots })),
    witnesses: [{ dataLength: 0, data: "0x" }],
  });
  return hexOf(Buffer.from(bytes));
}
