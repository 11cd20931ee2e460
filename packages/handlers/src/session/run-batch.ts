import { type DetailsReading, readTransactions } from "@forc-index/archive";
import type { BlockRange } from "@forc-index/chain";
import { UserError } from "@forc-index/errors";
import type { LogLine } from "@forc-index/registry";
import { sizeOfEntity } from "@forc-index/schema/values";
import type { EntityVersion } from "@forc-index/tables";
import { invalidOutput, parseOutput, SandboxFault } from "../engines/sandbox-fault.ts";
import { answerOfChain } from "../host/chain-reads.ts";
import { checkChanges } from "../host/check-changes.ts";
import { createEntityReads } from "../host/entity-reads.ts";
import { blameItem } from "../host/handler-fault.ts";
import { batchResult, expectForm, question, readLogLines } from "../host/output-forms.ts";
import type { Batch } from "../runtime/index.ts";
import type { Session } from "./sessions.ts";

const MAX_QUESTION_LENGTH = 8 * 1024 * 1024;

export interface BatchRun extends DetailsReading {
  readonly deploymentId: number;
  readonly session: Session;
  readonly batch: BlockRange & Pick<Batch, "blocks">;
  readonly answers: Batch["answers"];
  /** Whether the slice before is in Postgres, which nothing may be read from until then. */
  readonly previous: Promise<boolean>;
}

export interface BatchOutcome {
  /** The last block that was run in full, which is before the batch if none was. */
  readonly to: number;
  readonly versions: readonly EntityVersion[];
  readonly lines: readonly LogLine[];
}

/** Crosses into the sandbox once, and answers what it asks meanwhile. @throws BatchFault */
export async function runBatch(run: BatchRun): Promise<BatchOutcome> {
  const { sql, chain, deploymentId, session, batch, answers, previous } = run;
  const { handlers, cache, meter } = session;
  const blocks = batch.blocks.filter(({ items }) => items.length > 0);
  if (blocks.length === 0) return { to: batch.to, versions: [], lines: [] };
  const items = blocks.flatMap((block) => block.items);
  const readEntities = createEntityReads({
    sql,
    deploymentId,
    tables: handlers.entities,
    largest: cache.largest,
    items,
  });
  let stopBefore = batch.to + 1;

  /** Gives the first block in which a new child did something, since this batch lacks that. */
  async function addChildren(registered: readonly [id: string, name: string][], from: number): Promise<number | null> {
    const names = new Set(handlers.plan.contracts.map(({ name }) => name));
    if (!blocks.some(({ height }) => height === from) || registered.some(([, name]) => !names.has(name)))
      throw invalidOutput();
    const ids = cache.children.add(registered, from, handlers.plan.triesEveryAbi).map(({ id }) => id);
    const [first] = ids.length > 0 ? await readTransactions(sql, chain, ids, { from, to: batch.to }) : [];
    if (first) stopBefore = Math.min(stopBefore, first.blockHeight);
    return first?.blockHeight ?? null;
  }

  async function answer(text: string): Promise<unknown> {
    if (text.length > MAX_QUESTION_LENGTH)
      throw new UserError(`A condition takes more than ${MAX_QUESTION_LENGTH >> 20} MB.`);
    const asked = expectForm(question, parseOutput(text));
    if (asked.ask === "children") return await addChildren(asked.children, asked.height);
    const waitedFrom = performance.now();
    if (!("entity" in asked))
      return await answerOfChain(run, asked, items).finally(() => meter.exclude(performance.now() - waitedFrom));
    if (!(await previous)) throw new Error("The slice before was not written.");
    meter.exclude(performance.now() - waitedFrom);
    return await readEntities(asked);
  }

  const input: Batch = { first: batch.from === handlers.plan.startBlock, blocks, answers };
  const output = await handlers.sandbox
    .call("run", handlers.printBatch(input), async (text) => JSON.stringify(await answer(text)))
    .catch((error: unknown) => {
      throw error instanceof SandboxFault ? blameItem(items[error.item], error) : error;
    });
  const { finished, changes, lines } = expectForm(batchResult, output);
  const done = blocks.slice(0, finished);
  const isStuck = finished === 0 && stopBefore > (blocks[0]?.height as number);
  if (isStuck || done.some(({ height }) => height >= stopBefore)) throw invalidOutput();
  const versions = checkChanges(handlers.entities, changes, new Set(done.map(({ height }) => height)));
  for (const { table, value } of versions)
    if (value) cache.recordEntitySize(table.name, sizeOfEntity(table.fields, value));
  return {
    to: Math.min(stopBefore, blocks[finished]?.height ?? stopBefore) - 1,
    versions,
    lines: readLogLines(lines),
  };
}
