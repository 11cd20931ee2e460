import { setTimeout as sleep } from "node:timers/promises";

const RETRY_MS = 500;

/** Runs a step again and again until the signal is aborted. An error is reported, and costs a short pause. */
export async function repeat(
  signal: AbortSignal,
  onError: (error: unknown) => void,
  step: () => Promise<void>,
): Promise<void> {
  while (!signal.aborted) {
    try {
      await step();
    } catch (error) {
      if (signal.aborted) return;
      onError(error);
      await sleep(RETRY_MS, undefined, { signal }).catch(() => {});
    }
  }
}
