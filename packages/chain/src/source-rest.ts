import { backoffMs, type NodeSettings } from "./node/node-settings.ts";
import type { SourceFailure } from "./source-failure.ts";

/** How long a source that contradicted the node is left alone. */
const DISTRUST_MS = 600_000;

/** When a source that the node can stand in for is to be asked again. */
export class SourceRest {
  readonly #settings: NodeSettings;
  #failures = 0;
  #until = 0;

  constructor(settings: NodeSettings) {
    this.#settings = settings;
  }

  get leftMs(): number {
    return Math.max(0, this.#until - performance.now());
  }

  /** Whether its last read failed. */
  get isFailing(): boolean {
    return this.#failures > 0;
  }

  succeeded(): void {
    this.#failures = 0;
  }

  failed({ kind, retryAfterMs = 0 }: SourceFailure): void {
    this.#failures++;
    const ownMs = kind === "different-chain" ? DISTRUST_MS : backoffMs(this.#failures, this.#settings);
    const askedMs = Math.min(retryAfterMs, this.#settings.maxRetryAfterMs);
    this.#until = Math.max(this.#until, performance.now() + Math.max(askedMs, ownMs));
  }
}
