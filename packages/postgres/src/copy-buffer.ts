import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { writeHex } from "@forc-index/abi/hex";
import type { Queryable } from "./database.ts";

const FIRST_PIECE_BYTES = 1024;
const PIECE_BYTES = 256 * 1024;
/** The format's signature, no flags and no extension. */
const HEADER = Buffer.from("PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0", "latin1");
const TRAILER = Buffer.of(0xff, 0xff);
const POSTGRES_EPOCH_MS = Date.UTC(2000, 0, 1);
const JSONB_VERSION = 1;
const NEGATIVE = 0x4000;
const [MINUS, ZERO] = [45, 48];
/** Up to this length a loop is quicker than a call out of JavaScript. */
const SHORT_TEXT = 24;

const notDecimal = (text: string): Error => new Error(`Not a decimal number: ${text.slice(0, 80)}`);

/** Gathers rows in COPY's binary format, which spares Postgres the parsing and halves the bytes. */
export class CopyBuffer {
  readonly #full: Buffer[] = [];
  #piece: Buffer = Buffer.allocUnsafe(0);
  #view: DataView = new DataView(this.#piece.buffer, 0, 0);
  #used = 0;
  #lastTime = { text: "", microseconds: 0n };
  count = 0;

  #reserve(size: number): void {
    if (this.#used + size <= this.#piece.length) return;
    if (this.#used > 0) this.#full.push(this.#piece.subarray(0, this.#used));
    const usual = Math.min(PIECE_BYTES, Math.max(FIRST_PIECE_BYTES, 4 * this.#piece.length));
    this.#piece = Buffer.allocUnsafe(Math.max(size, usual));
    this.#view = new DataView(this.#piece.buffer, this.#piece.byteOffset, this.#piece.length);
    this.#used = 0;
  }

  /** Adds a cell of this size, and returns where its content goes. */
  #cell(size: number): number {
    this.#reserve(4 + size);
    this.#view.setInt32(this.#used, size);
    this.#used += 4 + size;
    return this.#used - size;
  }

  startRow(cells: number): void {
    this.#reserve(2);
    this.#view.setInt16(this.#used, cells);
    this.#used += 2;
    this.count++;
  }

  null(): void {
    this.#reserve(4);
    this.#view.setInt32(this.#used, -1);
    this.#used += 4;
  }

  boolean(value: boolean): void {
    const at = this.#cell(1);
    this.#piece[at] = value ? 1 : 0;
  }

  smallint(value: number): void {
    const at = this.#cell(2);
    this.#view.setInt16(at, value);
  }

  integer(value: number): void {
    const at = this.#cell(4);
    this.#view.setInt32(at, value);
  }

  float8(value: number): void {
    const at = this.#cell(8);
    this.#view.setFloat64(at, value);
  }

  bigint(value: number | string | bigint): void {
    const at = this.#cell(8);
    if (typeof value === "number" && value >>> 0 === value) {
      this.#view.setUint32(at, 0);
      this.#view.setUint32(at + 4, value);
    } else this.#piece.writeBigInt64BE(BigInt(value), at);
  }

  /** Decimal digits, with or without a sign and a fraction. Postgres keeps them in fours, counted from the point. */
  numeric(text: string): void {
    const start = text.charCodeAt(0) === MINUS ? 1 : 0;
    const point = text.indexOf(".");
    const scale = point < 0 ? 0 : text.length - point - 1;
    const wholeDigits = (point < 0 ? text.length : point) - start;
    if (wholeDigits === 0) throw notDecimal(text);
    const digits = point < 0 ? text : text.slice(0, point) + text.slice(point + 1) + "000".slice(0, -scale & 3);
    const wholeGroups = (wholeDigits + 3) >> 2;
    const groups = wholeGroups + ((scale + 3) >> 2);
    let at = this.#cell(8 + 2 * groups);
    const view = this.#view;
    view.setInt16(at, groups);
    view.setInt16(at + 2, wholeGroups - 1);
    view.setInt16(at + 4, start === 1 ? NEGATIVE : 0);
    view.setInt16(at + 6, scale);
    at += 8;
    for (let place = start, end = start + (wholeDigits % 4 || 4); place < digits.length; end += 4, at += 2) {
      let group = 0;
      for (; place < end; place++) {
        const digit = digits.charCodeAt(place) - ZERO;
        if (!(digit >= 0 && digit <= 9)) throw notDecimal(text);
        group = group * 10 + digit;
      }
      view.setInt16(at, group);
    }
  }

  /** `0x` hex, for a bytea or a uuid. */
  hex(text: string): void {
    const at = this.#cell((text.length >> 1) - 1);
    if (!writeHex(text, this.#piece, at)) throw new Error(`Not hex: ${text.slice(0, 80)}`);
  }

  bytes(value: Uint8Array): void {
    const at = this.#cell(value.length);
    this.#piece.set(value, at);
  }

  text(text: string): void {
    this.#utf8(text, 0);
  }

  jsonb(text: string): void {
    const at = this.#utf8(text, 1);
    this.#piece[at] = JSONB_VERSION;
  }

  /** Adds a cell of `gap` bytes and then the text, and returns where it starts. */
  #utf8(text: string, gap: number): number {
    this.#reserve(4 + gap + 3 * text.length);
    const piece = this.#piece;
    const start = this.#used + 4 + gap;
    let ascii = 0;
    if (text.length <= SHORT_TEXT) {
      for (; ascii < text.length && text.charCodeAt(ascii) < 128; ascii++)
        piece[start + ascii] = text.charCodeAt(ascii);
    }
    return this.#cell(gap + (ascii === text.length ? ascii : piece.write(text, start)));
  }

  /** In ISO 8601, to the millisecond. */
  timestamptz(text: string): void {
    if (text !== this.#lastTime.text) {
      this.#lastTime = { text, microseconds: BigInt(Date.parse(text) - POSTGRES_EPOCH_MS) * 1000n };
    }
    const at = this.#cell(8);
    this.#view.setBigInt64(at, this.#lastTime.microseconds);
  }

  pieces(): Buffer[] {
    return [...this.#full, this.#piece.subarray(0, this.#used)];
  }
}

/** `target` is a table's name with its list of columns. */
export async function copyInto(sql: Queryable, target: string, ...buffers: readonly CopyBuffer[]): Promise<void> {
  if (buffers.every(({ count }) => count === 0)) return;
  const pieces = [HEADER, ...buffers.flatMap((buffer) => buffer.pieces()), TRAILER];
  await pipeline(Readable.from(pieces), await sql.unsafe(`copy ${target} from stdin (format binary)`).writable());
}
