import { setTimeout as sleep } from "node:timers/promises";
import { ManagementError } from "@forc-index/sdk/management";
import { printWarning } from "./output.ts";

const MAX_OUTAGE_MS = 120_000;
const RETRY_INTERVAL_MS = 1_000;

/** Repeats a read while the service restarts or is overloaded. `beforeWarning` can clear a progress bar. */
export async function rideOut<Reply>(read: () => Promise<Reply>, beforeWarning?: () => void): Promise<Reply> {
  let deadline: number | undefined;
  for (;;) {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof ManagementError && error.transient)) throw error;
      if (deadline === undefined) {
        deadline = performance.now() + MAX_OUTAGE_MS;
        beforeWarning?.();
        printWarning(`${error.message} Trying again for up to ${MAX_OUTAGE_MS / 1000} s.`);
      }
      if (performance.now() > deadline) throw error;
      await sleep(RETRY_INTERVAL_MS);
    }
  }
}
