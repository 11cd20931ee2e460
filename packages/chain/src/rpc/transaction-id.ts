import { createHash } from "node:crypto";
import { toHex } from "@forc-index/abi/hex";
import type Long from "long";
import { malformed } from "../reply-values.ts";
import type { InputMessage, OutputMessage, ScriptMessage } from "./messages.ts";

// The aggregator sends no ids. An id is the SHA-256 of the chain's id and the transaction's canonical bytes, with no
// witnesses and with zeros for all that execution may change. Every field takes whole 8-byte words.

/** Tip, witness limit, maturity, most fee, expiry and owner. */
const POLICIES = 6;
const WORD = 8;
const HASH = 32;
const POINTER = 2 * WORD;

let buffer = Buffer.allocUnsafe(64 * 1024);
let length = 0;

/** Takes the next bytes, and gives their place. */
function take(size: number): number {
  if (length + size > buffer.length) buffer = Buffer.concat([buffer], 2 * (length + size));
  length += size;
  return length - size;
}

function zeros(size: number): void {
  const start = take(size);
  for (let place = start; place < length; place++) buffer[place] = 0;
}

function word(value: Long | number): void {
  const at = take(WORD);
  buffer.writeUInt32BE(typeof value === "number" ? 0 : value.high >>> 0, at);
  buffer.writeUInt32BE(typeof value === "number" ? value : value.low >>> 0, at + 4);
}

function padded(bytes: Uint8Array): void {
  const at = take(bytes.length);
  buffer.set(bytes, at);
  zeros(-bytes.length & (WORD - 1));
}

function hash(bytes: Uint8Array | undefined): void {
  if (bytes?.length !== HASH) throw malformed("a hash in a transaction");
  padded(bytes);
}

function writeInput(input: InputMessage): void {
  if (input.contract) {
    word(1);
    zeros(HASH + WORD + 2 * HASH + POINTER);
    hash(input.contract.contractId);
    return;
  }
  const coin = input.signedCoin ?? input.predicateCoin;
  const message = input.signedMessage ?? input.predicateMessage ?? input.signedData ?? input.predicateData;
  const spent = coin ?? message;
  if (!spent) throw malformed("an input's type");
  if (coin) {
    word(0);
    hash(coin.utxo?.transactionId);
    word(coin.utxo?.outputIndex ?? 0);
    hash(coin.owner);
    word(coin.amount);
    hash(coin.assetId);
    zeros(POINTER);
  } else if (message) {
    word(2);
    hash(message.sender);
    hash(message.recipient);
    word(message.amount);
    hash(message.nonce);
  }
  word(spent.witnessIndex);
  // The gas that its predicate used.
  zeros(WORD);
  const parts = [...(message ? [message.data] : []), spent.predicate, spent.predicateData];
  for (const part of parts) word(part.length);
  for (const part of parts) padded(part);
}

function writeOutput({ coin, contract, change, variable }: OutputMessage): void {
  const paid = coin ?? change;
  if (paid) {
    word(coin ? 0 : 2);
    hash(paid.to);
    word(coin ? coin.amount : 0);
    hash(paid.assetId);
  } else if (contract) {
    word(1);
    word(contract.inputIndex);
    zeros(2 * HASH);
  } else if (variable) {
    word(3);
    zeros(HASH + WORD + HASH);
  } else throw malformed("an output's type");
}

/** @throws SourceFailure if it has a part that we do not know. */
export function scriptId(script: ScriptMessage, chainId: bigint): string {
  const { bits, values } = script.policies ?? { bits: 0, values: [] };
  if (bits >>> POLICIES) throw malformed("a transaction's policies");
  length = 0;
  buffer.writeBigUInt64BE(chainId, take(WORD));
  // The type of a script.
  word(0);
  word(script.gasLimit);
  // The root of its receipts.
  zeros(HASH);
  for (const count of [script.code.length, script.data.length, bits, script.inputs.length, script.outputs.length, 0]) {
    word(count);
  }
  padded(script.code);
  padded(script.data);
  for (let policy = 0; policy < POLICIES; policy++) if (bits & (1 << policy)) word(values[policy] ?? 0);
  for (const input of script.inputs) writeInput(input);
  for (const output of script.outputs) writeOutput(output);
  return toHex(createHash("sha256").update(buffer.subarray(0, length)).digest());
}
