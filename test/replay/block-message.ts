import protobuf from "protobufjs/minimal.js";
import { GAS_LIMIT, MAX_FEE } from "./seal-chain.ts";

/** A message from `{ field number: value }`. A value is a number, decimal or hex text, bytes, a message, or a list of those. */
export function encodeMessage(fields) {
  const writer = protobuf.Writer.create();
  for (const [number, values] of Object.entries(fields)) {
    for (const value of [values ?? []].flat()) {
      const isHex = typeof value === "string" && value.startsWith("0x");
      if (!isHex && typeof value !== "object") writer.uint32(number << 3).uint64(value);
      else if (isHex) writer.uint32((number << 3) | 2).bytes(Buffer.from(value.slice(2), "hex"));
      else writer.uint32((number << 3) | 2).bytes(value instanceof Uint8Array ? value : encodeMessage(value));
    }
  }
  return Buffer.from(writer.finish());
}

const NO_CONTRACT = `0x${"00".repeat(32)}`;
const MAX_FEE_POLICY = 8;

function receiptFields({ id = NO_CONTRACT, ...receipt }) {
  const { to, amount, assetId, val, data, len, ra, rb, subId } = receipt;
  switch (receipt.receiptType) {
    case "CALL":
      return { 1: { 1: id, 2: to, 3: amount, 4: assetId, 5: receipt.gas, 6: receipt.param1, 7: receipt.param2 } };
    case "RETURN":
      return { 2: { 1: id, 2: val } };
    case "RETURN_DATA":
      return { 3: { 1: id, 3: len, 4: receipt.digest, 7: data } };
    case "PANIC": {
      const [code, instruction] = [BigInt(receipt.reason) >> 56n, BigInt.asUintN(32, BigInt(receipt.reason) >> 24n)];
      // The node's messages have no number for the reasons after 64.
      return { 4: { 1: id, 2: { 1: code > 64n ? 0 : Number(code), 2: Number(instruction) }, 5: receipt.contractId } };
    }
    case "REVERT":
      return { 5: { 1: id, 2: ra } };
    case "LOG":
      return { 6: { 1: id, 2: ra, 3: rb, 4: receipt.rc, 5: receipt.rd } };
    case "LOG_DATA":
      return { 7: { 1: id, 2: ra, 3: rb, 5: len, 6: receipt.digest, 9: data } };
    case "TRANSFER":
      return { 8: { 1: id, 2: to, 3: amount, 4: assetId } };
    case "TRANSFER_OUT":
      return { 9: { 1: id, 2: receipt.toAddress, 3: amount, 4: assetId } };
    case "SCRIPT_RESULT":
      return { 10: { 1: { [Number(receipt.result) + 1]: {} }, 2: receipt.gasUsed } };
    case "MESSAGE_OUT":
      return { 11: { 1: receipt.sender, 2: receipt.recipient, 3: amount, 4: receipt.nonce, 5: len, 7: data } };
    default:
      return { [receipt.receiptType === "MINT" ? 12 : 13]: { 1: subId, 2: id, 3: val } };
  }
}

function transactionFields({ isMint, isCreate, script, scriptData, inputs, outputs }) {
  if (isMint || isCreate) return { [isMint ? 3 : 2]: {} };
  const inputFields = ({ contractId, utxoId, owner, amount, assetId }) => {
    const utxo = { 1: utxoId.slice(0, 66), 2: Number.parseInt(utxoId.slice(66), 16) };
    return contractId ? { 3: { 1: utxo, 5: contractId } } : { 1: { 1: utxo, 2: owner, 3: amount, 4: assetId } };
  };
  const outputFields = ({ inputIndex, to, amount, assetId }) =>
    to ? { 3: { 1: to, 2: amount, 3: assetId } } : { 2: { 1: inputIndex } };
  const policies = { 1: MAX_FEE_POLICY, 2: [0, 0, 0, MAX_FEE, 0, 0] };
  return {
    1: {
      1: GAS_LIMIT,
      3: script,
      4: scriptData,
      5: policies,
      6: inputs.map(inputFields),
      7: outputs.map(outputFields),
    },
  };
}

/** A block of `sealChain`'s as fuel-core's aggregator has it. One that it read from its database lacks failures' receipts. */
export function encodeBlock({ id, height, header, transactions }, { lacksFailures = false } = {}) {
  const receiptsOf = ({ status }) => (lacksFailures && status.__typename === "FailureStatus" ? [] : status.receipts);
  return encodeMessage({
    1: {
      1: {
        1: { 3: header.stateTransitionBytecodeVersion, 4: transactions.length, 10: height, 11: header.time, 13: id },
      },
      2: transactions.map(transactionFields),
      3: transactions.map((transaction) => ({ 1: receiptsOf(transaction).map(receiptFields) })),
    },
  });
}
