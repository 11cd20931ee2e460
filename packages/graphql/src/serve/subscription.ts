import { describeError } from "@forc-index/errors";
import { selectChain } from "@forc-index/registry";
import { isEntityTable } from "@forc-index/schema";
import { type Statement, startOfBlock } from "@forc-index/tables";
import { blockOfPosition } from "../plan/feed.ts";
import { checkHistory, keepsPartOfHistory } from "../plan/past-blocks.ts";
import { startPlanning } from "../plan/planning.ts";
import { BEGINNING, planSubscription, type SubscriptionPlan } from "../plan/subscription-plan.ts";
import { queryError } from "../query-error.ts";
import type { Endpoint, RequestParameters } from "./documents.ts";
import { createEventSender } from "./event-sender.ts";
import { isDeploymentGone, isTemporary } from "./failures.ts";
import type { Call, ServiceParts } from "./service-parts.ts";
import { type Watch, watchDeployment } from "./watch.ts";

/** The most rows that are read for a subscriber at once. More are read only once it has taken these. */
const MAX_BATCH_ROWS = 200;
/** A filter is tried on at most so many pages of rows in one statement, unless they are within a few blocks. */
const [STEP_PAGES, NEAR_BLOCKS] = [5, 10];
/** Sending an event costs about as much as this much more of one reply. */
const EVENT_BYTES = 1536;
const RETRY_MS = 1000;

/**
 * Gives the `data` of each event. A notification only says how far to look: rows are always read from the table, after
 * the last position. They are committed in chain order, so none can turn up behind it.
 */
export async function subscribe(
  parts: ServiceParts,
  call: Call,
  firstEndpoint: Endpoint,
  parameters: RequestParameters,
): Promise<AsyncGenerator<unknown>> {
  const { limits, listener, catalog, prepare, reader } = parts;
  const { namespace } = call;
  const sendEvents = createEventSender(parts, call);
  let batchRows = MAX_BATCH_ROWS;
  let stepEnd: string | undefined;
  let wasCaughtUp = true;
  const planFor = (endpoint: Endpoint): SubscriptionPlan => {
    const { fields, variables } = prepare(endpoint, parameters);
    return planSubscription(fields, startPlanning(variables, limits));
  };
  const readChain = async (deploymentId: number): Promise<unknown> =>
    (await reader.firstRow(namespace, selectChain(deploymentId)))?.[0];

  let endpointKey = firstEndpoint.key;
  let plan = planFor(firstEndpoint);
  const readHeight = async (): Promise<number> => (await reader.progress(namespace, plan.deploymentId)).indexedHeight;
  // Where history is cut, the position moves on with every block, or a quiet stretch would look like a gap.
  const watchPlan = (): Watch =>
    watchDeployment(
      listener,
      namespace,
      plan.deploymentId,
      signal,
      keepsPartOfHistory(plan.table) ? "any progress" : "rows",
    );
  const readNewest = async (): Promise<string> => {
    if (keepsPartOfHistory(plan.table)) return startOfBlock((await readHeight()) + 1);
    const newest = await reader.firstRow(namespace, plan.newest);
    return newest ? plan.positionOf(newest) : BEGINNING;
  };
  const signal = call.stayOpen();
  // Before the reply starts, so that a client which sees it start will get every later row.
  let position = plan.start ?? (await readNewest());
  let chain = await readChain(plan.deploymentId);
  let watch = watchPlan();

  async function followSwitch(): Promise<void> {
    if ((await catalog.keyOf(call)) === endpointKey) return;
    const endpoint = await catalog.find(call);
    let next: SubscriptionPlan;
    try {
      next = planFor(endpoint);
    } catch (error) {
      const cause = describeError(error);
      throw queryError("DEPLOYMENT_CHANGED", `The subscription does not fit the new deployment. ${cause}`);
    }
    const nextChain = await readChain(next.deploymentId);
    if (chain && nextChain && chain !== nextChain) {
      throw queryError("DEPLOYMENT_CHANGED", "The indexer now follows another chain. Subscribe again with no cursor.");
    }
    [endpointKey, plan, chain] = [endpoint.key, next, nextChain ?? chain];
    watch.close();
    watch = watchPlan();
    // It may have been switched again while nothing was watching.
    await followSwitch();
  }

  /** Gives the events that are there, up to a batch, and then whether there may be more. */
  async function* readBatch(): AsyncGenerator<unknown, boolean> {
    await followSwitch();
    const isCut = keepsPartOfHistory(plan.table);
    const newest = isCut || watch.nextBlock === undefined ? await readNewest() : startOfBlock(watch.nextBlock);
    if (newest <= position) return false;
    const [after, limit] = [position, batchRows];
    const isFar = blockOfPosition(newest) - blockOfPosition(after) > NEAR_BLOCKS;
    if (plan.step && isFar && (stepEnd ?? BEGINNING) <= after) {
      const last = await reader.firstRow(namespace, plan.step(after, newest, STEP_PAGES * limits.maxPageSize));
      stepEnd = last ? plan.endOfStep(last) : newest;
    }
    const through = stepEnd !== undefined && after < stepEnd && stepEnd < newest ? stepEnd : newest;
    const statementFor = (rows: number): Statement => plan.between(after, through, rows);
    // Rows come in chain order, so with no filter the statement reads only those that it gives.
    const isAtTip = !isEntityTable(plan.table) && watch.nextBlock !== undefined && wasCaughtUp && !(plan.step && isFar);
    const batch = await reader.batch(namespace, { deploymentId: plan.deploymentId, statementFor, limit, isAtTip });
    const done = batch.use();
    try {
      await parts.pace.send(call, batch.bytes + batch.length * EVENT_BYTES);
      // After the read, so that nothing can have been deleted in between.
      if (isCut) checkHistory(plan.table, blockOfPosition(after) - 1, await readHeight());
      // Postgres measures every row that is asked for, so few more are asked for than are likely to fit.
      if (batch.fill === "cut") batchRows = batch.length || 1;
      if (batch.fill === "light") batchRows = Math.min(limit * 8, MAX_BATCH_ROWS);
      const outcome = yield* sendEvents(plan, batch, (reached) => {
        position = reached;
      });
      wasCaughtUp = outcome !== "emptied" && batch.fill !== "cut" && batch.length < limit;
      if (!wasCaughtUp) return true;
    } finally {
      done();
    }
    // Rows that the filter turned down are passed too, so that they are not searched again.
    position = through;
    return through < newest;
  }

  async function* stream(): AsyncGenerator<unknown> {
    while (!signal.aborted) {
      try {
        if (!(yield* readBatch())) await watch.changed();
      } catch (error) {
        if (!isTemporary(error)) throw error;
        if (isDeploymentGone(error)) catalog.forget(namespace);
        await watch.changed(RETRY_MS);
      }
    }
  }
  return stream();
}
