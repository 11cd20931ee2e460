import type { HandlerPlan } from "../api/plan.ts";
import type { HandlerEngine } from "../engines/handler-engine.ts";
import { RandomEvictionCache } from "../engines/random-eviction-cache.ts";
import { BatchSizer } from "./batch-sizer.ts";
import { BlockRetry } from "./block-retry.ts";
import { CachedState } from "./cached-state.ts";
import { type LoadedHandlers, loadHandlers } from "./loaded-handlers.ts";
import { TimeMeter } from "./time-meter.ts";

const BATCH_SIZE = 5000;
const IDLE_SESSIONS = 4000;

/** What one process knows of one deployment's handlers, from turn to turn. All of it can be made again from Postgres. */
export interface Session {
  readonly handlers: LoadedHandlers;
  readonly cache: CachedState;
  readonly sizer: BatchSizer;
  readonly retry: BlockRetry;
  readonly meter: TimeMeter;
}

export interface SessionRequest {
  readonly deploymentId: number;
  readonly namespace: string;
  readonly revision: number;
  readonly plan: HandlerPlan;
  /** Where the deployment fails if its code cannot be loaded. */
  readonly height: number;
}

/** Lends a deployment's session for one turn. Two turns at once each have their own. */
export type WithSession = <Result>(
  request: SessionRequest,
  work: (session: Session) => Promise<Result>,
) => Promise<Result>;

export function createSessions(engine: HandlerEngine, batchSize: number = BATCH_SIZE): WithSession {
  const idle = new RandomEvictionCache<number, { revision: number; session: Session }>(IDLE_SESSIONS, ({ session }) =>
    session.cache.invalidate(),
  );

  async function open({ plan, height, namespace }: SessionRequest): Promise<Session> {
    const handlers = await loadHandlers(engine, plan, height, namespace);
    return {
      handlers,
      cache: new CachedState(handlers.sandbox),
      sizer: new BatchSizer(batchSize),
      retry: new BlockRetry(),
      meter: new TimeMeter(handlers.sandbox),
    };
  }

  return async (request, work) => {
    const { deploymentId, revision } = request;
    if (idle.peek(deploymentId)?.revision !== revision) idle.evict(deploymentId);
    const session = idle.take(deploymentId)?.session ?? (await open(request));
    try {
      return await work(session);
    } finally {
      idle.put(deploymentId, { revision, session });
    }
  };
}
