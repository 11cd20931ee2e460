import { UserError } from "@forc-index/errors";
import type { Queryable } from "@forc-index/postgres";

// Any role can read the catalog, take advisory locks and change settings, and only a superuser can forbid that. So
// Postgres parses the query into a view, and we look at what it resolved each name to before anything runs.

/** Built-in functions that are not immutable, yet read nothing but their arguments, the clock or a formatting setting. */
const HARMLESS_FUNCTIONS = `^(${[
  "now|transaction_timestamp|age|extract|date_(part|trunc|add|subtract)|make_timestamptz|timezone|overlaps|in_range",
  "date|time|timetz|timestamp|timestamptz|(date|timestamp|timestamptz|interval)_(eq|ne|lt|le|gt|ge|pl|mi)_(date|timestamp|timestamptz|interval)",
  "to_(char|date|number|timestamp)|generate_series|concat|concat_ws|format|length|convert_(from|to)|anytextcat|textanycat",
  "array_to_(string|json)|row_to_json|to_jsonb?|jsonb?_(build_object|build_array|agg|object_agg)",
].join("|")})$`;

/** Values of these name things in the catalog. */
const CATALOG_TYPES = "^_?(reg.*|aclitem|name|cstring|refcursor|pg_.*)$";

const numbersAfter = (tree: string, pattern: RegExp): string[] => [
  ...new Set([...tree.matchAll(pattern)].flatMap(([, numbers = ""]) => numbers.split(" "))),
];

/** Throws unless a view uses only one schema's relations, plain types and functions without side effects. */
export async function checkView(sql: Queryable, view: string, schema: string): Promise<void> {
  const [{ tree, own }] = await sql<[{ tree: string; own: string }]>`
    select ev_action::text as tree, ev_class::text as own from pg_rewrite where ev_class = ${view}::text::regclass`;
  const relations = numbersAfter(tree, /:relid (\d+)/g).filter((oid) => oid !== own);
  const functions = numbersAfter(tree, /:(?:\w*funcid|aggfnoid|winfnoid|tsmhandler|\w+InRangeFunc) (\d+)/g);
  const operators = numbersAfter(tree, /:opnos? (?:\(o )?(\d+(?: \d+)*)/g);
  const types = numbersAfter(tree, /:\w*(?:type|typeid|types|typeId|typid) (?:\(o )?(\d+(?: \d+)*)/g);
  const [refused] = await sql<{ what: string }[]>`
    select 'read ' || relname as what from pg_class c join pg_namespace n on n.oid = relnamespace
    where c.oid = any(${relations}::oid[]) and nspname <> ${schema}
    union all
    select 'call ' || proname from pg_proc
    where oid = any(${functions}::oid[] || array(select oprcode::oid from pg_operator where oid = any(${operators}::oid[])))
      and not (pronamespace = 'pg_catalog'::regnamespace and proname !~ '^(pg_|satisfies_)'
        and (provolatile = 'i' or proname ~ ${HARMLESS_FUNCTIONS}))
    union all
    select 'use the type ' || typname from pg_type t join pg_namespace n on n.oid = typnamespace
    where t.oid = any(${types}::oid[]) and nspname <> ${schema} and (nspname <> 'pg_catalog' or typname ~ ${CATALOG_TYPES})
    limit 1`;
  if (refused)
    throw new UserError(
      `A query cannot ${refused.what}.`,
      "It can read this indexer's views, and compute with their values.",
    );
}
