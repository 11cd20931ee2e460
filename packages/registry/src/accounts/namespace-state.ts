import type { Queryable, RegistryTransaction } from "@forc-index/postgres";
import { sql } from "drizzle-orm";

export type Role = "owner" | "member";

export type QuotaName =
  | "indexers"
  | "storageBytes"
  | "bundleBytes"
  | "handlerMsPerDay"
  | "tables"
  | "contracts"
  | "historyBytesPerDay"
  | "contractReadsPerDay"
  | "queriesPerSecond";

/** A namespace with all that decides who may do what in it. */
export interface NamespaceState {
  readonly name: string;
  readonly createdAt: string;
  readonly members: readonly { readonly address: string; readonly role: Role }[];
  readonly indexers: readonly { readonly identifier: string; readonly usesHandlers: boolean }[];
  readonly overrides: Readonly<Partial<Record<QuotaName, number>>>;
  readonly usage: Readonly<Record<QuotaName, number>>;
  /** Whether queries went over its rate within the last minute. */
  readonly throttled: boolean;
}

/** One JSON column, which reads the same through drizzle and without it. */
const NAMESPACE_QUERY = `
  select json_build_object(
    'name', n.name,
    'createdAt', n.created_at,
    'members', (
      select coalesce(json_agg(json_build_object('address', address, 'role', role) order by role desc, address), '[]')
      from forc_index.members where namespace = n.name),
    'indexers', own.indexers,
    'overrides', n.quota_overrides,
    'usage', json_build_object(
      'indexers', json_array_length(own.indexers),
      'storageBytes', own.storage_bytes,
      'bundleBytes', own.bundle_bytes, 'tables', own.tables, 'contracts', own.contracts,
      'historyBytesPerDay', case when u.fetch_day = (now() at time zone 'UTC')::date then u.history_bytes else 0 end,
      'contractReadsPerDay', case when u.fetch_day = (now() at time zone 'UTC')::date then u.contract_reads else 0 end,
      'handlerMsPerDay', case when u.handler_day = (now() at time zone 'UTC')::date then u.handler_ms else 0 end,
      'queriesPerSecond', round(case date_trunc('minute', now()) - u.query_minute
        when interval '0' then u.queries_before when interval '1 minute' then u.queries else 0 end / 60.0, 2)),
    'throttled', coalesce(u.throttled_at > now() - interval '1 minute', false)) as state
  from forc_index.namespaces n
  left join forc_index.namespace_usage u on u.namespace = n.name
  cross join lateral (
    select coalesce(json_agg(json_build_object('identifier', identifier, 'usesHandlers', uses_handlers)), '[]') as indexers,
      coalesce(sum(storage_bytes), 0) as storage_bytes, coalesce(max(bundle_bytes), 0) as bundle_bytes,
      coalesce(sum(tables), 0) as tables, coalesce(sum(contracts), 0) as contracts
    from (
      select identifier, bool_or(d.handler_ms > 0) as uses_handlers, sum(storage_bytes) as storage_bytes,
        max(octet_length(bundle)) as bundle_bytes, sum(table_count) as tables, max(contracts) as contracts
      from forc_index.deployments d left join forc_index.deployment_usage du on du.deployment = d.id
      where d.namespace = n.name and role <> 'retired' group by identifier) indexer) own`;

/** Undefined while the namespace is free. */
export async function readNamespace(
  transaction: RegistryTransaction,
  name: string,
): Promise<NamespaceState | undefined> {
  const [row] = await transaction.execute<{ state: NamespaceState }>(
    sql`${sql.raw(NAMESPACE_QUERY)} where n.name = ${name}`,
  );
  return row?.state;
}

/** In order of name. Without `names`, all of them. */
export async function readNamespaces(sql: Queryable, names?: readonly string[]): Promise<NamespaceState[]> {
  const rows = await sql<{ state: NamespaceState }[]>`
    ${sql.unsafe(NAMESPACE_QUERY)} ${names ? sql`where n.name = any(${names}::text[])` : sql``} order by n.name`;
  return rows.map(({ state }) => state);
}
