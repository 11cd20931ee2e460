import { toHex } from "@forc-index/abi/hex";
import type { Lookup } from "../node/look-up.ts";
import { asBytes, asCount, asHash, asList, asObject, asWord, type JsonObject, malformed } from "../reply-values.ts";
import type {
  BlockDetails,
  ReceiptDetails,
  TransactionDetails,
  TransactionInput,
  TransactionKind,
  TransactionOutput,
} from "./details.ts";

const KINDS: readonly TransactionKind[] = ["Script", "Create", "Mint", "Upgrade", "Upload", "Blob"];
const RECEIPT_WORDS = ["gas", "pc", "is", "ptr", "len"] as const;
const OUTCOME = `{ totalFee totalGas receipts { ${RECEIPT_WORDS.join(" ")} digest } }`;
const COINS = "{ to amount assetId }";

const asHex = (value: unknown, what: string): string => toHex(asBytes(value, what));

function parseInput(json: JsonObject): TransactionInput {
  if (json.__typename === "InputContract") {
    return { kind: "Contract", contractId: asHash(json.contractId, "an input's contract") };
  }
  const amount = asWord(json.amount, "an input's amount");
  if (json.__typename === "InputCoin") {
    const [owner, assetId] = [asHash(json.owner, "a coin's owner"), asHash(json.assetId, "a coin's asset")];
    return { kind: "Coin", utxoId: asHex(json.utxoId, "a coin's id"), owner, amount, assetId };
  }
  if (json.__typename !== "InputMessage") throw malformed("an input's type");
  return {
    kind: "Message",
    sender: asHash(json.sender, "a message's sender"),
    owner: asHash(json.recipient, "a message's recipient"),
    amount,
    nonce: asHash(json.nonce, "a message's nonce"),
    data: asHex(json.data, "a message's data"),
  };
}

function parseOutput(json: JsonObject, inputs: readonly TransactionInput[]): TransactionOutput {
  switch (json.__typename) {
    case "ContractCreated":
      return { kind: "ContractCreated", contractId: asHash(json.contract, "a new contract's id") };
    case "ContractOutput": {
      const input = inputs[asCount(json.inputIndex, "an output's input")];
      if (input?.kind !== "Contract") throw malformed("an output's input");
      return { kind: "Contract", contractId: input.contractId };
    }
    case "CoinOutput":
    case "ChangeOutput":
    case "VariableOutput":
      return {
        kind: json.__typename.replace("Output", "") as "Coin" | "Change" | "Variable",
        to: asHash(json.to, "an output's recipient"),
        amount: asWord(json.amount, "an output's amount"),
        assetId: asHash(json.assetId, "an output's asset"),
      };
    default:
      throw malformed("an output's type");
  }
}

function parseReceipt(json: JsonObject): ReceiptDetails {
  const words = RECEIPT_WORDS.filter((name) => json[name] != null).map((name) => [name, asWord(json[name], name)]);
  return { ...Object.fromEntries(words), ...(json.digest != null && { digest: asHash(json.digest, "a digest") }) };
}

const objectsIn = (list: unknown, what: string): JsonObject[] => asList(list, what).map((item) => asObject(item, what));

export const TRANSACTION_DETAILS: Lookup<string, TransactionDetails> = {
  of: "Transaction",
  fields: `${KINDS.map((kind) => `is${kind}`).join(" ")}
    inputs {
      __typename
      ... on InputCoin { utxoId owner amount assetId }
      ... on InputContract { contractId }
      ... on InputMessage { sender recipient amount nonce data }
    }
    outputs {
      __typename
      ... on CoinOutput ${COINS} ... on ChangeOutput ${COINS} ... on VariableOutput ${COINS}
      ... on ContractOutput { inputIndex }
      ... on ContractCreated { contract }
    }
    status { __typename ... on SuccessStatus ${OUTCOME} ... on FailureStatus ${OUTCOME} }`,
  spell: (id) => id,
  parse(json) {
    const kind = KINDS.find((each) => json[`is${each}`] === true);
    if (!kind) throw malformed("a transaction's kind");
    const status = asObject(json.status, "a transaction's status");
    // A block's fee mint has no list of inputs.
    const inputs = objectsIn(kind === "Mint" ? [] : json.inputs, "an input").map(parseInput);
    return {
      kind,
      succeeded: status.__typename === "SuccessStatus",
      fee: asWord(status.totalFee, "a transaction's fee"),
      gasUsed: asWord(status.totalGas, "a transaction's gas"),
      inputs,
      outputs: objectsIn(json.outputs, "an output").map((output) => parseOutput(output, inputs)),
      receipts: objectsIn(status.receipts, "a receipt").map(parseReceipt),
    };
  },
};

const HEADER_COUNTS = ["consensusParametersVersion", "stateTransitionBytecodeVersion", "messageReceiptCount"] as const;
const HEADER_ROOTS = [
  "transactionsRoot",
  "messageOutboxRoot",
  "eventInboxRoot",
  "prevRoot",
  "applicationHash",
] as const;

export const BLOCK_DETAILS: Lookup<number, BlockDetails> = {
  of: "Block",
  fields: `id transactionIds header { daHeight ${[...HEADER_COUNTS, ...HEADER_ROOTS].join(" ")} }`,
  perRequest: 80,
  spell: String,
  parse(json) {
    const header = asObject(json.header, "a block's header");
    return {
      id: asHash(json.id, "a block's id"),
      daHeight: asWord(header.daHeight, "daHeight"),
      ...Object.fromEntries(HEADER_COUNTS.map((name) => [name, asCount(header[name], name)])),
      ...Object.fromEntries(HEADER_ROOTS.map((name) => [name, asHash(header[name], name)])),
      transactionIds: asList(json.transactionIds, "a block's transactions").map((id) =>
        asHash(id, "a transaction's id"),
      ),
    } as unknown as BlockDetails;
  },
};
