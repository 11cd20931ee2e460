import type { Block, BlockSource, ReadOptions } from "@forc-index/chain";
import { describeError } from "@forc-index/errors";
import { ChunkWriter, type PlacedTransaction } from "../chunk.ts";
import { fileReceipts } from "../filing.ts";
import { fileName, HistoryError, type KeyedFile, MANIFEST_NAME } from "./file-format.ts";
import type { ChainReading } from "./history-source.ts";
import { MAX_MANIFEST_BYTES, parseManifest } from "./manifest.ts";
import type { HistoryPlace } from "./place.ts";
import { readPage } from "./read-file.ts";

/** How many of the newest files may be missing, as they are while an export is being uploaded. */
const NEWEST_FILES = 8;

/** The files say something else than the node does, so none of them is to be trusted. */
export class ForeignHistoryError extends HistoryError {}

/**
 * The files that are known to be of the node's chain. A block's id vouches for all blocks before it, and a file's
 * checksums for the manifest's entries up to its own, so it takes one question to the node and one page of a file.
 */
export async function listCheckedFiles(
  place: HistoryPlace,
  node: BlockSource,
  { chainId, anchor, signal }: ChainReading,
  onProblem: (error: HistoryError) => void,
): Promise<readonly KeyedFile[]> {
  const manifest = parseManifest((await place.readWhole(MANIFEST_NAME, MAX_MANIFEST_BYTES, signal)).toString());
  if (manifest.chainId !== chainId)
    throw new ForeignHistoryError(`is of chain ${manifest.chainId}, and the node of chain ${chainId}`);
  const files = manifest.files.filter(({ to }) => to <= anchor.height);
  for (const file of files.slice(-NEWEST_FILES).reverse()) {
    const id = await node.blockId(file.to, anchor, signal).catch((error: unknown) => {
      signal.throwIfAborted();
      throw new HistoryError(`cannot be checked against the node (${describeError(error)})`, true);
    });
    if (id !== file.lastBlockId) throw new ForeignHistoryError(`has another block ${file.to} than the node`);
    try {
      await readPage(place, file, 0, signal);
      return files.slice(0, files.indexOf(file) + 1);
    } catch (error) {
      if (!(error instanceof HistoryError) || error.isPassing) throw error;
      onProblem(error);
    }
  }
  return [];
}

/** A contract's transactions in one block, as bytes to compare. */
function spell(transactions: Iterable<PlacedTransaction>): Buffer {
  const chunk = new ChunkWriter(0);
  for (const each of transactions) chunk.add(each.blockHeight, each.blockTime, each, each.receipts);
  return chunk.compress();
}

function viewOf({ height, time, transactions }: Block, contractId: string | "*"): PlacedTransaction[] {
  return transactions.flatMap((transaction) => {
    const receipts = contractId === "*" ? transaction.receipts : fileReceipts(transaction).get(contractId);
    return receipts ? [{ ...transaction, receipts, blockHeight: height, blockTime: time }] : [];
  });
}

export interface Sample {
  readonly file: KeyedFile;
  readonly contractId: string | "*";
  readonly height: number;
  /** What the file has of that contract in that block. */
  readonly transactions: readonly PlacedTransaction[];
}

export const sampleOfBlock = (file: KeyedFile, block: Block): Sample => ({
  file,
  contractId: "*",
  height: block.height,
  transactions: viewOf(block, "*"),
});

/** A node that was started from a snapshot lacks early blocks, and then there is nothing to compare. */
export async function checkSample(node: BlockSource, sample: Sample, { anchor, signal }: ReadOptions): Promise<void> {
  const { file, contractId, height, transactions } = sample;
  if (!(await node.blockId(height, anchor, signal).catch(() => undefined))) return;
  for await (const [block] of node.blocks({ from: height, to: height }, { anchor, signal })) {
    if (block && !spell(viewOf(block, contractId)).equals(spell(transactions))) {
      throw new ForeignHistoryError(`has a ${fileName(file)} that disagrees with the node about block ${height}`);
    }
  }
}
