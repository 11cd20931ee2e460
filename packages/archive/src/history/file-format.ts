import { createHash } from "node:crypto";
import type { BlockRange } from "@forc-index/chain";
import { hexToBytes } from "@forc-index/postgres";

// docs/internals/history-files.md describes the format.

export const HISTORY_VERSION = 1;
export const MANIFEST_NAME = "history.json";
export const MAGIC = Buffer.concat([Buffer.from("FUELHST"), Buffer.of(HISTORY_VERSION)]);
/** The blocks' ids and times are filed under this id, which no contract can have. */
export const HEADERS_ID = `0x${"f".repeat(64)}`;

export const PAGE_BYTES = 4096;
const CHECKSUM_BYTES = 8;
const ENTRY_BYTES = 32 + 6 + 6;
const PAGE_HEADER_BYTES = CHECKSUM_BYTES + 2;
const ENTRIES_PER_PAGE = Math.floor((PAGE_BYTES - PAGE_HEADER_BYTES) / ENTRY_BYTES);
export const RECORD_HEADER_BYTES = CHECKSUM_BYTES + 16;
/** Of a record's content, compressed or not. */
export const MAX_RECORD_BYTES = 256 << 20;

/** One file, as the manifest lists it. */
export interface HistoryFile extends BlockRange {
  readonly lastBlockId: string;
  /** Where its index starts, which is the rest of the file. */
  readonly indexOffset: number;
  readonly indexPages: number;
}

/** `key` goes into each of the file's checksums. It depends on every file before it, back to the chain's id. */
export interface KeyedFile extends HistoryFile {
  readonly key: Buffer;
}

/** What one contract did in one segment of blocks: a chunk of the archive. */
export interface HistoryRecord {
  readonly firstBlock: number;
  readonly segmentEnd: number;
  /** Before compression. */
  readonly size: number;
  readonly data: Buffer;
}

/** Where a contract's records lie in a file. */
export interface Section {
  readonly offset: number;
  readonly length: number;
}

/** History that cannot be used. The message completes a sentence that starts with the place's name. */
export class HistoryError extends Error {
  override readonly name: string = "HistoryError";
  /** Whether it may well work in a moment, as after a lost connection. */
  readonly isPassing: boolean;

  constructor(message: string, isPassing = false) {
    super(message);
    this.isPassing = isPassing;
  }
}

export function fileName({ from, to }: BlockRange): string {
  return `blocks-${[from, to].map((height) => String(height).padStart(10, "0")).join("-")}.bin`;
}

export const fileSize = ({ indexOffset, indexPages }: HistoryFile): number => indexOffset + indexPages * PAGE_BYTES;

export const damaged = (file: BlockRange): HistoryError =>
  new HistoryError(`has a ${fileName(file)} that is damaged, or belongs to another export`);

export function keyOf(
  before: Buffer | string,
  { from, to, lastBlockId }: BlockRange & { lastBlockId: string },
): Buffer {
  return createHash("sha256").update(before).update(`${from} ${to} ${lastBlockId}`).digest();
}

/** It covers the place too, so bytes that were moved or left out are damage like any other. */
function checksum(key: Buffer, owner: string, offset: number, ...parts: Buffer[]): Buffer {
  const hash = createHash("sha256").update(key).update(`${owner} ${offset} `);
  for (const part of parts) hash.update(part);
  return hash.digest().subarray(0, CHECKSUM_BYTES);
}

/** The key keeps anyone from choosing ids that fill one page. */
export function pageOf(key: Buffer, contractId: string, pages: number): number {
  return createHash("sha256").update(key).update(contractId).digest().readUInt32BE() % pages;
}

export function encodeRecordHeader(key: Buffer, contractId: string, offset: number, record: HistoryRecord): Buffer {
  const fields = Buffer.alloc(RECORD_HEADER_BYTES - CHECKSUM_BYTES);
  for (const [place, value] of [record.firstBlock, record.segmentEnd, record.size, record.data.length].entries()) {
    fields.writeUInt32BE(value, 4 * place);
  }
  return Buffer.concat([checksum(key, contractId, offset, fields, record.data), fields]);
}

/** The whole records at the start of some bytes, which lie at `offset` in the file, and how many bytes they take. */
export function decodeRecords(
  file: KeyedFile,
  contractId: string,
  offset: number,
  bytes: Buffer,
): { readonly records: HistoryRecord[]; readonly used: number } {
  const records: HistoryRecord[] = [];
  let used = 0;
  while (used + RECORD_HEADER_BYTES <= bytes.length) {
    const field = (place: number): number => bytes.readUInt32BE(used + CHECKSUM_BYTES + 4 * place);
    if (Math.max(field(2), field(3)) > MAX_RECORD_BYTES) throw damaged(file);
    const end = used + RECORD_HEADER_BYTES + field(3);
    if (end > bytes.length) break;
    const expected = checksum(file.key, contractId, offset + used, bytes.subarray(used + CHECKSUM_BYTES, end));
    if (!expected.equals(bytes.subarray(used, used + CHECKSUM_BYTES))) throw damaged(file);
    const data = bytes.subarray(used + RECORD_HEADER_BYTES, end);
    records.push({ firstBlock: field(0), segmentEnd: field(1), size: field(2), data });
    used = end;
  }
  return { records, used };
}

/** A hash table of pages, so that finding a contract takes one request however many there are. */
export function encodeIndex(key: Buffer, indexOffset: number, sections: ReadonlyMap<string, Section>): Buffer[] {
  for (let count = Math.ceil((sections.size + 1) / (ENTRIES_PER_PAGE / 2)); ; count *= 2) {
    const groups = Array.from({ length: count }, (): [string, Section][] => []);
    for (const entry of sections) groups[pageOf(key, entry[0], count)]?.push(entry);
    if (groups.some(({ length }) => length > ENTRIES_PER_PAGE)) continue;
    return groups.map((entries, number) => {
      const page = Buffer.alloc(PAGE_BYTES);
      page.writeUInt16BE(entries.length, CHECKSUM_BYTES);
      for (const [place, [id, { offset, length }]] of entries.entries()) {
        const at = PAGE_HEADER_BYTES + place * ENTRY_BYTES;
        hexToBytes(id).copy(page, at);
        page.writeUIntBE(offset, at + 32, 6);
        page.writeUIntBE(length, at + 38, 6);
      }
      checksum(key, `page ${number} of ${count}`, indexOffset, page.subarray(CHECKSUM_BYTES)).copy(page);
      return page;
    });
  }
}

/** By contract id. */
export function decodePage(file: KeyedFile, number: number, page: Buffer): Map<string, Section> {
  const expected = checksum(
    file.key,
    `page ${number} of ${file.indexPages}`,
    file.indexOffset,
    page.subarray(CHECKSUM_BYTES),
  );
  if (!expected.equals(page.subarray(0, CHECKSUM_BYTES))) throw damaged(file);
  const sections = new Map<string, Section>();
  for (let place = 0; place < Math.min(page.readUInt16BE(CHECKSUM_BYTES), ENTRIES_PER_PAGE); place++) {
    const at = PAGE_HEADER_BYTES + place * ENTRY_BYTES;
    const section = { offset: page.readUIntBE(at + 32, 6), length: page.readUIntBE(at + 38, 6) };
    if (section.offset + section.length > file.indexOffset) throw damaged(file);
    sections.set(`0x${page.toString("hex", at, at + 32)}`, section);
  }
  return sections;
}
