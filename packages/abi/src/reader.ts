import { toHex } from "./hex.ts";
import { MAX_EMPTY_VALUES } from "./limits.ts";

/** Bytes that are not a value of the type. It has no stack trace, since trying types until one fits throws many. */
export class DecodeError extends Error {
  override readonly name: string = "DecodeError";

  constructor(reason: string) {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = 0;
    super(reason);
    Error.stackTraceLimit = limit;
  }
}

const WORD = 2 ** 32;
/** A u64 whose upper half is below this fits a JS number. */
const SAFE_UPPER_HALF = 2 ** 21;

export const countBytes = (count: number | string): string => (count === 1 ? "1 byte" : `${count} bytes`);

/** A place in encoded bytes. Every read moves it on, or throws a `DecodeError`. */
export class Reader {
  readonly bytes: Buffer;
  offset: number;
  private emptyValues = 0;

  constructor(bytes: Uint8Array, offset: number) {
    this.bytes = Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.offset = offset;
  }

  /** Steps over `size` bytes and returns where they start. */
  take(size: number): number {
    const start = this.offset;
    if (start + size > this.bytes.length) {
      throw new DecodeError(
        `The data ends after ${countBytes(this.bytes.length)}, but at least ${start + size} are needed.`,
      );
    }
    this.offset = start + size;
    return start;
  }

  /** Notes a value that takes no bytes. Without a limit, 8 bytes could claim any number of them. */
  takeNothing(): void {
    if (++this.emptyValues <= MAX_EMPTY_VALUES + this.bytes.length) return;
    throw new DecodeError(`The data claims more than ${MAX_EMPTY_VALUES} values that take no bytes.`);
  }

  private u32At(at: number): number {
    const bytes = this.bytes;
    const lower = ((bytes[at + 1] as number) << 16) | ((bytes[at + 2] as number) << 8) | (bytes[at + 3] as number);
    return (bytes[at] as number) * 2 ** 24 + lower;
  }

  u8(): number {
    return this.bytes[this.take(1)] as number;
  }

  u16(): number {
    return this.bytes.readUInt16BE(this.take(2));
  }

  u32(): number {
    return this.u32At(this.take(4));
  }

  /** A length or a variant's index. It is rounded above 2^53, where it cannot be valid anyway. */
  word(): number {
    const at = this.take(8);
    return this.u32At(at) * WORD + this.u32At(at + 4);
  }

  /** The word just read, exactly, for an error message. */
  describeWord(): string {
    return `${this.bytes.readBigUInt64BE(this.offset - 8)} at byte ${this.offset - 8}`;
  }

  /** An unsigned integer of 8 bytes or a multiple, in decimal. */
  decimal(size: number): string {
    let at = this.take(size);
    const lastWord = this.offset - 8;
    while (at < lastWord && this.u32At(at) === 0) at += 4;
    if (at < lastWord) return BigInt(`0x${this.bytes.toString("hex", at, this.offset)}`).toString();
    const upper = this.u32At(at);
    if (upper < SAFE_UPPER_HALF) return String(upper * WORD + this.u32At(at + 4));
    return this.bytes.readBigUInt64BE(at).toString();
  }

  /** The count in front of elements that take at least `elementSize` bytes each. */
  length(elementSize: number): number {
    const length = this.word();
    const left = this.bytes.length - this.offset;
    if (length * elementSize <= left) return length;
    throw new DecodeError(`The length ${this.describeWord()} is too large for the ${countBytes(left)} left.`);
  }

  variant(count: number, enumName: string): number {
    const index = this.word();
    if (index < count) return index;
    throw new DecodeError(`The variant ${this.describeWord()} is not one of the ${count} that ${enumName} has.`);
  }

  hex(size: number): string {
    return toHex(this.bytes, this.take(size), this.offset);
  }

  /** Unlike TextDecoder's default, this keeps a byte-order mark. */
  text(size: number): string {
    return this.bytes.toString("utf8", this.take(size), this.offset);
  }
}
