export interface ContractCall {
  readonly contractId: string;
  readonly functionName: string;
  /** In Sway's encoding 1. */
  readonly argumentData: Uint8Array;
}

const [ZERO, ONE, HEAP, CONTEXT_GAS, DATA, SCRATCH] = [0, 1, 7, 10, 16, 17];
const [ADDI, ALOC, CALL, GTF, MCPI, MOVI, RET, SW] = [0x50, 0x26, 0x2d, 0x61, 0x60, 0x72, 0x24, 0x5f];
const GTF_SCRIPT_DATA = 10;
const MAX_FEE_POLICY = 8;
const ID_SIZE = 32;

const zeros = (count: number): Buffer => Buffer.alloc(count);
const bytesOf = (id: string): Buffer => Buffer.from(id.slice(2), "hex");
const padded = (bytes: Buffer): Buffer => Buffer.concat([bytes], Math.ceil(bytes.length / 8) * 8);

function words(...values: readonly number[]): Buffer {
  const bytes = zeros(8 * values.length);
  for (const [place, value] of values.entries()) bytes.writeBigUInt64BE(BigInt(value), 8 * place);
  return bytes;
}

function instruction(opcode: number, registers: readonly number[], immediate = 0): Buffer {
  const bytes = zeros(4);
  bytes.writeUInt32BE(
    registers.reduce((sum, it, place) => sum + it * 2 ** (18 - 6 * place), opcode * 2 ** 24 + immediate),
  );
  return bytes;
}

/** The VM wants the contract's id followed by the addresses of the name and of the arguments, so they go on the heap. */
function callScript(argumentsOffset: number): Buffer {
  return Buffer.concat([
    instruction(GTF, [DATA, ZERO], GTF_SCRIPT_DATA),
    instruction(MOVI, [SCRATCH], ID_SIZE + 16),
    instruction(ALOC, [SCRATCH]),
    instruction(MCPI, [HEAP, DATA], ID_SIZE),
    instruction(ADDI, [SCRATCH, DATA], ID_SIZE),
    instruction(SW, [HEAP, SCRATCH], 4),
    instruction(ADDI, [SCRATCH, DATA], argumentsOffset),
    instruction(SW, [HEAP, SCRATCH], 5),
    // No coins are forwarded, so any 32 bytes do for their asset.
    instruction(CALL, [HEAP, ZERO, DATA, CONTEXT_GAS]),
    instruction(RET, [ONE]),
  ]);
}

/**
 * A script transaction that makes one call, for a dry run that checks no coins.
 *
 * @param contracts All that the call may reach, its own among them.
 */
export function callTransaction(call: ContractCall, contracts: readonly string[], gasLimit: number): string {
  const name = Buffer.from(call.functionName);
  const head = Buffer.concat([bytesOf(call.contractId), words(name.length), name]);
  const [script, data] = [callScript(head.length), Buffer.concat([head, call.argumentData])];
  const transaction = Buffer.concat([
    words(0, gasLimit),
    zeros(ID_SIZE),
    words(script.length, data.length, MAX_FEE_POLICY, contracts.length + 1, contracts.length, 1),
    padded(script),
    padded(data),
    words(0),
    ...contracts.flatMap((id) => [words(1), zeros(120), bytesOf(id)]),
    // A transaction must spend something: an empty coin, whose type and fields are all zeros.
    zeros(8 + 160),
    ...contracts.flatMap((_, input) => [words(1, input), zeros(2 * ID_SIZE)]),
    // Its one witness is empty.
    words(0),
  ]);
  return `0x${transaction.toString("hex")}`;
}
