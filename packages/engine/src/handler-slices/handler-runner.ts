import type { ContractCaller } from "@forc-index/chain";
import { describeError } from "@forc-index/errors";
import { BatchFault, createSandboxPool, SandboxFault, type SandboxSettings, toFailure } from "@forc-index/handlers";
import { changesHandlerState, type DueDeployment } from "@forc-index/registry";
import { EntityViolation } from "@forc-index/tables";
import { LRUCache } from "lru-cache";
import { runSlices, type SliceRun } from "../slices.ts";
import { prepareWithHandlers } from "./handler-slices.ts";
import { createSession, forgetWrites, openSandbox, refreshSession, type Session, takeUsedMs } from "./session.ts";

const BATCH_SIZE = 5000;
const IDLE_SESSIONS = 500;

export interface HandlerSettings extends SandboxSettings {
  /** About how many events go into the sandbox at once. A block is never split. */
  readonly batchSize?: number;
  /** By network's name, for preprocessors. */
  readonly callers?: ReadonlyMap<string, ContractCaller>;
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

export function createHandlerRunner({ batchSize = BATCH_SIZE, callers, ...settings }: HandlerSettings): HandlerRunner {
  const pool = createSandboxPool(settings);
  /** A session is taken out for its turn, so two turns at once each have their own. */
  const idle = new LRUCache<string, Session>({
    max: IDLE_SESSIONS,
    dispose: (session, _, reason) => reason !== "delete" && session.sandbox.reset(),
  });

  async function open({ indexer, range }: SliceRun): Promise<Session> {
    const sandbox = openSandbox(pool, indexer);
    try {
      return await createSession(sandbox, indexer, batchSize);
    } catch (error) {
      if (!(error instanceof SandboxFault)) throw error;
      const sourceMap = indexer.plan.handlers?.sourceMap ?? "";
      const context = { subscriptions: [], sourceMap, height: range.from, handlerMs: Math.ceil(sandbox.usedMs) };
      throw toFailure(new BatchFault(error, range.from), context);
    }
  }

  async function runSession(due: DueDeployment, run: SliceRun, session: Session): Promise<boolean> {
    let { nextBlock: from, handlerWrites: writes } = due;
    for (;;) {
      await refreshSession(run.sql, due.id, session, writes);
      const rest = { ...run, range: { from, to: run.range.to } };
      try {
        return await runSlices(rest, prepareWithHandlers(rest, session, callers?.get(due.network)), (slice) => {
          from = slice.to + 1;
          if (changesHandlerState(slice.handled)) session.writes = ++writes;
        });
      } catch (error) {
        const fault = asFault(error);
        if (!fault) throw error;
        forgetWrites(session);
        if (fault.height === from && session.suspect === from) {
          const { subscriptions, plan } = session;
          session.suspect = undefined;
          const sourceMap = plan.handlers?.sourceMap ?? "";
          throw toFailure(fault, { subscriptions, sourceMap, height: from, handlerMs: takeUsedMs(session) });
        }
        session.suspect = fault.height ?? session.suspect;
      }
    }
  }

  return {
    async run(due: DueDeployment, run: SliceRun): Promise<boolean> {
      const key = `${due.id}.${due.revision}`;
      const kept = idle.get(key);
      idle.delete(key);
      const session = kept ?? (await open(run));
      let written = false;
      try {
        written = await runSession(due, run, session);
        return written;
      } finally {
        if (!written) forgetWrites(session);
        idle.set(key, session);
      }
    },
    close: pool.close,
  };
}
