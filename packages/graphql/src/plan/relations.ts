import type { Value } from "@forc-index/abi";
import type { Column, Relation } from "@forc-index/schema";
import { type Cells, type RelatedQuery, readRelated, requireColumn } from "@forc-index/tables";
import { targetOf } from "../schema/vocabulary.ts";
import { planConnection, planEntity } from "./connection.ts";
import { addCost, addStatement, type Level, type Planning, STATEMENT_COST } from "./planning.ts";
import type { Selected } from "./selection.ts";
import type { Fetch, Source } from "./source.ts";

// A row is made with its relations left open. They are filled level by level, so by the time that the first of a level
// is, the keys of all the others are known, and one statement reads for them all.

/** Leaves a relation of one row to be filled. */
export type OpenRelation = (row: Record<string, unknown>, cells: Cells) => void;

function joinLevel(level: Level, query: RelatedQuery): Fetch {
  const place = level.queries.push(query) - 1;
  return async (snapshot, key) => {
    level.loading ??= readRelated(snapshot.rows, level.queries);
    return (await level.loading)[place]?.[key] ?? [];
  };
}

export function planRelation(
  field: Selected,
  relation: Relation,
  owner: Source,
  use: (column: Column) => (cells: Cells) => Value,
  planning: Planning,
): OpenRelation {
  const keyColumn = requireColumn(owner.table, [relation.ownField]);
  const readKey = use(keyColumn);
  const keys: Value[] = [];
  const numbers = new Map<Value, number>();
  const level = planning.levels[owner.level] ?? { queries: [] };
  planning.levels[owner.level] = level;

  const { deploymentId, model, asOf } = owner;
  const source: Source = {
    deploymentId,
    table: targetOf(model, relation),
    asOf,
    model,
    level: owner.level + 1,
    prepare(query): Fetch {
      addStatement(planning);
      return joinLevel(level, { source, query, path: [relation.targetField], keyShape: keyColumn.shape, keys });
    },
  };
  const { cost, statements } = planning;
  const read = relation.many
    ? planConnection(field, () => source, planning)
    : planEntity(field, source, undefined, planning);
  const costForEachRow = planning.cost - cost - (planning.statements - statements) * STATEMENT_COST;

  return (row, cells) => {
    addCost(planning, costForEachRow);
    const key = readKey(cells);
    if (key === null && !relation.many) return;
    if (!numbers.has(key)) numbers.set(key, keys.push(key) - 1);
    const number = numbers.get(key) as number;
    planning.unfilled.push(async (snapshot) => {
      row[field.key] = await read(snapshot, number);
    });
  };
}
