import type { Block, Transaction } from "../block.ts";
import type { ChainParameters } from "../node/node-lookups.ts";
import { malformed, TAI64_EPOCH } from "../reply-values.ts";
import { SourceFailure } from "../source-failure.ts";
import { convertReceipts, hashOf, toBigInt } from "./convert-receipts.ts";
import { type BlockMessage, blockCodec, type ScriptMessage } from "./messages.ts";
import { scriptId } from "./transaction-id.ts";

/** A block as the aggregator gave it. A transaction with no receipts has yet to get them from the node. */
export interface DraftBlock extends Block {
  readonly transactions: Transaction[];
  /** For each transaction, a bit for each kind of input, output and policy that went into its id. */
  readonly shapes: readonly number[];
  /** It goes up when the chain's rules change. */
  readonly executorVersion: number;
}

function shapeOf({ policies, inputs, outputs }: ScriptMessage): number {
  let shape = policies?.bits ?? 0;
  for (const { contract, signedCoin, predicateCoin, signedMessage, predicateMessage, signedData } of inputs) {
    const kind = contract
      ? 0
      : signedCoin
        ? 1
        : predicateCoin
          ? 2
          : signedMessage
            ? 3
            : predicateMessage
              ? 4
              : signedData
                ? 5
                : 6;
    shape |= 1 << (8 + kind);
  }
  for (const { coin, contract, change } of outputs) shape |= 1 << (16 + (coin ? 0 : contract ? 1 : change ? 2 : 3));
  return shape;
}

function decode(bytes: Uint8Array): BlockMessage {
  try {
    return blockCodec.decode(bytes);
  } catch {
    throw malformed("a block");
  }
}

/** @throws SourceFailure */
export function convertBlock(bytes: Uint8Array, height: number, { chainId, maxInputs }: ChainParameters): DraftBlock {
  const block = decode(bytes).v1;
  const header = block?.header?.v1 ?? block?.header?.v2;
  if (!block || header?.height !== height) throw malformed(`block ${height}`);
  const { transactionCount, executorVersion } = header;
  if (block.transactions.length !== transactionCount) {
    throw new SourceFailure(
      "bad-reply",
      `sent ${block.transactions.length} of block ${height}'s ${transactionCount} transactions`,
    );
  }
  const chain = BigInt(chainId);
  const transactions: Transaction[] = [];
  const shapes: number[] = [];
  for (const [index, { script, create, mint, upgrade, upload, blob }] of block.transactions.entries()) {
    // Only scripts have receipts.
    if (mint ?? create ?? upgrade ?? upload ?? blob) continue;
    if (!script) throw malformed("a transaction's kind");
    // The lists go by place, so one too few would give a transaction another's receipts.
    const messages = block.receipts.length === transactionCount ? block.receipts[index]?.receipts : undefined;
    const receipts = (messages && convertReceipts(messages, script, maxInputs)) ?? [];
    const end = receipts.at(-1);
    transactions.push({
      id: scriptId(script, chain),
      index,
      succeeded: end?.type === "SCRIPT_RESULT" && end.result === "0",
      receipts,
    });
    shapes.push(shapeOf(script));
  }
  const time = Number(toBigInt(header.time) - TAI64_EPOCH);
  return { height, id: hashOf(header.id), time, transactions, shapes, executorVersion };
}
