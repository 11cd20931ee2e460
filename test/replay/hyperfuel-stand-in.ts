import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import type { BlockJson, ReceiptJson } from "./recording.ts";

type Row = Record<string, unknown>;
type Tables = { blocks: Row[]; transactions: Row[]; receipts: Row[]; inputs: Row[] };

export interface HyperFuelStandInOptions {
  /** All that it holds, from block 0 on. */
  readonly blocks: readonly BlockJson[];
  readonly token?: string;
  /** Where it ends a page, as the real service does when its time is up. */
  readonly pageBlocks?: number;
  /** The published protocol leaves open how numbers are written. */
  readonly numbers?: "plain" | "hex";
  /** It also leaves open where `receipt_index` counts from. Default: the block. */
  readonly receiptIndex?: "block" | "transaction";
  /** Sent with the status that `tamper` returns. */
  readonly errorHeaders?: Readonly<Record<string, string>>;
  /** Changes a reply's rows in place, or returns an HTTP status to answer with. */
  readonly tamper?: (tables: Tables, request: number) => unknown;
}

const RECEIPT_TYPES = `CALL RETURN RETURN_DATA PANIC REVERT LOG LOG_DATA TRANSFER TRANSFER_OUT SCRIPT_RESULT MESSAGE_OUT
  MINT BURN`.split(/\s+/);
const QUERY_KEYS =
  `from_block to_block receipts inputs outputs include_all_blocks field_selection join_mode max_num_blocks
  max_num_transactions max_num_receipts max_num_inputs max_num_outputs`.split(/\s+/);

function receiptColumns(receipt: ReceiptJson): Row {
  const number = (value: unknown) => (value == null ? null : BigInt(value as string));
  const numbers = ["amount", "param1", "param2", "val", "ra", "rb", "rc", "rd", "reason", "result"];
  return {
    ...Object.fromEntries(numbers.map((name) => [name, number(receipt[name])])),
    ...Object.fromEntries(["to", "data", "sender", "recipient", "nonce"].map((name) => [name, receipt[name]])),
    receipt_type: RECEIPT_TYPES.indexOf(receipt.receiptType),
    root_contract_id: receipt.id,
    to_address: receipt.toAddress,
    asset_id: receipt.assetId,
    gas_used: number(receipt.gasUsed),
    contract_id: receipt.contractId,
    sub_id: receipt.subId,
  };
}

type Selection = Record<string, unknown[]>;

/** Selections are alternatives, and within one each column must have one of its values. */
const matches = (rows: Row[], selections: Selection[] = []): boolean =>
  selections.some((selection) =>
    rows.some((row) => Object.entries(selection).every(([column, values]) => values.includes(row[column]))),
  );

function inputColumns({ contractId, utxoId, txPointer = "000000000000" }: Record<string, string>): Row {
  return {
    contract: contractId,
    utxo_id: utxoId?.slice(0, 66),
    tx_pointer_block_height: BigInt(`0x${txPointer.slice(0, 8)}`),
    tx_pointer_tx_index: BigInt(`0x${txPointer.slice(8)}`),
  };
}

function addBlock(
  tables: Tables,
  block: BlockJson,
  query: Record<string, never>,
  options: HyperFuelStandInOptions,
): void {
  const height = BigInt(block.height);
  let index = 0n;
  let isWanted: boolean = query.include_all_blocks;
  for (const { id, script, scriptData, status, ...rest } of block.transactions) {
    if (options.receiptIndex === "transaction") index = 0n;
    const receipts = status.receipts.map((receipt) => ({
      block_height: height,
      tx_id: id,
      receipt_index: index++,
      ...receiptColumns(receipt),
    }));
    const inputs = ((rest.inputs ?? []) as Record<string, string>[]).map(inputColumns);
    if (
      !matches(receipts, query.receipts) &&
      !matches(inputs, query.inputs) &&
      !matches((rest.outputs ?? []) as Row[], query.outputs)
    )
      continue;
    isWanted = true;
    const joined = (rows: Row[], selections: Selection[]): Row[] =>
      rows.filter((row) => query.join_mode === "JoinAll" || matches([row], selections));
    tables.transactions.push({ id, block_height: height, script, script_data: scriptData });
    tables.receipts.push(...joined(receipts, query.receipts));
    tables.inputs.push(...joined(inputs, query.inputs));
  }
  const time = BigInt(block.header.time) - 2n ** 62n - 10n;
  if (isWanted)
    tables.blocks.push({ id: block.id, height, time, transactions_count: BigInt(block.transactions.length) });
}

/** Rows come in no promised order, so these come backwards. */
function select(rows: Row[], columns: string[] | undefined): Row[] {
  if (!columns) return [];
  return rows
    .toReversed()
    .map((row) => Object.fromEntries(columns.map((column) => [column, row[column] ?? undefined])));
}

/** Our reading of HyperFuel's published JSON API. It is not the real service. */
export async function startHyperFuelStandIn(options: HyperFuelStandInOptions) {
  const { blocks, token, pageBlocks = 1000 } = options;
  const sent = { requests: 0, receipts: 0 };
  const server = createServer(async (request, response) => {
    const body = await text(request);
    if (request.method !== "POST" || request.url !== "/query") return response.writeHead(404).end();
    if (token && request.headers.authorization !== `Bearer ${token}`) return response.writeHead(401).end();
    const query = JSON.parse(body);
    if (Object.keys(query).some((key) => !QUERY_KEYS.includes(key))) return response.writeHead(400).end();

    const tables: Tables = { blocks: [], transactions: [], receipts: [], inputs: [] };
    const end = Math.min(query.to_block ?? blocks.length, query.from_block + pageBlocks);
    let next = query.from_block;
    for (const block of blocks.slice(next, end)) {
      if (tables.receipts.length >= query.max_num_receipts) break;
      addBlock(tables, block, query, options);
      next++;
    }
    const number = sent.requests++;
    const status = options.tamper?.(tables, number);
    if (typeof status === "number") return response.writeHead(status, options.errorHeaders).end();

    const { block, transaction, receipt, input } = query.field_selection;
    sent.receipts += receipt ? tables.receipts.length : 0;
    const batch = {
      blocks: select(tables.blocks, block),
      transactions: select(tables.transactions, transaction),
      receipts: select(tables.receipts, receipt),
      inputs: select(tables.inputs, input),
    };
    const spell = (value: bigint) => (options.numbers === "hex" ? `0x${value.toString(16)}` : `#${value}`);
    const reply = { data: [batch], archive_height: blocks.length - 1, next_block: next, total_execution_time: 1 };
    const json = JSON.stringify(reply, (_key, value) => (typeof value === "bigint" ? spell(value) : value));
    return response.writeHead(200, { "content-type": "application/json" }).end(json.replace(/"#(\d+)"/g, "$1"));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    sent,
    close: () =>
      new Promise<void>((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
