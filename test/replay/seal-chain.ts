import { createHash } from "node:crypto";
import { InputType, OutputType, ScriptTransactionRequest, ZeroBytes32 } from "fuels";
import { makeId } from "./make-chain.ts";
import type { BlockJson } from "./recording.ts";

export const PAYER = makeId("payer");
export const BASE_ASSET = makeId("base asset");
export const [GAS_LIMIT, MAX_FEE, COIN_AMOUNT] = [1_000_000, 5000, 1_000_000];

const digits = (value, count) => value.toString(16).padStart(count, "0");
const ROOTS = ["transactionsRoot", "messageOutboxRoot", "eventInboxRoot", "prevRoot", "applicationHash"];

/** What a node adds to a receipt beyond what a made one has. */
function completeReceipt(receipt, place) {
  const type = receipt.receiptType;
  const data = receipt.data && Buffer.from(receipt.data.slice(2), "hex");
  return {
    ...receipt,
    ...(type !== "SCRIPT_RESULT" && type !== "MESSAGE_OUT" && { pc: String(11_000 + place), is: "10368" }),
    ...(type === "CALL" && { gas: "900000" }),
    ...(data && { len: String(data.length), digest: `0x${createHash("sha256").update(data).digest("hex")}` }),
    ...(data && type !== "MESSAGE_OUT" && { ptr: "67100000" }),
  };
}

function idOf({ script, scriptData }, contracts, utxoId) {
  const txPointer = ZeroBytes32.slice(0, 34);
  return new ScriptTransactionRequest({
    script,
    scriptData,
    gasLimit: GAS_LIMIT,
    maxFee: MAX_FEE,
    inputs: [
      ...contracts.map((contractId) => ({ type: InputType.Contract, contractId, txPointer })),
      {
        type: InputType.Coin,
        id: utxoId,
        owner: PAYER,
        amount: COIN_AMOUNT,
        assetId: BASE_ASSET,
        txPointer,
        witnessIndex: 0,
      },
    ],
    outputs: [
      ...contracts.map((_, inputIndex) => ({ type: OutputType.Contract, inputIndex })),
      { type: OutputType.Change, to: PAYER, assetId: BASE_ASSET },
    ],
  }).getTransactionId(0);
}

/**
 * Gives a made chain, with id 0, what gRPC, HyperFuel and `transactions = true` need. Each script spends a coin of PAYER's
 * and pays its block's height as its fee. Its id is the true one, from fuels. One with no receipts becomes a deployment.
 */
export function sealChain(blocks: readonly BlockJson[]): BlockJson[] {
  const lastUse = new Map();
  return blocks.map((block) => {
    const height = Number(block.height);
    const transactions = block.transactions.map((transaction, index) => {
      const receipts = transaction.status.receipts.map(completeReceipt);
      const status = { ...transaction.status, receipts, totalFee: "0", totalGas: "0" };
      if (transaction.isMint) return { ...transaction, outputs: [], status };
      Object.assign(status, { totalFee: block.height, totalGas: "2000" });
      const utxoId = `${makeId(`coin ${index} of ${block.id}`)}0001`;
      const coin = { __typename: "InputCoin", utxoId, owner: PAYER, amount: String(COIN_AMOUNT), assetId: BASE_ASSET };
      const change = {
        __typename: "ChangeOutput",
        to: PAYER,
        amount: String(COIN_AMOUNT - height),
        assetId: BASE_ASSET,
      };
      if (receipts.length === 0) {
        const created = { __typename: "ContractCreated", contract: makeId(`contract of ${transaction.id}`) };
        return { id: transaction.id, isCreate: true, inputs: [coin], outputs: [created, change], status };
      }
      const contracts = [...new Set(receipts.flatMap(({ id, to }) => [id, to]).filter(Boolean))];
      const id = idOf(transaction, contracts, utxoId);
      const used = contracts.map((contractId, place) => {
        const before = lastUse.get(contractId) ?? { utxoId: `${ZeroBytes32}0000`, txPointer: digits(0, 12) };
        lastUse.set(contractId, { utxoId: id + digits(place, 4), txPointer: digits(height, 8) + digits(index, 4) });
        return { __typename: "InputContract", contractId, ...before };
      });
      const outputs = contracts.map((_, place) => ({ __typename: "ContractOutput", inputIndex: String(place) }));
      return { ...transaction, id, inputs: [...used, coin], outputs: [...outputs, change], status };
    });
    const header = {
      ...block.header,
      daHeight: String(height >> 3),
      consensusParametersVersion: "1",
      stateTransitionBytecodeVersion: "2",
      messageReceiptCount: "0",
      ...Object.fromEntries(ROOTS.map((name) => [name, makeId(`${name} of ${block.id}`)])),
    };
    return { ...block, header, transactions };
  });
}
