import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import type { BlockJson, ReceiptJson } from "./recording.ts";

type Row = Record<string, unknown>;
type Tables = { blocks: Row[]; transactions: Row[]; receipts: Row[] };

export interface HyperFuelStandInOptions {
  /** All that it holds, from block 0 on. */
  readonly blocks: readonly BlockJson[];
  readonly token?: string;
  /** Where it ends a page, as the real service does when its time is up. */
  readonly pageBlocks?: number;
  /** The published protocol leaves open how numbers are written. */
  readonly numbers?: "plain" | "hex";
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

function addBlock(tables: Tables, block: BlockJson): void {
  const height = BigInt(block.height);
  const time = BigInt(block.header.time) - 2n ** 62n - 10n;
  tables.blocks.push({ id: block.id, height, time, transactions_count: BigInt(block.transactions.length) });
  let index = 0n;
  for (const { id, script, scriptData, status } of block.transactions) {
    if (status.receipts.length > 0) tables.transactions.push({ id, script, script_data: scriptData });
    for (const receipt of status.receipts) {
      tables.receipts.push({ block_height: height, tx_id: id, receipt_index: index++, ...receiptColumns(receipt) });
    }
  }
}

/** Rows come in no promised order, so these come backwards. */
function select(rows: Row[], columns: string[]): Row[] {
  return rows
    .toReversed()
    .map((row) => Object.fromEntries(columns.map((column) => [column, row[column] ?? undefined])));
}

/** Our reading of HyperFuel's published JSON API, for unfiltered receipt queries. It is not the real service. */
export async function startHyperFuelStandIn(options: HyperFuelStandInOptions) {
  const { blocks, token, pageBlocks = 1000 } = options;
  let requests = 0;
  const server = createServer(async (request, response) => {
    const body = await text(request);
    if (request.method !== "POST" || request.url !== "/query") return response.writeHead(404).end();
    if (token && request.headers.authorization !== `Bearer ${token}`) return response.writeHead(401).end();
    const query = JSON.parse(body);
    if (Object.keys(query).some((key) => !QUERY_KEYS.includes(key))) return response.writeHead(400).end();

    const tables: Tables = { blocks: [], transactions: [], receipts: [] };
    const end = Math.min(query.to_block ?? blocks.length, query.from_block + pageBlocks);
    let next = query.from_block;
    for (const block of blocks.slice(next, end)) {
      if (tables.receipts.length >= query.max_num_receipts) break;
      addBlock(tables, block);
      next++;
    }
    const status = options.tamper?.(tables, requests++);
    if (typeof status === "number") return response.writeHead(status, options.errorHeaders).end();

    const { block, transaction, receipt } = query.field_selection;
    const batch = {
      blocks: select(tables.blocks, block),
      transactions: select(tables.transactions, transaction),
      receipts: select(tables.receipts, receipt),
    };
    const spell = (value: bigint) => (options.numbers === "hex" ? `0x${value.toString(16)}` : `#${value}`);
    const reply = { data: [batch], archive_height: blocks.length - 1, next_block: next, total_execution_time: 1 };
    const json = JSON.stringify(reply, (_key, value) => (typeof value === "bigint" ? spell(value) : value));
    return response.writeHead(200, { "content-type": "application/json" }).end(json.replace(/"#(\d+)"/g, "$1"));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () =>
      new Promise<void>((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
