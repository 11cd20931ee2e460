import { UserError } from "@forc-index/errors";
import type { Target } from "../serve/catalog.ts";
import { parseDocument, type RequestParameters, withoutPrototypes } from "../serve/documents.ts";
import type { ServiceParts } from "../serve/service-parts.ts";
import { readDocument } from "./read-document.ts";
import { findRootTable, type Translation, translateQuery } from "./translate-query.ts";

/** For a query that our own schema refused. Undefined unless it is one of the original Fuel indexer's. */
export async function findTranslation(
  { catalog, limits }: ServiceParts,
  asked: Target,
  parameters: RequestParameters,
): Promise<(Translation & { readonly target: Target }) | undefined> {
  const { schema, indexers } = await catalog.find(asked);
  const { document } = parseDocument(parameters.query ?? "", limits);
  const variables = withoutPrototypes(parameters.variables, 0) as RequestParameters["variables"];
  const ours = schema.getQueryType()?.getFields() ?? {};
  const [root, second] = readDocument(document, { ...parameters, variables }, limits);
  if (!root) return undefined;
  // At a namespace's address, an indexer may have the name of its own entity.
  if (root.name in ours && root.children.some(({ children }) => children.length > 0) && root.arguments.size === 0)
    return undefined;
  const [found, other] = indexers.flatMap((indexer) => {
    const table = findRootTable(indexer.model, root.name);
    return table ? [{ ...indexer, table }] : [];
  });
  if (!found) return undefined;
  if (second) throw new UserError("The original Fuel indexer's reply holds one list.", "Ask for one entity at a time.");
  if (other) {
    const message = `Both ${found.identifier} and ${other.identifier} have "${root.name}".`;
    throw new UserError(message, `Name one in the URL: /api/graph/${asked.namespace}/${found.identifier}.`);
  }
  const target: Target = { ...asked, identifier: found.identifier, dialect: "hasura" };
  return { ...translateQuery(root, found.table, found.model, (await catalog.find(target)).schema), target };
}
