import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { UserError } from "@forc-index/errors";
import { startPlanning } from "../plan/planning.ts";
import { planQuery } from "../plan/query-plan.ts";
import { queryError } from "../query-error.ts";
import type { Target } from "./catalog.ts";
import type { RequestParameters } from "./documents.ts";
import { BUFFERED_BYTES } from "./event-sender.ts";
import { isDeploymentGone, isTemporary } from "./failures.ts";
import type { Reservation } from "./memory-budget.ts";
import type { Call, ServiceParts } from "./service-parts.ts";

/** A query rests for as long as it took, within these, so that a backfill does not keep it running without a break. */
const [MIN_REST_MS, MAX_REST_MS] = [20, 1000];
const RETRY_MS = 1000;

interface Answer {
  readonly data: unknown;
  readonly bytes: number;
  readonly hash: string;
}

/** One query, run once for all the clients that ask it. */
interface SharedQuery {
  /** Only the newest is kept, so a slow client skips those between. */
  answer?: Answer;
  failure?: { readonly error: unknown };
  readonly clients: Set<() => void>;
  /** Has it look whether there is more to do. */
  wake(): void;
}

/** Gives a query's `data` at once, and again each time that it changes. */
export type FollowQuery = (call: Call, parameters: RequestParameters) => AsyncGenerator<unknown>;

/** What printing an answer for one more client costs, against making it. */
const COPY_SHARE = 1 / 4;

export function createLiveQueries({
  limits,
  listener,
  catalog,
  prepare,
  reader,
  budget,
  pace,
}: ServiceParts): FollowQuery {
  const running = new Map<string, SharedQuery>();

  async function keepAnswering(shared: SharedQuery, target: Target, parameters: RequestParameters): Promise<void> {
    const { namespace } = target;
    let isStale = true;
    let held: Reservation | undefined;
    let unwatch: (() => void)[] = [];
    const markStale = (): void => {
      isStale = true;
      shared.wake();
    };
    const stopRegistry = listener.onRegistryChange((changed) => (changed ?? namespace) === namespace && markStale());
    const evict = (): void => {
      shared.failure = {
        error: queryError("UNAVAILABLE", "Other queries need the memory that this large answer holds. Ask for less."),
      };
      shared.wake();
    };

    async function answerOnce(): Promise<void> {
      const { operation, variables, fields } = prepare(await catalog.find(target), parameters);
      const memory = budget.open({ namespace });
      const answer = await memory.run(async (): Promise<Answer> => {
        const planning = startPlanning(variables, limits, memory.require);
        planning.isMember = target.isMember;
        const read = planQuery(fields, operation, planning);
        if (planning.heights.size > 0) throw new UserError('A live query takes no "waitForHeight".', "Leave it out.");
        // Before the snapshot, so that no commit falls between the two.
        for (const stop of unwatch) stop();
        unwatch = [...planning.reads.concerns()].map(([id, concerns]) =>
          listener.onProgress(id, (advance) => concerns(advance) && markStale()),
        );
        const {
          statements,
          reads: { deploymentIds },
        } = planning;
        const query = { statements, deploymentIds, read, memory, isAbandoned: () => false };
        const data = await pace(
          { namespace },
          () => reader.query(namespace, query),
          () => planning.replySize.memoryBytes,
        );
        return {
          data,
          bytes: planning.replySize.memoryBytes,
          hash: createHash("sha256").update(JSON.stringify(data)).digest("base64"),
        };
      });
      held?.release();
      held = memory;
      // Small answers are bounded by the number of subscriptions.
      memory.keep(answer.bytes > BUFFERED_BYTES ? answer.bytes : 0, limits.sendTimeoutMs, evict);
      shared.answer = answer;
      for (const notify of shared.clients) notify();
    }

    try {
      while (shared.clients.size > 0 && !shared.failure) {
        if (!isStale) {
          await new Promise<void>((resolve) => Object.assign(shared, { wake: resolve }));
          continue;
        }
        isStale = false;
        const startedAt = performance.now();
        try {
          await answerOnce();
          await sleep(Math.min(Math.max(performance.now() - startedAt, MIN_REST_MS), MAX_REST_MS));
        } catch (error) {
          if (!isTemporary(error)) throw error;
          if (isDeploymentGone(error)) catalog.forget(namespace);
          isStale = true;
          await sleep(RETRY_MS, undefined, { ref: false });
        }
      }
    } catch (error) {
      shared.failure = { error };
    } finally {
      for (const stop of [stopRegistry, ...unwatch]) stop();
      held?.release();
    }
  }

  function join(
    { namespace, identifier, dialect, isMember }: Target,
    parameters: RequestParameters,
    notify: () => void,
  ): SharedQuery {
    const { query, operationName, variables } = parameters;
    const key = JSON.stringify([namespace, identifier, dialect, isMember, query, operationName ?? "", variables ?? {}]);
    const known = running.get(key);
    // One whose last client has left is already on its way out.
    if (known && known.clients.size > 0 && !known.failure) {
      known.clients.add(notify);
      return known;
    }
    const shared: SharedQuery = { clients: new Set([notify]), wake: () => {} };
    running.set(key, shared);
    void keepAnswering(shared, { namespace, identifier, dialect, isMember }, parameters).then(() => {
      if (running.get(key) === shared) running.delete(key);
      for (const each of shared.clients) each();
    });
    return shared;
  }

  return (call, parameters) => {
    const signal = call.stayOpen();
    const memory = budget.open(call);
    call.onFinished(memory.release);
    let wake = (): void => {};
    const notify = (): void => wake();
    const shared = join(call, parameters, notify);
    const leave = (): void => {
      shared.clients.delete(notify);
      shared.wake();
      wake();
    };
    signal.addEventListener("abort", leave);
    if (signal.aborted) leave();

    async function* stream(): AsyncGenerator<unknown> {
      for (let sent: string | undefined; !signal.aborted; ) {
        if (shared.failure) throw shared.failure.error;
        if (shared.answer?.hash === sent) {
          await new Promise<void>((resolve) => {
            wake = resolve;
          });
          continue;
        }
        await pace.send(call, (shared.answer?.bytes ?? 0) * COPY_SHARE);
        // Each client's copy of the text is its own, until its socket has taken it.
        const { data, bytes, hash } = await memory.run(() => {
          const answer = shared.answer as Answer;
          if (answer.bytes > BUFFERED_BYTES) memory.require(answer.bytes);
          return answer;
        });
        memory.keep(bytes, limits.sendTimeoutMs, call.disconnect);
        sent = hash;
        try {
          yield data;
          await call.drained();
        } finally {
          memory.release();
        }
      }
    }
    return stream();
  };
}
