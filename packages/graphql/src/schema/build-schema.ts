import { UserError } from "@forc-index/errors";
import { isEntityTable, type Model, type Table } from "@forc-index/schema";
import {
  GraphQLEnumType,
  type GraphQLFieldConfig,
  type GraphQLFieldConfigMap,
  GraphQLNonNull,
  GraphQLObjectType,
  type GraphQLSchema,
  GraphQLString,
} from "graphql";
import type { FieldPlans } from "../plan/field-plans.ts";
import { assembleSchema, createPause } from "./assemble-schema.ts";
import { changesField, declareRelations, lookupField } from "./entity-fields.ts";
import { integerType, scalarTypes } from "./scalar-types.ts";
import { createShapeTypes } from "./shape-types.ts";
import { blockArgument, connectionField, subscriptionField } from "./table-fields.ts";

/** An indexer's live deployment. */
export interface ServedIndexer {
  readonly identifier: string;
  readonly deploymentId: number;
  /** As `servedModel` gives it. */
  readonly model: Model;
}

/** What the planner needs to know of a root field. One with an indexer and no table is that indexer's `_meta`. */
export interface RootExtensions {
  readonly indexer?: ServedIndexer;
  readonly table?: Table;
}

type Fields = GraphQLFieldConfigMap<unknown, unknown>;

const statusType = new GraphQLEnumType({
  name: "_Status",
  values: {
    SYNCING: { description: "Catching up with the chain." },
    LIVE: { description: "Following the tip of the chain." },
    COMPLETED: { description: "It has reached its end block." },
    STALLED: { description: "Held up by `problem`, and trying again." },
    STOPPED: { description: "Stopped by its owner or by the service." },
    FAILED: { description: "Ended by `problem`." },
  },
});

const metaField: GraphQLFieldConfig<unknown, unknown> = {
  description: "How far indexing has come, in the same snapshot as the rest of the reply.",
  args: { waitForHeight: { type: scalarTypes.U32, description: "Holds the whole reply until this block is indexed." } },
  type: new GraphQLNonNull(
    new GraphQLObjectType({
      name: "_Meta",
      fields: {
        status: { type: new GraphQLNonNull(statusType) },
        indexedHeight: { type: new GraphQLNonNull(integerType), description: "The last block that is indexed." },
        chainHeight: { type: new GraphQLNonNull(integerType), description: "The chain's newest block." },
        deployment: { type: new GraphQLNonNull(GraphQLString), description: "The deployment that answered." },
        problem: { type: GraphQLString, description: "Why it is not advancing." },
        digest: {
          type: new GraphQLNonNull(GraphQLString),
          description:
            "A hash of all events and entities as of a block: the same wherever the rows are. It reads them all.",
          args: { block: { type: new GraphQLNonNull(scalarTypes.U32) } },
        },
      },
    }),
  ),
};

async function rootFields(
  indexer: ServedIndexer,
  rename: (name: string) => string,
): Promise<{ query: Fields; subscription: Fields }> {
  const pause = createPause();
  const types = createShapeTypes(rename);
  const [query, subscription]: [Fields, Fields] = [{}, {}];
  for (const table of indexer.model.tables) {
    await pause();
    const extensions = { indexer, table };
    const connection = connectionField(types, table);
    query[table.name] = { ...connection, args: { ...connection.args, block: blockArgument }, extensions };
    const events = isEntityTable(table) ? changesField(types, table) : subscriptionField(types, table);
    // Without history there is no telling what changed.
    if (!isEntityTable(table) || table.historyBlocks !== 0) subscription[table.name] = { ...events, extensions };
    if (!isEntityTable(table)) continue;
    query[table.lookupName] = { ...lookupField(types, table), extensions };
    declareRelations(types, table, indexer.model);
  }
  return { query: { ...query, _meta: { ...metaField, extensions: { indexer } } }, subscription };
}

const isEmpty = (fields: Fields): boolean => Object.keys(fields).length === 0;

function assemble(fields: Fields, subscription: Fields): Promise<GraphQLSchema> {
  const query = new GraphQLObjectType({ name: "Query", fields });
  const _live = {
    type: new GraphQLNonNull(query),
    description: "Any query. Its whole answer is sent at once, and again whenever it changes.",
    extensions: { isLive: true } satisfies FieldPlans,
  };
  return assembleSchema(query, new GraphQLObjectType({ name: "Subscription", fields: { ...subscription, _live } }));
}

export async function buildIndexerSchema(indexer: ServedIndexer): Promise<GraphQLSchema> {
  const { query, subscription } = await rootFields(indexer, (name) => name);
  return assemble(query, subscription);
}

export function namespaceFieldName(identifier: string): string {
  return identifier.replaceAll("-", "_");
}

/** One root field for each indexer, whose types are all named `_identifier_Name`. */
export async function buildNamespaceSchema(indexers: readonly ServedIndexer[]): Promise<GraphQLSchema> {
  const roots: Record<"query" | "subscription", Fields> = { query: {}, subscription: {} };
  const taken = new Set<string>();
  for (const indexer of indexers) {
    const field = namespaceFieldName(indexer.identifier);
    if (Object.hasOwn(roots.query, field)) {
      throw new UserError(`Two indexers of this namespace would both be the field "${field}".`, "Remove one of them.");
    }
    const rename = (name: string): string => {
      let unique = `_${field}_${name}`;
      while (taken.has(unique)) unique += "_";
      taken.add(unique);
      return unique;
    };
    const { query, subscription } = await rootFields(indexer, rename);
    const wrap = (name: string, fields: Fields): GraphQLFieldConfig<unknown, unknown> => ({
      type: new GraphQLNonNull(new GraphQLObjectType({ name: rename(name), fields })),
    });
    roots.query[field] = wrap("Query", query);
    if (!isEmpty(subscription)) roots.subscription[field] = wrap("Subscription", subscription);
  }
  return assemble(roots.query, roots.subscription);
}
