import type { Block, Transaction } from "../block.ts";
import type { BlockRange } from "../block-source.ts";
import { parseNodeTransaction } from "../receipts/parse-transaction.ts";
import { asCount, asHash, asList, asObject, asTime, asWord, type JsonObject } from "../reply-values.ts";
import { SourceFailure } from "../source-failure.ts";

const MAX_PAGE_BLOCKS = 5000;
const MAX_PAGE_RECEIPTS = 20_000;
const ZERO_ID = `0x${"00".repeat(32)}`;

/** By HyperFuel's number. */
const RECEIPT_TYPES = `CALL RETURN RETURN_DATA PANIC REVERT LOG LOG_DATA TRANSFER TRANSFER_OUT SCRIPT_RESULT MESSAGE_OUT
  MINT BURN`.split(/\s+/);

/** HyperFuel's name and the node's. */
const nodeNames = (names: string): [string, string][] =>
  names.split(" ").map((name) => [name, name.replace(/_(\w)/g, (_, letter: string) => letter.toUpperCase())]);
const WORD_FIELDS = nodeNames("amount param1 param2 val ra rb rc rd reason result gas_used");
const HEX_FIELDS = nodeNames("to to_address asset_id data sender recipient nonce contract_id sub_id");

const FIELD_SELECTION = {
  block: ["id", "height", "time", "transactions_count"],
  transaction: ["id", "script", "script_data"],
  receipt: ["block_height", "tx_id", "receipt_index", "receipt_type", "root_contract_id"].concat(
    [...WORD_FIELDS, ...HEX_FIELDS].map(([name]) => name),
  ),
};

/** Every receipt of every block, from the range's start. */
export function pageQuery({ from, to }: BlockRange): string {
  return JSON.stringify({
    from_block: from,
    to_block: Math.min(to + 1, from + MAX_PAGE_BLOCKS),
    receipts: [{}],
    include_all_blocks: true,
    max_num_receipts: MAX_PAGE_RECEIPTS,
    field_selection: FIELD_SELECTION,
  });
}

/** JSON.parse would round a 64-bit number, and with it a log's id or an amount. */
export function parseExactly(text: string): unknown {
  return JSON.parse(text.replace(/("\s*:\s*)(\d{16,})(?=\s*[,}])/g, '$1"$2"'));
}

/** The range's first blocks, with null for each that the reply does not settle. Empty if HyperFuel is behind. */
export function parsePage(json: unknown, { from, to }: BlockRange): (Block | null)[] {
  const reply = asObject(json, "the body");
  const end = Math.min(count(reply.next_block, "next_block"), to + 1, from + MAX_PAGE_BLOCKS);
  const batches = [reply.data ?? []].flat().map((batch) => asObject(batch, "the data"));
  const rows = (table: string): JsonObject[] =>
    batches.flatMap((batch) => asList(batch[table] ?? [], table).map((row) => asObject(row, table)));

  const headers = new Map(rows("blocks").map((row) => [count(row.height, "a block's height"), row]));
  const scripts = new Map(rows("transactions").map((row) => [row.id, row]));
  const receipts = new Map<number, JsonObject[]>();
  for (const row of rows("receipts")) {
    const height = count(row.block_height, "a receipt's height");
    const ofBlock = receipts.get(height);
    if (ofBlock) ofBlock.push(row);
    else receipts.set(height, [row]);
  }

  return Array.from({ length: Math.max(0, end - from) }, (_, place) => {
    const header = headers.get(from + place);
    try {
      return header ? parseBlock(from + place, header, receipts.get(from + place) ?? [], scripts) : null;
    } catch (error) {
      if (error instanceof SourceFailure) return null;
      throw error;
    }
  });
}

/**
 * HyperFuel gives no transaction's place in its block, and row ids are made from it. The place follows from the
 * receipts' order only when they are all there and every transaction but the closing fee mint has some.
 */
function parseBlock(
  height: number,
  header: JsonObject,
  rows: readonly JsonObject[],
  scripts: ReadonlyMap<unknown, JsonObject>,
): Block | null {
  const ordered = rows
    .map((row) => ({ row, index: count(row.receipt_index, "a receipt's index") }))
    .sort((a, b) => a.index - b.index);
  const transactions: Transaction[] = [];
  let receipts: JsonObject[] = [];
  let callStack: unknown[] = [];
  for (const [place, { row, index }] of ordered.entries()) {
    if (index !== place || row.tx_id !== ordered[place - receipts.length]?.row.tx_id) return null;
    const receipt = toNodeReceipt(row, callStack.at(-1));
    if (!receipt) return null;
    receipts.push(receipt);
    if (receipt.receiptType === "CALL") callStack.push(receipt.to);
    if (receipt.receiptType === "RETURN" || receipt.receiptType === "RETURN_DATA") callStack.pop();
    if (receipt.receiptType !== "SCRIPT_RESULT") continue;

    const { script, script_data: scriptData } = scripts.get(row.tx_id) ?? {};
    if (typeof script !== "string" || typeof scriptData !== "string") return null;
    // Envio's documentation and client number the statuses differently, while the script's result is beyond doubt.
    const status = { __typename: receipt.result === "0" ? "SuccessStatus" : "FailureStatus", receipts };
    transactions.push(parseNodeTransaction({ id: row.tx_id, script, scriptData, status }, transactions.length));
    [receipts, callStack] = [[], []];
  }
  if (receipts.length > 0 || count(header.transactions_count, "a count") !== transactions.length + 1) return null;
  const time = asWord(word(header.time), "a block's time");
  return {
    height,
    id: asHash(header.id, "a block's id"),
    time: Number(time) >= 2 ** 62 ? asTime(time, "a block's time") : Number(time),
    transactions,
  };
}

/** Null when HyperFuel names another contract than the one that the calls say is running. */
function toNodeReceipt(row: JsonObject, running: unknown): JsonObject | null {
  const receiptType = RECEIPT_TYPES[count(row.receipt_type, "a receipt's type")];
  const named = row.root_contract_id ?? ZERO_ID;
  if (named !== ZERO_ID && named !== running && receiptType !== "SCRIPT_RESULT") return null;
  const receipt: Record<string, unknown> = { receiptType, id: running };
  for (const [name, nodeName] of WORD_FIELDS) receipt[nodeName] = word(row[name]);
  for (const [name, nodeName] of HEX_FIELDS) receipt[nodeName] = row[name];
  return receipt;
}

/** A number, or hex or decimal text, as decimal text. */
function word(value: unknown): unknown {
  if (Number.isSafeInteger(value)) return String(value);
  return typeof value === "string" && /^0x[0-9a-f]{1,16}$/i.test(value) ? BigInt(value).toString() : value;
}

function count(value: unknown, what: string): number {
  return asCount(word(value), what);
}
