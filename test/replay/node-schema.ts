export interface FieldSpec {
  /** An object type or a union. Scalars have none. */
  readonly type?: string;
  readonly list?: boolean;
  /** What fuel-core charges for it, beside its children. The default is 1. */
  readonly cost?: number;
  /** JavaScript for its value when the data has none, where `$` is the parent and `block` and `tx` enclose it. */
  readonly fallback?: string;
}

const scalars = (names: string): Record<string, FieldSpec> =>
  Object.fromEntries(names.split(/\s+/).map((name) => [name, {}]));

const finalStatus: Record<string, FieldSpec> = {
  ...scalars("totalGas totalFee"),
  transactionId: { fallback: "tx.id" },
  blockHeight: { fallback: "block.height" },
  time: { fallback: "block.header.time" },
  block: { type: "Block", cost: 600, fallback: "block" },
  transaction: { type: "Transaction", cost: 40, fallback: "tx" },
  programState: { type: "ProgramState" },
  receipts: { type: "Receipt", list: true },
};

export const UNIONS: Record<string, readonly string[]> = {
  TransactionStatus: ["SuccessStatus", "FailureStatus", "SubmittedStatus", "SqueezedOutStatus"],
  Input: ["InputCoin", "InputContract", "InputMessage"],
  Output: ["CoinOutput", "ContractOutput", "ChangeOutput", "VariableOutput", "ContractCreated"],
};

/** The part of fuel-core 0.47's schema that concerns blocks, with its default costs. */
export const TYPES: Record<string, Record<string, FieldSpec>> = {
  Query: {
    health: {},
    chain: { type: "ChainInfo" },
    block: { type: "Block", cost: 600 },
    blocks: { type: "BlockConnection", cost: 600 },
    transaction: { type: "Transaction", cost: 40 },
    contract: { type: "Contract", cost: 40 },
  },
  Contract: scalars("id"),
  ChainInfo: {
    name: { cost: 40 },
    latestBlock: { type: "Block", cost: 40 },
    consensusParameters: { type: "ConsensusParameters", cost: 40 },
  },
  ConsensusParameters: { chainId: {}, txParams: { type: "TxParameters" } },
  TxParameters: scalars("maxInputs"),
  BlockConnection: {
    nodes: { type: "Block", list: true },
    edges: { type: "BlockEdge", list: true, fallback: "$.nodes.map((node) => ({ node, cursor: node.height }))" },
    pageInfo: { type: "PageInfo" },
  },
  BlockEdge: { cursor: {}, node: { type: "Block" } },
  PageInfo: scalars("hasPreviousPage hasNextPage startCursor endCursor"),
  Block: {
    ...scalars("version id height"),
    header: { type: "Header" },
    transactionIds: { cost: 200, fallback: "$.transactions.map(({ id }) => id)" },
    transactions: { type: "Transaction", list: true, cost: 6000 },
  },
  Header: {
    ...scalars(`version daHeight consensusParametersVersion stateTransitionBytecodeVersion messageReceiptCount
      transactionsRoot messageOutboxRoot eventInboxRoot prevRoot time applicationHash`),
    id: { fallback: "block.id" },
    height: { fallback: "block.height" },
    transactionsCount: { fallback: "String(block.transactions.length)" },
  },
  Transaction: {
    ...scalars("id inputContracts scriptGasLimit maturity mintAmount mintAssetId receiptsRoot script scriptData salt"),
    ...Object.fromEntries(
      ["isScript", "isCreate", "isMint", "isUpgrade", "isUpload", "isBlob"].map((name) => [
        name,
        { fallback: "false" },
      ]),
    ),
    inputs: { type: "Input", list: true },
    outputs: { type: "Output", list: true },
    rawPayload: { cost: 600 },
    status: { type: "TransactionStatus", cost: 200 },
  },
  InputCoin: scalars("utxoId owner amount assetId txPointer"),
  InputContract: scalars("utxoId txPointer contractId"),
  InputMessage: scalars("sender recipient amount nonce data"),
  ...Object.fromEntries(["Coin", "Change", "Variable"].map((kind) => [`${kind}Output`, scalars("to amount assetId")])),
  ContractOutput: scalars("inputIndex"),
  ContractCreated: scalars("contract"),
  SuccessStatus: finalStatus,
  FailureStatus: { ...finalStatus, reason: {} },
  SubmittedStatus: scalars("time"),
  SqueezedOutStatus: scalars("reason"),
  ProgramState: scalars("returnType data"),
  Receipt: scalars(`receiptType id pc is to toAddress amount assetId gas param1 param2 val ptr digest reason ra rb rc rd
    len result gasUsed data sender recipient nonce contractId subId`),
};
