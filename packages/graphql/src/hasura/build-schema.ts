import type { Column, Table } from "@forc-index/schema";
import { GraphQLNonNull, GraphQLObjectType, GraphQLSchema, GraphQLString } from "graphql";
import type { FieldPlans } from "../plan/field-plans.ts";
import { rootSource } from "../plan/table-sources.ts";
import type { ServedIndexer } from "../schema/build-schema.ts";
import { planAggregate, planByKey, planList } from "./plan-lists.ts";
import { PROGRESS_TYPES, progressFields } from "./progress-fields.ts";
import { createHasuraTypes, type FieldConfig } from "./types.ts";

const [QUERY, SUBSCRIPTION] = ["query_root", "subscription_root"];

/** An indexer as Hasura would serve it. Each field leads into the same plan as our own dialect's. */
export function buildHasuraSchema({ deploymentId, model }: ServedIndexer): GraphQLSchema {
  const types = createHasuraTypes(model, [QUERY, SUBSCRIPTION, ...PROGRESS_TYPES]);
  function planned(table: Table, config: FieldConfig, plan: NonNullable<FieldPlans["planRelated"]>): FieldConfig {
    const planRoot: FieldPlans["planRoot"] = (field, planning) =>
      plan(field, rootSource({ deploymentId, table }, model, planning), planning);
    return { ...config, extensions: { planRoot, isLive: true } satisfies FieldPlans };
  }
  const derived = model.tables.flatMap((table) => {
    const args = { [(table.columns[0] as Column).name]: { type: new GraphQLNonNull(GraphQLString) } };
    return [
      [`${table.name}_aggregate`, planned(table, types.aggregateField(table), planAggregate)],
      [`${table.name}_by_pk`, planned(table, { type: types.row(table), args }, planByKey)],
    ];
  });
  // A table keeps its name, even if that is also made from another's.
  const lists = model.tables.map((table) => [table.name, planned(table, types.listField(table), planList)]);
  const fields = { ...progressFields(deploymentId), ...Object.fromEntries([...derived, ...lists]) };
  return new GraphQLSchema({
    query: new GraphQLObjectType({ name: QUERY, fields }),
    subscription: new GraphQLObjectType({ name: SUBSCRIPTION, fields }),
  });
}
