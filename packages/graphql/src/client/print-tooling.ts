import { isEntityTable, type Model, scalars, servedModel } from "@forc-index/schema";
import { GENERATED_NOTICE } from "@forc-index/schema/typescript";
import { printSchema } from "graphql";
import { buildIndexerSchema } from "../schema/build-schema.ts";

// What other people's tools need to know of an indexer's API.

/** As introspection would give it. */
export async function printApiSchema(model: Model): Promise<string> {
  return `${printSchema(await buildIndexerSchema({ identifier: "", deploymentId: 0, model: servedModel(model) }))}\n`;
}

const TYPES: Readonly<Record<string, string>> = {
  boolean: "boolean",
  number: "number",
  float: "number",
  json: "unknown",
};
const HASURA_TYPES = {
  numeric: "string",
  bigint: "number",
  float8: "number",
  timestamptz: "string",
  uuid: "string",
  jsonb: "unknown",
};

/** For graphql-codegen's `scalars`, in both dialects. */
export function printScalarTypes(): string {
  const ours = Object.entries(scalars).map(([name, { family }]) => [name, TYPES[family] ?? "string"]);
  return `${JSON.stringify({ ...Object.fromEntries(ours), _Integer: "number", ...HASURA_TYPES }, null, 2)}\n`;
}

export function printCachePolicies(model: Model): string {
  const names = servedModel(model).tables.flatMap((table) =>
    isEntityTable(table) ? [table.name, table.lookupName] : table.name,
  );
  return `${GENERATED_NOTICE}

// A cache that files objects under their \`id\` shows wrong rows. Many events can have the same \`id\`, and an entity has
// the same one at every block. With these, each answer is kept whole, under its query.

/** For Apollo Client: \`new InMemoryCache(apolloCache)\`. */
export const apolloCache = {
  dataIdFromObject: (): undefined => undefined,
  typePolicies: {
    Query: {
      fields: {
${[...names, "_meta"].map((name) => `        ${JSON.stringify(name)}: { merge: false },\n`).join("")}      },
    },
  },
};

/** For urql's Graphcache: \`cacheExchange(graphcache)\`. Its default cache needs nothing. */
export const graphcache = {
  keys: new Proxy<Record<string, () => null>>({}, { get: () => () => null }),
};
`;
}
