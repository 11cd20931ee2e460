import type { HyperFuelSource } from "@forc-index/chain";
import type { PlacedTransaction } from "../chunk.ts";
import { fileReceipts } from "../filing.ts";
import type { HistorySource } from "./history-source.ts";

/** Each is spelt four times in a query. The rest have their turn in the next read. */
const MAX_CONTRACTS_PER_QUERY = 1000;

/** Files HyperFuel's transactions by contract, as the archive does the node's. */
export function asHistorySource({ ranges, waitMs, pages }: HyperFuelSource): HistorySource {
  return {
    name: "HyperFuel",
    ranges,
    waitMs,

    async *contracts(all, range, reading) {
      const ids = all.slice(0, MAX_CONTRACTS_PER_QUERY);
      for await (const { from, to, blocks } of pages(ids, range, reading)) {
        const histories = new Map(ids.map((id) => [id, [] as PlacedTransaction[]]));
        for (const { height: blockHeight, time: blockTime, transactions } of blocks) {
          for (const transaction of transactions) {
            for (const [id, receipts] of fileReceipts(transaction)) {
              histories.get(id)?.push({ ...transaction, receipts, blockHeight, blockTime });
            }
          }
        }
        for (const [contractId, transactions] of histories) yield { contractId, from, to, transactions };
      }
    },

    async *blocks(range, reading) {
      for await (const { blocks } of pages("*", range, { ...reading, deadline: Infinity })) yield blocks;
    },
  };
}
