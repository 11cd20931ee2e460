/** By how much a batch shrinks when nothing tells which of its blocks failed. */
const SHRINK_FACTOR = 4;
/** Well within the time after which the sandbox cuts a batch short, as the rest of it would be decoded twice. */
const AIMED_BATCH_MS = 300;
/** Any block with a row or an event reaches this size. */
const ONE_BLOCK = 1 / 2;

/** Chooses how many events go into a batch: fewer after one that was slow, cut short or failed, and else twice as many. */
export class BatchSizer {
  /** Unless one block has more. */
  readonly max: number;
  #next: number;

  constructor(max: number) {
    this.max = this.#next = max;
  }

  get next(): number {
    return this.#next;
  }

  /** `size` is that of the blocks that were run. */
  recordBatch(size: number, tookMs: number, wasCut: boolean): void {
    const timely = tookMs > AIMED_BATCH_MS / 2 ? (size * AIMED_BATCH_MS) / tookMs : Infinity;
    this.#next = Math.max(1, Math.min(2 * (wasCut ? size : this.#next), timely, this.max));
  }

  shrinkBelow(size: number): void {
    this.#next = size / SHRINK_FACTOR;
  }

  shrinkToOneBlock(): void {
    this.#next = ONE_BLOCK;
  }
}
