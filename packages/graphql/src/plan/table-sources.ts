import type { Value } from "@forc-index/abi";
import type { Model, Relation } from "@forc-index/schema";
import {
  type Cells,
  type RelatedQuery,
  readRelated,
  requireColumn,
  selectAggregates,
  selectRows,
  type TableSource,
} from "@forc-index/tables";
import { targetOf } from "../schema/vocabulary.ts";
import { planConnection, planEntity } from "./connection.ts";
import { plansOf } from "./field-plans.ts";
import { requireHistory } from "./past-blocks.ts";
import { addCost, addStatement, type Level, type Planning, STATEMENT_COST } from "./planning.ts";
import type { Selected } from "./selection.ts";
import type { Fetch, QueueRelation, Source, UseColumn } from "./source.ts";

function createSource(
  table: TableSource,
  model: Model,
  level: number,
  planning: Planning,
  fetchFor: Source["prepare"],
): Source {
  if (table.asOf) requireHistory(table.deploymentId, table.table, table.asOf.block, planning);
  const source: Source = {
    ...table,
    model,
    level,
    prepare(query): Fetch {
      addStatement(planning);
      planning.reads.query(table.deploymentId, table.table, query);
      return fetchFor(query);
    },
    planRelation: (field, relation, use) => planRelation(field, relation, source, use, planning),
  };
  return source;
}

/** A table at the root of a query, where each query is a statement of its own. */
export function rootSource(table: TableSource, model: Model, planning: Planning): Source {
  return createSource(table, model, 0, planning, (query) => {
    let loading: Promise<readonly Cells[]> | undefined;
    return (snapshot) => {
      loading ??= snapshot.rows("measures" in query ? selectAggregates(table, query) : selectRows(table, query));
      return loading;
    };
  });
}

function joinLevel(level: Level, query: RelatedQuery): Fetch {
  const place = level.queries.push(query) - 1;
  return async (snapshot, key) => {
    level.loading ??= readRelated(snapshot.rows, level.queries);
    return (await level.loading)[place]?.[key] ?? [];
  };
}

/**
 * A row is made with null for its relations. They are filled level by level, so by the time that the first of a level
 * is, the keys of all the others are known, and one statement reads for them all.
 */
function planRelation(
  field: Selected,
  relation: Relation,
  owner: Source,
  use: UseColumn,
  planning: Planning,
): QueueRelation {
  const keyColumn = requireColumn(owner.table, [relation.ownField]);
  const readKey = use(keyColumn);
  const keys: Value[] = [];
  const numbers = new Map<Value, number>();
  const level = planning.levels[owner.level] ?? { queries: [] };
  planning.levels[owner.level] = level;

  const { deploymentId, model, asOf } = owner;
  const target = { deploymentId, table: targetOf(model, relation), asOf };
  const source = createSource(target, model, owner.level + 1, planning, (query) =>
    joinLevel(level, { source: target, query, path: [relation.targetField], keyShape: keyColumn.shape, keys }),
  );
  const { cost, statements } = planning;
  const read =
    plansOf(field).planRelated?.(field, source, planning) ??
    (relation.many ? planConnection(field, () => source, planning) : planEntity(field, source, undefined, planning));
  const costForEachRow = planning.cost - cost - (planning.statements - statements) * STATEMENT_COST;

  return (row, cells) => {
    addCost(planning, costForEachRow);
    const key = readKey(cells);
    if (key === null && !relation.many) return;
    if (!numbers.has(key)) numbers.set(key, keys.push(key) - 1);
    const number = numbers.get(key) as number;
    planning.unfilled.push(async (snapshot) => {
      planning.replySize.add(-"null".length);
      row[field.key] = planning.replySize.addMember(await read(snapshot, number));
    });
  };
}
