import type { Sandbox } from "../engines/handler-engine.ts";

/** How much of a sandbox's time has yet to be added to its deployment's `handler_ms`. */
export class TimeMeter {
  readonly #sandbox: Sandbox;
  #takenOrExcludedMs = 0;

  constructor(sandbox: Sandbox) {
    this.#sandbox = sandbox;
  }

  get unbilledMs(): number {
    return this.#sandbox.usedMs - this.#takenOrExcludedMs;
  }

  /** For a wait that is not the handlers' doing. */
  exclude(ms: number): void {
    this.#takenOrExcludedMs += ms;
  }

  /** The whole milliseconds, which are then the caller's to bill. */
  take(): number {
    const ms = Math.max(0, Math.floor(this.unbilledMs));
    this.#takenOrExcludedMs += ms;
    return ms;
  }
}
