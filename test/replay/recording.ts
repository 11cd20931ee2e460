import { readFileSync } from "node:fs";

/** These are the node's own JSON shapes. A field that is absent is served as null. */
export interface ReceiptJson {
  receiptType: string;
  [field: string]: unknown;
}

export interface TransactionJson {
  id: string;
  /** Its length says where the script data lies in memory, so calls have no names without it. */
  script?: string | null;
  scriptData?: string | null;
  status: { __typename: string; receipts: ReceiptJson[]; [field: string]: unknown };
  [field: string]: unknown;
}

export interface BlockJson {
  id: string;
  height: string;
  header: { time: string; [field: string]: unknown };
  transactions: TransactionJson[];
}

export interface Recording {
  version: 1;
  chainId: string;
  /** From block 0 on. */
  blocks: BlockJson[];
}

export function readRecording(path: string | URL): Recording {
  const recording = JSON.parse(readFileSync(path, "utf8"));
  if (recording.version !== 1) throw new Error(`${path} is a recording of version ${recording.version}, not 1.`);
  return recording;
}

const RECEIPTS = `receipts {
  receiptType id pc is to toAddress amount assetId gas param1 param2 val ptr digest reason ra rb rc rd len
  result gasUsed data sender recipient nonce contractId subId
}`;

const PAGE = `query ($after: String) {
  chain { consensusParameters { chainId } }
  blocks(first: 8, after: $after) { nodes {
    id height header {
      time daHeight transactionsCount messageReceiptCount consensusParametersVersion stateTransitionBytecodeVersion
      transactionsRoot messageOutboxRoot eventInboxRoot prevRoot applicationHash
    }
    transactions {
      id isScript isCreate isMint isBlob script scriptData
      inputs {
        __typename
        ... on InputCoin { utxoId owner amount assetId }
        ... on InputContract { utxoId txPointer contractId }
        ... on InputMessage { sender recipient amount nonce data }
      }
      outputs {
        __typename
        ... on CoinOutput { to amount assetId } ... on ChangeOutput { to amount assetId } ... on VariableOutput { to amount assetId }
        ... on ContractOutput { inputIndex } ... on ContractCreated { contract }
      }
      status {
        __typename
        ... on SuccessStatus { totalFee totalGas ${RECEIPTS} } ... on FailureStatus { reason totalFee totalGas ${RECEIPTS} }
      }
    }
  } }
}`;

/** Every block of a local node, without the null fields. */
export async function recordChain(url: string): Promise<Recording> {
  const blocks: BlockJson[] = [];
  for (;;) {
    const response = await fetch(new URL("/v1/graphql", url), {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ query: PAGE, variables: { after: blocks.at(-1)?.height } }),
    });
    const { data, errors } = JSON.parse(await response.text(), (_key, value) => value ?? undefined);
    if (errors) throw new Error(`The node refused to be recorded: ${errors[0].message}`);
    if (data.blocks.nodes.length === 0) return { version: 1, chainId: data.chain.consensusParameters.chainId, blocks };
    blocks.push(...data.blocks.nodes);
  }
}
