import { isLoadingLibrary, library } from "./libraries.ts";
import type { Meta } from "./protocol.ts";

/** A library that takes more at once keeps the rest for later events, and a restart would lose that. */
const MAX_RANDOM_BYTES = 255;

/** Where in the chain the running handler is. The clock and random values follow from that alone. */
export class Place {
  #handler = -1;
  #stage = "load";
  #meta: Meta | undefined;
  #drawn = 0;
  #bytes: Uint8Array = new Uint8Array();

  /** `meta` is undefined where the code runs again after a restart. */
  enter(handler: number, stage: "preprocess" | "handle", meta: Meta | undefined): void {
    this.#handler = handler;
    this.#stage = stage;
    this.#meta = meta;
    this.#drawn = 0;
  }

  now(): number {
    return this.#meta ? Date.parse(this.#meta.timestamp) : 0;
  }

  /** SHA-256 of the place and a counter. Users' rows depend on these very bytes, so they can never change. */
  #nextByte(): number {
    const offset = this.#drawn % 32;
    if (offset === 0) {
      const { blockHeight, transactionId, receiptIndex, id } = { ...this.#meta };
      const seed = [blockHeight, transactionId, receiptIndex, id, this.#handler, this.#stage, this.#drawn].join();
      this.#bytes = library("hashes").sha256(Uint8Array.from(seed, (letter) => letter.charCodeAt(0)));
    }
    this.#drawn++;
    return this.#bytes[offset] as number;
  }

  fillRandom(bytes: Uint8Array): void {
    if (bytes.length > MAX_RANDOM_BYTES) {
      throw new RangeError(
        `Handlers get at most ${MAX_RANDOM_BYTES} random bytes at once, since a pool that lasts from one event to the next would differ after a restart.`,
      );
    }
    for (let at = 0; at < bytes.length; at++) bytes[at] = this.#nextByte();
  }

  random(): number {
    if (isLoadingLibrary()) return 0.5;
    let fraction = 0;
    for (let count = 0; count < 6; count++) fraction = (fraction + this.#nextByte()) / 256;
    return fraction;
  }
}
