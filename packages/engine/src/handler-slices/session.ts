import type { Sandbox, SandboxPool } from "@forc-index/handlers";
import {
  type Batch,
  createBatchPrinter,
  createMatcher,
  description,
  expectForm,
  handlerLayout,
  type Matcher,
  type Subscription,
} from "@forc-index/handlers";
import type { Sql } from "@forc-index/postgres";
import { type Child, readChildren, readLargestEntities } from "@forc-index/registry";
import { type EntityTable, isEntityTable } from "@forc-index/schema";
import type { Indexer } from "../indexer.ts";

/** What one process knows of one deployment's handlers, from turn to turn. All of it can be made again from Postgres. */
export interface Session {
  readonly plan: Indexer["plan"];
  readonly sandbox: Sandbox;
  readonly entities: readonly EntityTable[];
  readonly subscriptions: readonly Subscription[];
  readonly matcher: Matcher;
  readonly printBatch: (batch: Batch) => string;
  /** The most events in a batch, unless one block has more. */
  readonly batchSize: number;
  /** The deployment's `handler_writes` for which the sandbox's cache and the next three hold. */
  writes: number | undefined;
  /** With the children. */
  indexer: Indexer;
  children: Map<string, Child>;
  largest: Map<string, number>;
  /** Children that no slice has taken yet. */
  unsaved: Child[];
  /** It falls after a batch that was slow, cut short or failed, and doubles after each other. */
  nextSize: number;
  /** A block that seems to have failed, and is to be run again by itself. */
  suspect: number | undefined;
  /** How much of the sandbox's time is on the deployment's account, or is not to be. */
  settledMs: number;
}

export function openSandbox(pool: SandboxPool, { plan }: Indexer): Sandbox {
  return pool.open({ code: plan.handlers?.code ?? "", layout: handlerLayout(plan) });
}

export async function createSession(sandbox: Sandbox, indexer: Indexer, batchSize: number): Promise<Session> {
  const { subscriptions } = expectForm(description, await sandbox.describe());
  return {
    plan: indexer.plan,
    sandbox,
    entities: indexer.model.tables.filter(isEntityTable),
    subscriptions,
    matcher: createMatcher(subscriptions),
    printBatch: createBatchPrinter(handlerLayout(indexer.plan), subscriptions),
    batchSize,
    writes: undefined,
    indexer,
    children: new Map(),
    largest: new Map(),
    unsaved: [],
    nextSize: batchSize,
    suspect: undefined,
    settledMs: 0,
  };
}

/** Makes the session hold for a value of the deployment's counter, forgetting what it knew for another. */
export async function refreshSession(sql: Sql, deploymentId: number, session: Session, writes: number): Promise<void> {
  if (session.writes === writes) return;
  if (session.writes !== undefined) session.sandbox.reset();
  const children = await readChildren(sql, deploymentId);
  session.largest = await readLargestEntities(sql, deploymentId);
  session.children = new Map(children.map((child) => [child.id, child]));
  session.indexer = session.indexer.withChildren(children);
  session.unsaved = [];
  session.writes = writes;
}

export function forgetWrites(session: Session): void {
  session.sandbox.reset();
  session.writes = undefined;
}

/** The whole milliseconds that have yet to be added to the deployment's account. */
export function takeUsedMs(session: Session): number {
  const used = Math.max(0, Math.floor(session.sandbox.usedMs - session.settledMs));
  session.settledMs += used;
  return used;
}
