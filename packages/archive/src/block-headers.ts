import type { Block } from "@forc-index/chain";
import { hexToBytes } from "@forc-index/postgres";
import { ARCHIVE_VERSION, checkArchiveVersion } from "./chunk.ts";

export type BlockHeader = Omit<Block, "transactions">;

const ID_SIZE = 32;
const TIME_SIZE = 6;
export const HEADER_SIZE = ID_SIZE + TIME_SIZE;

export function encodeHeaders(headers: readonly BlockHeader[]): Buffer {
  const stored = Buffer.alloc(1 + headers.length * HEADER_SIZE, ARCHIVE_VERSION);
  headers.forEach(({ id, time }, index) => {
    hexToBytes(id).copy(stored, 1 + index * HEADER_SIZE);
    stored.writeIntBE(time, 1 + index * HEADER_SIZE + ID_SIZE, TIME_SIZE);
  });
  return stored;
}

export function decodeHeaders(stored: Buffer, firstHeight: number): BlockHeader[] {
  checkArchiveVersion(stored);
  return Array.from({ length: (stored.length - 1) / HEADER_SIZE }, (_, index) => {
    const start = 1 + index * HEADER_SIZE;
    const id = `0x${stored.toString("hex", start, start + ID_SIZE)}`;
    return { height: firstHeight + index, id, time: stored.readIntBE(start + ID_SIZE, TIME_SIZE) };
  });
}
