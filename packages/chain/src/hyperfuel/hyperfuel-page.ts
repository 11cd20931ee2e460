import type { Transaction } from "../block.ts";
import { parseNodeTransaction } from "../receipts/parse-transaction.ts";
import { asCount, asHash, asList, asObject, asTime, asWord, type JsonObject } from "../reply-values.ts";
import { SourceFailure } from "../source-failure.ts";
import { type HyperFuelQuery, RECEIPT_HEXES, RECEIPT_WORDS } from "./hyperfuel-query.ts";

/** What one reply says. Rows that make no sense are left out, and the node is then asked. */
export interface HyperFuelPage {
  readonly from: number;
  /** The last block that it covers, which is below `from` if HyperFuel has none of them yet. */
  readonly to: number;
  /** The last block that HyperFuel has. */
  readonly height: number;
  readonly headers: ReadonlyMap<number, PageHeader>;
  /** By id. */
  readonly transactions: ReadonlyMap<string, PageTransaction>;
  /** By id, the transactions that used a contract last before one of this page's did. */
  readonly pointers: ReadonlyMap<string, Pointer>;
}

export interface PageHeader {
  readonly id: string;
  readonly time: number;
  readonly transactionCount: number;
}

export interface PageTransaction {
  readonly height: number;
  /** In order. Their numbers count from 0 in either the block or the transaction: Envio's documentation does not say. */
  readonly receipts: { readonly number: number; readonly row: JsonObject }[];
  row?: JsonObject;
}

export interface Pointer {
  readonly contractId: string;
  readonly height: number;
  readonly index: number;
}

const ZERO_ID = `0x${"00".repeat(32)}`;

/** By HyperFuel's number. */
const RECEIPT_TYPES = `CALL RETURN RETURN_DATA PANIC REVERT LOG LOG_DATA TRANSFER TRANSFER_OUT SCRIPT_RESULT MESSAGE_OUT
  MINT BURN`.split(/\s+/);

/** HyperFuel's name and the node's. */
const withNodeName = (name: string): [string, string] => [
  name,
  name.replace(/_(\w)/g, (_, letter: string) => letter.toUpperCase()),
];
const [WORD_FIELDS, HEX_FIELDS] = [RECEIPT_WORDS.map(withNodeName), RECEIPT_HEXES.map(withNodeName)];

/** JSON.parse would round a 64-bit number, and with it a log's id or an amount. */
export function parseExactly(text: string): unknown {
  return JSON.parse(text.replace(/("\s*:\s*)(\d{16,})(?=\s*[,}])/g, '$1"$2"'));
}

/** A number, or hex or decimal text, as decimal text. */
function word(value: unknown): unknown {
  if (Number.isSafeInteger(value)) return String(value);
  return typeof value === "string" && /^0x[0-9a-f]{1,16}$/i.test(value) ? BigInt(value).toString() : value;
}

const count = (value: unknown, what: string): number => asCount(word(value), what);

function unlessMalformed<Value>(parse: () => Value): Value | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof SourceFailure) return undefined;
    throw error;
  }
}

function parseHeader(row: JsonObject): [number, PageHeader] {
  const time = asWord(word(row.time), "a block's time");
  const header = {
    id: asHash(row.id, "a block's id"),
    time: Number(time) >= 2 ** 62 ? asTime(time, "a block's time") : Number(time),
    transactionCount: count(row.transactions_count, "a count"),
  };
  return [count(row.height, "a block's height"), header];
}

/** A UTXO's id is its transaction's, with or without an output's number after it. */
function parsePointer(row: JsonObject): [string, Pointer] {
  const pointer = {
    contractId: asHash(row.contract, "an input's contract"),
    height: count(row.tx_pointer_block_height, "a pointer"),
    index: count(row.tx_pointer_tx_index, "a pointer"),
  };
  return [asHash(String(row.utxo_id).slice(0, 66), "an input's UTXO"), pointer];
}

/** @throws SourceFailure */
export function parsePage(json: unknown, query: HyperFuelQuery): HyperFuelPage {
  const reply = asObject(json, "the body");
  const from = query.from_block;
  const to = Math.min(count(reply.next_block, "next_block"), query.to_block) - 1;
  const batches = [reply.data ?? []].flat().map((batch) => asObject(batch, "the data"));
  const rows = (table: string): JsonObject[] =>
    batches.flatMap((batch) => asList(batch[table] ?? [], table).map((row) => asObject(row, table)));
  const entriesOf = <Entry>(given: JsonObject[], parse: (row: JsonObject) => Entry): Entry[] =>
    given.map((row) => unlessMalformed(() => parse(row))).filter((entry) => entry !== undefined);

  const transactions = new Map<string, PageTransaction>();
  function find(givenId: unknown, row: JsonObject): PageTransaction | undefined {
    const [id, height] = [asHash(givenId, "a transaction's id"), count(row.block_height, "a row's height")];
    if (!transactions.has(id) && height >= from && height <= to) transactions.set(id, { height, receipts: [] });
    return transactions.get(id);
  }
  for (const row of rows("transactions")) Object.assign(find(row.id, row) ?? {}, { row });
  for (const row of rows("receipts"))
    find(row.tx_id, row)?.receipts.push({ number: count(row.receipt_index, "a receipt's index"), row });
  for (const { receipts } of transactions.values()) receipts.sort((a, b) => a.number - b.number);

  const contractInputs = rows("inputs").filter((row) => row.contract != null && row.contract !== ZERO_ID);
  return {
    from,
    to,
    height: count(reply.archive_height ?? 0, "archive_height"),
    headers: new Map(entriesOf(rows("blocks"), parseHeader)),
    transactions,
    pointers: new Map(entriesOf(contractInputs, parsePointer).filter(([id]) => id !== ZERO_ID)),
  };
}

/** Undefined when HyperFuel names another contract than the one that the calls say is running. */
function toNodeReceipt(row: JsonObject, running: unknown): JsonObject | undefined {
  const receiptType = RECEIPT_TYPES[count(row.receipt_type, "a receipt's type")];
  const named = row.root_contract_id ?? ZERO_ID;
  const isExpected = named === ZERO_ID || named === running || (receiptType === "CALL" && named === row.to);
  if (!isExpected && receiptType !== "SCRIPT_RESULT") return undefined;
  const receipt: Record<string, unknown> = { receiptType, id: running };
  for (const [name, nodeName] of WORD_FIELDS) receipt[nodeName] = word(row[name]);
  for (const [name, nodeName] of HEX_FIELDS) receipt[nodeName] = row[name];
  return receipt;
}

/** Undefined unless the page has all of it. `first` is the number that its first receipt must have, if that is known. */
export function readTransaction(
  id: string,
  { receipts: rows, row }: PageTransaction,
  place: { readonly index: number; readonly first: number | undefined },
  maxInputs: number,
): Transaction | undefined {
  const { script, script_data: scriptData } = row ?? {};
  const first = place.first ?? rows[0]?.number ?? 0;
  if (typeof script !== "string" || typeof scriptData !== "string") return undefined;
  if (rows.some(({ number }, at) => number !== first + at)) return undefined;
  return unlessMalformed(() => {
    const receipts: JsonObject[] = [];
    const callStack: unknown[] = [];
    for (const each of rows) {
      const receipt = toNodeReceipt(each.row, callStack.at(-1));
      if (!receipt) return undefined;
      receipts.push(receipt);
      if (receipt.receiptType === "CALL") callStack.push(receipt.to);
      if (receipt.receiptType === "RETURN" || receipt.receiptType === "RETURN_DATA") callStack.pop();
    }
    const end = receipts.at(-1);
    if (end?.receiptType !== "SCRIPT_RESULT") return undefined;
    // Envio's documentation and client number the statuses differently, while the script's result is beyond doubt.
    const status = { __typename: end.result === "0" ? "SuccessStatus" : "FailureStatus", receipts };
    return parseNodeTransaction({ id, script, scriptData, status }, place.index, maxInputs);
  });
}
