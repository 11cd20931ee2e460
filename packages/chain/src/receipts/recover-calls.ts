import { toHex } from "@forc-index/abi/hex";

/** A CALL receipt to fill in, with the memory addresses that it gave the contract. */
export interface CallSite {
  readonly call: { readonly to: string; functionName: string | null; argumentData: Uint8Array | null };
  readonly nameAddress: number;
  readonly argumentAddress: number;
}

export interface Script {
  readonly codeBytes: number;
  readonly dataBytes: number;
  /** Called only if a call points into the data. */
  readData(): Uint8Array;
}

/** As on mainnet, testnet and a local node. */
export const DEFAULT_MAX_INPUTS = 255;
const MAX_NAME_BYTES = 1024;
/** A loop can make one large call thousands of times, and each would be archived. */
const MAX_ARGUMENT_BYTES_PER_TRANSACTION = 4 * 1024 * 1024;

/** Before the name an SDK writes amount ‖ asset id, then contract id ‖ name address ‖ argument address. */
const COINS_BYTES = 40;
const CALL_BYTES = 48;
const IDENTIFIER = /^\p{ID_Continue}+$/u;

/** Memory starts with the transaction's id, the base asset's id, a balance per input, a length and 96 fixed bytes. */
function scriptDataAddress(scriptBytes: number, maxInputs: number): number {
  return 32 + 32 + 40 * maxInputs + 8 + 96 + Math.ceil(scriptBytes / 8) * 8;
}

/**
 * Gives a name and arguments to the calls that point into the script data, which no program can overwrite.
 *
 * The bytes are read at the very address that the contract read. Searching the data for them would let any sender
 * plant a decoy and so forge another function's name and arguments.
 */
export function recoverCalls(sites: readonly CallSite[], script: Script, maxInputs: number): void {
  const base = scriptDataAddress(script.codeBytes, maxInputs);
  const size = script.dataBytes;
  const inside = sites.filter((site) => site.nameAddress - base >= CALL_BYTES && site.argumentAddress - base <= size);
  if (inside.length === 0) return;

  const bytes = script.readData();
  const data = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const named = inside.filter((site) => {
    site.call.functionName = readName(data, base, site);
    return site.call.functionName !== null;
  });

  const nextStart = named.length > 1 ? findNextStarts(named) : undefined;
  let allowance = MAX_ARGUMENT_BYTES_PER_TRANSACTION;
  for (const { call, nameAddress, argumentAddress } of named) {
    const next = nextStart?.get(nameAddress);
    const from = argumentAddress - base;
    const to = next === undefined ? size : next - base - CALL_BYTES - COINS_BYTES;
    // Calls that overlap are not an SDK's, and nothing says where their arguments end.
    const argumentData = bytes.subarray(from, to < from ? size : to);
    allowance -= argumentData.length;
    if (allowance >= 0) call.argumentData = argumentData;
    else call.functionName = null;
  }
}

/** For each name's address, that of the name after it. */
function findNextStarts(sites: readonly CallSite[]): Map<number, number | undefined> {
  const starts = [...new Set(sites.map((site) => site.nameAddress))].sort((a, b) => a - b);
  return new Map(starts.map((start, place) => [start, starts[place + 1]]));
}

function readName(data: Buffer, base: number, { call, nameAddress, argumentAddress }: CallSite): string | null {
  const at = nameAddress - base;
  const length = argumentAddress - nameAddress - 8;
  if (length < 1 || length > MAX_NAME_BYTES) return null;
  const holds = (offset: number, value: number): boolean =>
    data.readUInt32BE(offset) === 0 && data.readUInt32BE(offset + 4) === value;
  // Finding the call itself before the name confirms the address, should a chain ever lay out its memory otherwise.
  if (!holds(at - 16, nameAddress) || !holds(at - 8, argumentAddress) || !holds(at, length)) return null;
  if (call.to !== toHex(data, at - CALL_BYTES, at - 16)) return null;
  const name = data.toString("utf8", at + 8, at + 8 + length);
  return IDENTIFIER.test(name) ? name : null;
}
