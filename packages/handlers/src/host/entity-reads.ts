import type { Sql } from "@forc-index/postgres";
import type { EntityTable, Shape } from "@forc-index/schema";
import { MAX_ID_BYTES } from "@forc-index/schema/values";
import { type EntitySource, findEntityPage, loadEntities, scanEntityIds } from "@forc-index/tables";
import type { z } from "zod";
import { invalidOutput } from "../engines/sandbox-fault.ts";
import type { Item } from "../runtime/index.ts";
import { checkCondition, shapeAt } from "./check-condition.ts";
import { applyPattern, findPattern } from "./guess-ids.ts";
import type { question } from "./output-forms.ts";

/** A table with no more rows than this is cached whole at its first read. No more are fetched on a guess. */
const PREFETCHED_ROWS = 5000;
/** It counts each row as large as the largest that its table has had. */
const PREFETCHED_BYTES = 16 * 1024 * 1024;
/** Of one answer to a search. The sandbox asks again for the rest. */
const PAGE_BYTES = 8 * 1024 * 1024;
const MAX_PATTERNS = 16;

export type EntityQuestion = Extract<z.infer<typeof question>, { entity: number }>;

export interface EntityReadOptions {
  readonly sql: Sql;
  readonly deploymentId: number;
  readonly tables: readonly EntityTable[];
  /** By table's name. */
  readonly largest: ReadonlyMap<string, number>;
  readonly items: readonly Item[];
}

/** Answers one batch's questions about what Postgres holds. */
export function createEntityReads(options: EntityReadOptions): (question: EntityQuestion) => Promise<unknown> {
  const { sql, deploymentId, tables, largest, items } = options;
  const patternsTried = new Set<string>();
  const prefetchable = ({ name }: EntityTable): number =>
    Math.min(PREFETCHED_ROWS, Math.floor(PREFETCHED_BYTES / (largest.get(name) ?? 1)));

  async function loadAll(source: EntitySource): Promise<unknown> {
    const most = prefetchable(source.table);
    const ids = await scanEntityIds(sql, source, { limit: most + 1 });
    return ids.length > most ? null : [...(await loadEntities(sql, source, ids)).values()];
  }

  function guess(table: EntityTable, id: string, place: number): string[] {
    const item = items[place];
    if (!item || patternsTried.size >= MAX_PATTERNS) return [];
    const pattern = findPattern(id, item);
    const key = JSON.stringify([table.name, item[0], pattern]);
    if (patternsTried.has(key) || pattern.every((part) => typeof part === "string")) return [];
    patternsTried.add(key);
    const alike = items.slice(place + 1).filter(([handler]) => handler === item[0]);
    const ids = alike.slice(0, prefetchable(table)).map((each) => applyPattern(pattern, each));
    return ids.filter((each) => each.length <= MAX_ID_BYTES);
  }

  async function find(
    source: EntitySource,
    { where, order, offset, limit }: EntityQuestion & { ask: "find" },
  ): Promise<unknown> {
    const { table } = source;
    const row: Shape = { kind: "object", name: table.name, fields: table.fields };
    for (const { path } of order) if (!["scalar", "enum"].includes(shapeAt(row, path).kind)) throw invalidOutput();
    // The last key is the id, which the store adds.
    const query = { where: checkCondition(row, where), order: order.slice(0, -1), offset, limit };
    return await findEntityPage(sql, source, query, PAGE_BYTES);
  }

  return async (question) => {
    const table = tables[question.entity];
    if (!table) throw invalidOutput();
    const source = { deploymentId, table };
    if (question.ask === "loadAll") return await loadAll(source);
    if (question.ask === "find") return await find(source, question);
    const ids = [...new Set([question.id, ...guess(table, question.id, question.item)])];
    const found = await loadEntities(sql, source, ids);
    return ids.map((id) => [id, found.get(id) ?? null]);
  };
}
