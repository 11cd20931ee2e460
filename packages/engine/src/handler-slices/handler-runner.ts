import { describeError } from "@forc-index/errors";
import {
  BatchFault,
  createHandlerEngine,
  createSessions,
  type EngineSettings,
  quickJs,
  SandboxFault,
  type Session,
  toFailure,
  v8,
} from "@forc-index/handlers";
import { changesHandlerState, type DueDeployment } from "@forc-index/registry";
import { EntityViolation } from "@forc-index/tables";
import { runSlices, type SliceRun } from "../slices.ts";
import { prepareWithHandlers } from "./handler-slices.ts";

export interface HandlerSettings extends EngineSettings {
  /** About how many events go into the sandbox at once. A block is never split. */
  readonly batchSize?: number;
  /** The namespaces whose handlers run in V8, or "*" for all. */
  readonly trusted?: readonly string[];
}

export interface HandlerRunner {
  /** `runSlices`, for a deployment with handlers. @throws HandlerFailure once every good block is written. */
  run(due: DueDeployment, run: SliceRun): Promise<boolean>;
  close(): Promise<void>;
}

function asFault(error: unknown): BatchFault | undefined {
  if (error instanceof EntityViolation) return new BatchFault(new SandboxFault(describeError(error)), error.block);
  return error instanceof BatchFault ? error : undefined;
}

export function createHandlerRunner({ batchSize, trusted = [], ...settings }: HandlerSettings): HandlerRunner {
  const [sandbox, uncontained] = [createHandlerEngine(quickJs, settings), createHandlerEngine(v8, settings)];
  const [inSandbox, inV8] = [createSessions(sandbox, batchSize), createSessions(uncontained, batchSize)];

  async function runSession(due: DueDeployment, run: SliceRun, session: Session): Promise<boolean> {
    const { handlers, cache, retry, meter } = session;
    let { from } = run.range;
    let version = due.handlerWrites;
    for (;;) {
      await cache.refresh(run.sql, due.id, version);
      const rest = { ...run, range: { from, to: run.range.to } };
      try {
        const written = await runSlices(rest, prepareWithHandlers(rest, session), (slice) => {
          from = slice.to + 1;
          if (changesHandlerState(slice.handled)) cache.recordCommit(++version);
        });
        if (!written) cache.invalidate();
        return written;
      } catch (error) {
        cache.invalidate();
        const fault = asFault(error);
        if (!fault) throw error;
        if (retry.recordFault(fault.height, from) === "final")
          throw toFailure(fault, { ...handlers, height: from, handlerMs: meter.take() });
      }
    }
  }

  return {
    run(due: DueDeployment, run: SliceRun): Promise<boolean> {
      const request = {
        deploymentId: due.id,
        namespace: due.namespace,
        revision: due.revision,
        plan: run.indexer.plan,
        height: run.range.from,
      };
      const withSession = trusted.includes(due.namespace) || trusted.includes("*") ? inV8 : inSandbox;
      return withSession(request, (session) => runSession(due, run, session));
    },
    close: async () => void (await Promise.all([sandbox.close(), uncontained.close()])),
  };
}
