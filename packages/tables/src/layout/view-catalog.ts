import type { RegistryTransaction } from "@forc-index/postgres";
import { sql } from "drizzle-orm";

export interface CatalogColumn {
  readonly name: string;
  /** With its collation. */
  readonly type: string;
}

/** A table, a view or the like, as Postgres's catalog has it. Reading that takes no lock on it. */
export interface Relation {
  readonly name: string;
  /** Whether it is one of our views: over a deployment's table of the same name. */
  readonly isOurs: boolean;
  readonly columns: readonly CatalogColumn[];
  /** Such as `security_barrier=true`. */
  readonly options: readonly string[];
  /** What would be dropped with it, and the column that each uses. */
  readonly dependents: readonly { readonly object: string; readonly column: string | null }[];
  /** The statements that give it, or a column of it, its grants and comments again. */
  readonly annotations: readonly { readonly statement: string; readonly column: string | null }[];
  /** The roles besides its owner that have privileges on it, quoted. */
  readonly grantees: readonly string[];
}

const RELATIONS = `
  select json_build_object(
    'name', c.relname,
    'isOurs', c.relkind = 'v' and exists (
      select from pg_rewrite rule
      join pg_depend d on d.classid = 'pg_rewrite'::regclass and d.objid = rule.oid and d.refclassid = 'pg_class'::regclass
      join pg_class source on source.oid = d.refobjid join pg_namespace home on home.oid = source.relnamespace
      where rule.ev_class = c.oid and source.relname = c.relname and home.nspname ~ '^forc_index_[0-9]+$'),
    'columns', (
      select coalesce(json_agg(json_build_object('name', attname, 'type', format_type(atttypid, atttypmod)
        || coalesce(' collate ' || nullif(attcollation, 0)::regcollation::text, '')) order by attnum), '[]')
      from pg_attribute where attrelid = c.oid and attnum > 0 and not attisdropped),
    'options', coalesce(c.reloptions, '{}'),
    'dependents', (
      select coalesce(json_agg(json_build_object('column', attname, 'object', case when rule.rulename = '_RETURN'
        then pg_describe_object('pg_class'::regclass, rule.ev_class, 0) else pg_describe_object(classid, objid, objsubid) end)), '[]')
      from pg_depend d
      left join pg_rewrite rule on d.classid = 'pg_rewrite'::regclass and rule.oid = d.objid
      left join pg_attribute on attrelid = c.oid and attnum = d.refobjsubid
      where (d.refclassid, d.refobjid) in (('pg_class'::regclass, c.oid), ('pg_type'::regclass, c.reltype))
        and d.deptype in ('n', 'a') and (rule.ev_class, rule.rulename) is distinct from (c.oid, '_RETURN')),
    'annotations', (
      select coalesce(json_agg(json_build_object('column', part.name, 'statement', statement)), '[]')
      from (select null::name, c.relacl, obj_description(c.oid, 'pg_class')
        union all select attname, attacl, col_description(c.oid, attnum) from pg_attribute where attrelid = c.oid and attnum > 0
      ) part (name, acl, comment) cross join lateral (
        select format('grant %s%s on %s to %s%s', privilege_type, ' (' || quote_ident(part.name) || ')', qualified,
          coalesce(nullif(grantee, 0)::regrole::text, 'public'), case when is_grantable then ' with grant option' end)
        from aclexplode(acl) where grantee <> c.relowner
        union all
        select format('comment on %s is %L',
          coalesce('column ' || qualified || '.' || quote_ident(part.name), 'view ' || qualified), comment)
        where comment is not null) each (statement)),
    'grantees', array(
      select distinct coalesce(nullif(grantee, 0)::regrole::text, 'public') from aclexplode(c.relacl) where grantee <> c.relowner)
  ) as relation
  from pg_class c join pg_namespace n on n.oid = c.relnamespace, format('%I.%I', n.nspname, c.relname) qualified
  where c.relkind <> 'i'`;

/** By name. Without `name`, all of the schema's. */
export async function readRelations(
  transaction: RegistryTransaction,
  schema: string,
  name?: string,
): Promise<Map<string, Relation>> {
  const rows = await transaction.execute<{ relation: Relation }>(
    sql`${sql.raw(RELATIONS)} and n.nspname = ${schema} ${name === undefined ? sql`` : sql`and c.relname = ${name}`}`,
  );
  return new Map(rows.map(({ relation }) => [relation.name, relation]));
}
