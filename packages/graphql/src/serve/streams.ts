import { setTimeout as sleep } from "node:timers/promises";
import { type Planning, startPlanning } from "../plan/planning.ts";
import { planQuery } from "../plan/query-plan.ts";
import type { RequestParameters } from "./documents.ts";
import { isDeploymentGone, isTemporary } from "./failures.ts";
import type { Call, ServiceParts } from "./service-parts.ts";
import { type Watch, watchDeployment } from "./watch.ts";

const RETRY_MS = 1000;

/** Runs a query again and again from where its last rows ended, and gives the `data` each time that there are more. */
export function followStream(parts: ServiceParts, call: Call, parameters: RequestParameters): AsyncGenerator<unknown> {
  const { limits, listener, catalog, prepare, reader, budget } = parts;
  const signal = call.stayOpen();
  const memory = budget.open(call);
  call.onFinished(memory.release);
  let position: Planning["streamPosition"];
  let watch: Watch | undefined;

  async function readBatch(): Promise<unknown> {
    const endpoint = await catalog.find(call);
    watch?.close();
    watch = watchDeployment(listener, call.namespace, endpoint.indexers[0]?.deploymentId ?? 0, signal, "rows");
    // It may have been switched while nothing was watching.
    if ((await catalog.keyOf(call)) !== endpoint.key) return await readBatch();
    const { operation, variables, fields } = prepare(endpoint, parameters);
    return await memory.run(async () => {
      const planning: Planning = { ...startPlanning(variables, limits, memory.require), streamPosition: position };
      const read = planQuery(fields, operation, planning);
      const {
        statements,
        reads: { deploymentIds },
      } = planning;
      const query = { statements, deploymentIds, read, memory, isAbandoned: call.isAbandoned };
      const data = await parts.pace(
        call,
        () => reader.query(call.namespace, query),
        () => planning.replySize.memoryBytes,
      );
      const hasRows = planning.streamPosition !== position;
      position = planning.streamPosition;
      memory.keep(hasRows ? planning.replySize.bytes : 0, limits.sendTimeoutMs, call.disconnect);
      return hasRows ? data : undefined;
    });
  }

  async function* stream(): AsyncGenerator<unknown> {
    while (!signal.aborted) {
      try {
        const data = await readBatch();
        if (data) yield data;
        await (data ? call.drained() : watch?.changed());
      } catch (error) {
        if (!isTemporary(error)) throw error;
        if (isDeploymentGone(error)) catalog.forget(call.namespace);
        await sleep(RETRY_MS, undefined, { ref: false });
      } finally {
        memory.release();
      }
    }
  }
  return stream();
}
