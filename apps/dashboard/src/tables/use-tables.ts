import { UserError } from "@forc-index/errors";
import type { IndexerReply } from "@forc-index/sdk/management";
import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import { liveDeployment, rowCount } from "../indexers/indexer.ts";
import { ask } from "./ask.ts";
import { type Introspection, readTables, SCHEMA_QUERY, type Table } from "./read-schema.ts";

export function useTables(indexer: IndexerReply): UseQueryResult<Table[]> {
  const { id } = liveDeployment(indexer);
  return useQuery({
    queryKey: ["tables", indexer.path, id],
    async queryFn(): Promise<Table[]> {
      const reply = await ask<Introspection>(indexer.path, SCHEMA_QUERY);
      if (reply._meta.deployment !== id) throw new UserError("Another deployment is taking over.");
      return readTables(reply);
    },
    retry: 2,
    // A deployment's schema never changes.
    staleTime: "static",
  });
}

/** Most telling first: the contract's own tables by size, then the built-in ones, then the empty ones. */
export function rankTables(indexer: IndexerReply, tables: readonly Table[]): Table[] {
  const count = ({ name }: Table): number => rowCount(liveDeployment(indexer), name) ?? 0;
  const rank = (table: Table): number => (count(table) > 0 ? 0 : 2) + (table.kind === "built-in" ? 1 : 0);
  return tables.toSorted((a, b) => rank(a) - rank(b) || count(b) - count(a));
}
