import { queryError } from "../query-error.ts";
import { DeploymentGoneError } from "./failures.ts";
import type { Call, ServiceParts } from "./service-parts.ts";
import { watchDeployment } from "./watch.ts";

const FINAL_STATUSES = ["COMPLETED", "STOPPED", "FAILED"];

/** Resolves once a deployment has indexed a block. It holds no connection while it waits. */
export async function waitForHeight(
  { listener, reader, catalog }: ServiceParts,
  call: Call,
  { deploymentId, height, deadline }: { deploymentId: number; height: number; deadline: number },
): Promise<void> {
  const signal = call.stayOpen();
  const watch = watchDeployment(listener, call.namespace, deploymentId, signal, "any progress");
  try {
    for (;;) {
      const { indexedHeight, status } = await reader.progress(call.namespace, deploymentId);
      if (indexedHeight >= height) return;
      if (FINAL_STATUSES.includes(status)) catalog.forget(call.namespace);
      const { indexers } = await catalog.find(call);
      if (!indexers.some((indexer) => indexer.deploymentId === deploymentId)) throw new DeploymentGoneError();
      if (signal.aborted) throw queryError("UNAVAILABLE", "The service is stopping. Try again shortly.");
      if (FINAL_STATUSES.includes(status) || performance.now() >= deadline) {
        const hint = FINAL_STATUSES.includes(status) ? "" : " Ask again to go on waiting.";
        const message = `Block ${height} is not indexed: the indexer is ${status}, at block ${indexedHeight}.${hint}`;
        throw queryError("HEIGHT_NOT_REACHED", message);
      }
      await watch.changed(deadline - performance.now());
    }
  } finally {
    watch.close();
  }
}
