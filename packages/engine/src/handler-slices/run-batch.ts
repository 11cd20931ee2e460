import { describeError, UserError } from "@forc-index/errors";
import type { Batch, Change } from "@forc-index/handlers";
import {
  BatchFault,
  batchResult,
  blameItem,
  createEntityReads,
  expectForm,
  garbled,
  parseOutput,
  question,
  readLogLines,
  SandboxFault,
} from "@forc-index/handlers";
import type { LogLine } from "@forc-index/registry";
import { checkEntity, type Entity, type EntityVersion, MAX_ID_BYTES } from "@forc-index/tables";
import type { SliceRun } from "../slices.ts";
import type { DecodedBatch } from "./block-feed.ts";
import { adoptChildren } from "./children.ts";
import type { Session } from "./session.ts";

const MAX_QUESTION_LENGTH = 8 * 1024 * 1024;

export interface BatchRun {
  readonly run: SliceRun;
  readonly session: Session;
  readonly batch: DecodedBatch;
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

/** About its length as JSON. */
function sizeOf(entity: Entity): number {
  let size = 0;
  for (const name in entity) {
    const value = entity[name];
    size += name.length + (typeof value === "object" ? JSON.stringify(value) : String(value)).length;
  }
  return size;
}

function checkChanges(
  { entities, largest }: Session,
  changes: readonly unknown[],
  heights: Set<number>,
): EntityVersion[] {
  let latest = 0;
  const seen = entities.map(() => new Map<string, number>());
  return changes.map((change) => {
    const [entity, block, id, row] = (Array.isArray(change) ? change : []) as unknown as Change;
    const table = Number.isInteger(entity) ? entities[entity] : undefined;
    if (!table || typeof id !== "string" || id.length > MAX_ID_BYTES || !heights.has(block) || block < latest)
      throw garbled();
    if (seen[entity]?.get(id) === block) throw garbled();
    seen[entity]?.set(id, block);
    latest = block;
    if (row === null) return { table, id, block, value: null };
    try {
      const value = checkEntity(table, row);
      if (value.id !== id) throw garbled();
      const size = sizeOf(value);
      if (size > (largest.get(table.name) ?? 0)) largest.set(table.name, size);
      return { table, id, block, value };
    } catch (error) {
      throw error instanceof UserError ? new BatchFault(new SandboxFault(describeError(error)), block) : error;
    }
  });
}

/** Crosses into the sandbox once, and answers what it asks meanwhile. @throws BatchFault */
export async function runBatch({ run, session, batch, answers, previous }: BatchRun): Promise<BatchOutcome> {
  const blocks = batch.blocks.filter(({ items }) => items.length > 0).map(({ height, items }) => ({ height, items }));
  if (blocks.length === 0) return { to: batch.to, versions: [], lines: [] };
  const items = blocks.flatMap((block) => block.items);
  const readEntities = createEntityReads({ ...run, tables: session.entities, largest: session.largest, items });
  let stopBefore = batch.to + 1;

  async function answer(text: string): Promise<unknown> {
    if (text.length > MAX_QUESTION_LENGTH)
      throw new UserError(`A condition takes more than ${MAX_QUESTION_LENGTH >> 20} MB.`);
    const asked = expectForm(question, parseOutput(text));
    if (asked.ask === "children") {
      if (!blocks.some(({ height }) => height === asked.height)) throw garbled();
      const active = await adoptChildren(run, session, asked.children, { from: asked.height, to: batch.to });
      stopBefore = Math.min(stopBefore, active ?? stopBefore);
      return active;
    }
    const waitedFrom = performance.now();
    if (!(await previous)) throw new Error("The slice before was not written.");
    session.settledMs += performance.now() - waitedFrom;
    return await readEntities(asked);
  }

  const input: Batch = { first: batch.from === session.plan.startBlock, blocks, answers };
  const output = await session.sandbox
    .call("run", session.printBatch(input), async (text) => JSON.stringify(await answer(text)))
    .catch((error: unknown) => {
      throw error instanceof SandboxFault ? blameItem(items[error.item], error) : error;
    });
  const { finished, changes, lines } = expectForm(batchResult, output);
  const done = blocks.slice(0, finished);
  const isStuck = finished === 0 && stopBefore > (blocks[0]?.height as number);
  if (isStuck || done.some(({ height }) => height >= stopBefore)) throw garbled();
  return {
    to: Math.min(stopBefore, blocks[finished]?.height ?? stopBefore) - 1,
    versions: checkChanges(session, changes, new Set(done.map(({ height }) => height))),
    lines: readLogLines(lines),
  };
}
