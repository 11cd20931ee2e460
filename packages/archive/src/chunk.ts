import { deflateSync, inflateSync } from "node:zlib";
import type { Receipt, Transaction } from "@forc-index/chain";
import type { CopyBuffer } from "@forc-index/postgres";
import { ByteReader, ByteWriter } from "./byte-stream.ts";
import { readReceipt, writeReceipt } from "./receipt-codec.ts";

/** The first byte of every chunk and of every segment's headers. */
export const ARCHIVE_VERSION = 1;

export function checkArchiveVersion(stored: Buffer): void {
  if (stored[0] !== ARCHIVE_VERSION) {
    throw new Error(`The archive holds format ${stored[0]}, from a newer forc-index. Upgrade this process.`);
  }
}

export interface PlacedTransaction extends Transaction {
  readonly blockHeight: number;
  /** Unix seconds. */
  readonly blockTime: number;
}

/** One contract's transactions in chain order, each with the receipts that concern it. */
export class ChunkWriter {
  readonly #out: ByteWriter = new ByteWriter();
  #height = 0;
  #time = 0;
  readonly firstBlock: number;

  constructor(firstBlock: number) {
    this.firstBlock = firstBlock;
  }

  get lastBlock(): number {
    return this.#height;
  }

  get size(): number {
    return this.#out.length;
  }

  add(height: number, time: number, transaction: Transaction, receipts: readonly Receipt[]): void {
    const out = this.#out;
    const elapsed = time - this.#time;
    out.number(height - this.#height);
    // The lowest bit is the sign: a genesis block's time is arbitrary.
    out.number(elapsed < 0 ? 1 - 2 * elapsed : 2 * elapsed);
    out.number(transaction.index);
    out.hash(transaction.id);
    out.number(transaction.succeeded ? 1 : 0);
    out.number(receipts.length);
    for (const receipt of receipts) writeReceipt(out, receipt);
    this.#height = height;
    this.#time = time;
  }

  /**
   * zlib's framing ends in a checksum, so damage is an error and never a wrong row. Most chunks are so small that
   * handing them to the thread pool would take longer than this does.
   */
  compress(): Buffer {
    const compressed = deflateSync(this.#out.written(), { level: 1, chunkSize: zlibChunkSize(this.size) });
    return Buffer.concat([Buffer.of(ARCHIVE_VERSION), compressed]);
  }

  /** Adds its row to either table of chunks: the chain, the last block, the contract, the first block, size and data. */
  copyTo(rows: CopyBuffer, chain: number, contractId: string, lastBlock: number): void {
    rows.startRow(6);
    rows.integer(chain);
    rows.integer(lastBlock);
    rows.hex(contractId);
    rows.integer(this.firstBlock);
    rows.integer(this.size);
    rows.bytes(this.compress());
  }
}

/** Large enough for zlib to finish in one step. */
function zlibChunkSize(size: number): number {
  return size + 64;
}

export function* readChunk(stored: Buffer, size: number): Generator<PlacedTransaction, undefined> {
  checkArchiveVersion(stored);
  const input = new ByteReader(
    inflateSync(stored.subarray(1), { chunkSize: zlibChunkSize(size), maxOutputLength: zlibChunkSize(size) }),
  );
  for (let blockHeight = 0, blockTime = 0; !input.done; ) {
    blockHeight += input.number();
    const elapsed = input.number();
    blockTime += elapsed % 2 ? (1 - elapsed) / 2 : elapsed / 2;
    const index = input.number();
    const id = input.hash();
    const succeeded = input.number() === 1;
    const receipts: Receipt[] = [];
    for (let left = input.number(); left > 0; left--) receipts.push(readReceipt(input));
    yield { id, index, succeeded, receipts, blockHeight, blockTime };
  }
}
