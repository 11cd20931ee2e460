import type { Column, Table } from "@forc-index/schema";
import { GraphQLNonNull, GraphQLObjectType, type GraphQLSchema, GraphQLString } from "graphql";
import type { FieldPlans } from "../plan/field-plans.ts";
import { rootSource } from "../plan/table-sources.ts";
import { assembleSchema, createPause } from "../schema/assemble-schema.ts";
import type { ServedIndexer } from "../schema/build-schema.ts";
import { planAggregate, planByKey, planList } from "./plan-lists.ts";
import { PROGRESS_TYPES, progressFields } from "./progress-fields.ts";
import { planStream } from "./streams.ts";
import { createHasuraTypes, type FieldConfig } from "./types.ts";

type Fields = Record<string, FieldConfig>;

const [QUERY, SUBSCRIPTION] = ["query_root", "subscription_root"];

/** An indexer as Hasura would serve it. Each field leads into the same plan as our own dialect's. */
export async function buildHasuraSchema({ deploymentId, model }: ServedIndexer): Promise<GraphQLSchema> {
  const types = createHasuraTypes(model, [QUERY, SUBSCRIPTION, ...PROGRESS_TYPES]);
  function planned(table: Table, config: FieldConfig, plan: NonNullable<FieldPlans["planRelated"]>): FieldConfig {
    const planRoot: FieldPlans["planRoot"] = (field, planning) =>
      plan(field, rootSource({ deploymentId, table }, model, planning), planning);
    return { ...config, extensions: { planRoot, isLive: true, isStream: plan === planStream } satisfies FieldPlans };
  }
  const pause = createPause();
  const [lists, derived, streams]: [Fields, Fields, Fields] = [{}, {}, {}];
  for (const table of model.tables) {
    await pause();
    const args = { [(table.columns[0] as Column).name]: { type: new GraphQLNonNull(GraphQLString) } };
    lists[table.name] = planned(table, types.listField(table), planList);
    derived[`${table.name}_aggregate`] = planned(table, types.aggregateField(table), planAggregate);
    derived[`${table.name}_by_pk`] = planned(table, { type: types.row(table), args }, planByKey);
    streams[`${table.name}_stream`] = planned(table, types.streamField(table), planStream);
  }
  // A table keeps its name, even if that is also made from another's.
  const fields = { ...progressFields(deploymentId), ...derived, ...lists };
  return await assembleSchema(
    new GraphQLObjectType({ name: QUERY, fields }),
    new GraphQLObjectType({ name: SUBSCRIPTION, fields: { ...streams, ...fields } }),
  );
}
