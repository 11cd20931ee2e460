import { toHex, writeHex } from "@forc-index/abi/hex";

/** Any 64-bit word in decimal. Up to this length a loop is quicker than a call out of JavaScript. */
const SHORT_TEXT = 20;

/** Writes the fields of a chunk. An id or a name is spelt out once, and after that is a small number. */
export class ByteWriter {
  #buffer: Buffer = Buffer.allocUnsafe(256);
  readonly #known: Map<string, number> = new Map();
  length = 0;

  #reserve(size: number): void {
    if (this.length + size <= this.#buffer.length) return;
    const larger = Buffer.allocUnsafe(Math.max(this.#buffer.length * 2, this.length + size));
    this.#buffer.copy(larger, 0, 0, this.length);
    this.#buffer = larger;
  }

  /** A whole number up to 2^53, seven bits to the byte. */
  number(value: number): void {
    this.#reserve(8);
    let rest = value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.#buffer[this.length++] = (rest % 128) + 128;
    this.#buffer[this.length++] = rest;
  }

  bytes(value: Uint8Array): void {
    this.number(value.length);
    this.#reserve(value.length);
    this.#buffer.set(value, this.length);
    this.length += value.length;
  }

  text(value: string): void {
    if (value.length <= SHORT_TEXT && this.#ascii(value)) return;
    const size = Buffer.byteLength(value);
    this.number(size);
    this.#reserve(size);
    this.length += this.#buffer.write(value, this.length);
  }

  /** Writes nothing unless all of a short text is ASCII. */
  #ascii(value: string): boolean {
    this.#reserve(1 + value.length);
    const buffer = this.#buffer;
    let at = this.length;
    buffer[at++] = value.length;
    for (let place = 0; place < value.length; place++) {
      const code = value.charCodeAt(place);
      if (code >= 128) return false;
      buffer[at++] = code;
    }
    this.length = at;
    return true;
  }

  /** 32 bytes of `0x` hex. */
  hash(value: string): void {
    this.#reserve(32);
    if (value.length !== 66 || !writeHex(value, this.#buffer, this.length)) {
      throw new Error(`Not a 32-byte id: ${value.slice(0, 80)}`);
    }
    this.length += 32;
  }

  /** A hash or a text that is likely to come again: 0 is null, 1 and 2 introduce one, and the rest refer back. */
  recurring(value: string | null, form: "hash" | "text"): void {
    const code = value === null ? 0 : this.#known.get(value);
    this.number(code ?? (form === "hash" ? 1 : 2));
    if (value === null || code !== undefined) return;
    this.#known.set(value, this.#known.size + 3);
    if (form === "hash") this.hash(value);
    else this.text(value);
  }

  written(): Buffer {
    return this.#buffer.subarray(0, this.length);
  }
}

export class ByteReader {
  readonly #buffer: Buffer;
  readonly #known: string[] = [];
  #offset = 0;

  constructor(buffer: Buffer) {
    this.#buffer = buffer;
  }

  get done(): boolean {
    return this.#offset === this.#buffer.length;
  }

  /** Moves on, and returns where the skipped bytes start. */
  #take(size: number): number {
    if (this.#offset + size > this.#buffer.length) throw new Error("A chunk of the archive ends too soon.");
    this.#offset += size;
    return this.#offset - size;
  }

  number(): number {
    for (let value = 0, scale = 1; ; scale *= 128) {
      const byte = this.#buffer[this.#take(1)] as number;
      if (byte < 128) return value + byte * scale;
      value += (byte - 128) * scale;
    }
  }

  bytes(): Uint8Array {
    return this.#buffer.subarray(this.#take(this.number()), this.#offset);
  }

  text(): string {
    const start = this.#take(this.number());
    // Most words are 0.
    if (this.#offset === start + 1) return String.fromCharCode(this.#buffer[start] as number);
    return this.#buffer.toString("utf8", start, this.#offset);
  }

  hash(): string {
    return toHex(this.#buffer, this.#take(32), this.#offset);
  }

  recurring(): string | null {
    const code = this.number();
    if (code === 0) return null;
    if (code >= 3) return this.#known[code - 3] as string;
    const value = code === 1 ? this.hash() : this.text();
    this.#known.push(value);
    return value;
  }
}
