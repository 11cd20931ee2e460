/** Its multiples spread evenly between 0 and 1, so they serve as random numbers that are the same in every run. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/**
 * A cache that makes room by evicting at random, and an entry the likelier the larger it is. Deployments take their
 * turns in a cycle, so with one too many for an LRU cache, each would be evicted just before it was needed.
 */
export class RandomEvictionCache<Key, Value> {
  readonly #entries: Map<Key, { readonly value: Value; readonly size: number }> = new Map();
  readonly #maxSize: number;
  readonly #dispose: (value: Value) => void;
  #size = 0;
  #draw = 0;

  /** `dispose` gets each value that leaves other than by `take`. */
  constructor(maxSize: number, dispose: (value: Value) => void) {
    this.#maxSize = maxSize;
    this.#dispose = dispose;
  }

  peek(key: Key): Value | undefined {
    return this.#entries.get(key)?.value;
  }

  /** Removes a value, which is then the caller's. */
  take(key: Key): Value | undefined {
    const entry = this.#entries.get(key);
    this.#entries.delete(key);
    this.#size -= entry?.size ?? 0;
    return entry?.value;
  }

  evict(key: Key): void {
    if (this.#entries.has(key)) this.#dispose(this.take(key) as Value);
  }

  /** The newest entry always stays, even if it alone is too large. */
  put(key: Key, value: Value, size = 1): void {
    this.evict(key);
    while (this.#size > 0 && this.#size + size > this.#maxSize) this.#evictAtRandom();
    this.#entries.set(key, { value, size });
    this.#size += size;
  }

  #evictAtRandom(): void {
    this.#draw = (this.#draw + GOLDEN_RATIO) % 1;
    let offset = Math.floor(this.#draw * this.#size);
    for (const [key, { size }] of this.#entries) {
      offset -= size;
      if (offset >= 0) continue;
      this.evict(key);
      return;
    }
  }
}
