// What a competent user would write: every receipt field, 10 blocks a page and 5 pages at a time, decodeLog, batched inserts.
import { Interface } from "@fuel-ts/abi-coder";
import postgres from "postgres";
import { BASELINE_QUERY } from "../baseline-query.ts";

const [PAGE_BLOCKS, PAGES_AT_ONCE, BATCH_ROWS] = [10, 5, 1000];

const bytes = (hex) => Buffer.from(hex.slice(2), "hex");

function rowOf(coder, block, transaction, transactionIndex, receipt, receiptIndex) {
  const [swap] = coder.decodeLog(receipt.data, receipt.rb);
  const [[variant, { bits }]] = Object.entries(swap.trader);
  const id = Buffer.alloc(10);
  id.writeUInt32BE(Number(block.height));
  id.writeUInt16BE(transactionIndex, 4);
  id.writeUInt16BE(receiptIndex, 6);
  return {
    _id: id,
    _block_height: block.height,
    _timestamp: new Date(Number(BigInt(block.header.time) - 2n ** 62n - 10n) * 1000),
    _tx_id: bytes(transaction.id),
    _tx_index: transactionIndex,
    _receipt_index: receiptIndex,
    _contract_id: bytes(receipt.id),
    _source: "LOG",
    asset_in: bytes(swap.asset_in.bits),
    asset_out: bytes(swap.asset_out.bits),
    stable: swap.stable,
    trader_variant: variant,
    trader_bits: bytes(bits),
    amount_in: swap.amount_in.toString(),
    amount_out: swap.amount_out.toString(),
    fee: swap.fee.toString(),
    reserve: swap.reserve.toString(),
  };
}

process.once("message", async ({ nodeUrl, databaseUrl, abi, contracts, height }) => {
  const started = performance.now();
  const sql = postgres(databaseUrl, { max: 2 });
  const coder = new Interface(abi);
  const wanted = new Set(contracts);
  let jsonBytes = 0;

  async function fetchPage(after) {
    const variables = { first: Math.min(PAGE_BLOCKS, height - after), after: String(after) };
    const headers = { "content-type": "application/json" };
    const text = await (
      await fetch(nodeUrl, { method: "POST", headers, body: JSON.stringify({ query: BASELINE_QUERY, variables }) })
    ).text();
    jsonBytes += text.length;
    return JSON.parse(text).data.blocks.nodes;
  }

  const pages = [];
  let rows = [];
  let writing = Promise.resolve();
  async function flush() {
    await writing;
    if (rows.length > 0) writing = sql`insert into baseline ${sql(rows)}`.execute();
    rows = [];
  }
  for (let after = 0; after < height || pages.length > 0; ) {
    for (; pages.length < PAGES_AT_ONCE && after < height; after += PAGE_BLOCKS) pages.push(fetchPage(after));
    for (const block of await pages.shift()) {
      for (const [place, transaction] of block.transactions.entries()) {
        if (transaction.status.__typename !== "SuccessStatus") continue;
        for (const [index, receipt] of transaction.status.receipts.entries()) {
          if (receipt.receiptType !== "LOG_DATA" || !wanted.has(receipt.id)) continue;
          if (rows.push(rowOf(coder, block, transaction, place, receipt, index)) === BATCH_ROWS) await flush();
        }
      }
    }
  }
  await flush();
  await writing;
  process.send({ seconds: (performance.now() - started) / 1000, jsonBytes });
});
