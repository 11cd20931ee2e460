import { UserError } from "@forc-index/errors";
import { isLockTimeout, type Queryable, type RegistryTransaction } from "@forc-index/postgres";
import type { Model } from "@forc-index/schema";
import { sql } from "drizzle-orm";
import { dropReaderRole, readerName } from "../user-sql/reader-role.ts";
import { deploymentSchema, type IndexerName, quoteName, viewSchema } from "./sql-names.ts";
import { type CatalogColumn, type Relation, readRelations } from "./view-catalog.ts";

export interface ViewTarget {
  readonly deploymentId: number;
  readonly model: Model;
}

/** Something of a user's keeps the views from moving. Nothing was changed, and they can move once it is gone. */
export class ViewsInTheWay extends UserError {}

const MAX_NAMED_OBSTACLES = 10;
/** Starts the name of a column that is gone from the table, but that Postgres cannot take out of a view in use. */
const REMOVED = "#removed ";

const viewName = (indexer: IndexerName, name: string): string => `${quoteName(viewSchema(indexer))}.${quoteName(name)}`;

interface ViewChange {
  readonly name: string;
  readonly before: Relation | undefined;
  /** Of the new deployment's table, if it has one. */
  readonly columns: readonly CatalogColumn[] | undefined;
}

async function listChanges(
  transaction: RegistryTransaction,
  indexer: IndexerName,
  { deploymentId, model }: ViewTarget,
): Promise<ViewChange[]> {
  const existing = await readRelations(transaction, viewSchema(indexer));
  const tables = await readRelations(transaction, deploymentSchema(deploymentId));
  const names = new Set(model.tables.map(({ sqlName }) => sqlName));
  const stale = [...existing.values()].filter(({ name, isOurs }) => isOurs && !names.has(name));
  return [
    ...[...names].map((name) => ({ name, before: existing.get(name), columns: tables.get(name)?.columns })),
    ...stale.map((before) => ({ name: before.name, before, columns: undefined })),
  ];
}

function survives({ columns }: ViewChange, old: CatalogColumn): boolean {
  return columns?.some(({ name, type }) => name === old.name && type === old.type) ?? false;
}

function obstaclesTo(indexer: IndexerName, change: ViewChange): string[] {
  const { name, before, columns } = change;
  const view = viewName(indexer, name);
  if (!before) return [];
  if (!before.isOurs) return [`${view} has the name of one of its tables`];
  if (!columns) return before.dependents.map(({ object }) => `${object} uses ${view}, which it lacks`);
  return before.dependents.flatMap(({ object, column }) => {
    const used = before.columns.find((each) => each.name === column);
    if (!used || used.name.startsWith(REMOVED) || survives(change, used)) return [];
    const fate = columns.some((each) => each.name === column) ? "to which it gives another type" : "which it lacks";
    return [`${object} uses ${view}.${quoteName(used.name)}, ${fate}`];
  });
}

function explain(indexer: IndexerName, changes: readonly ViewChange[]): ViewsInTheWay | undefined {
  const obstacles = [...new Set(changes.flatMap((change) => obstaclesTo(indexer, change)))].sort();
  if (obstacles.length === 0) return undefined;
  const unnamed = obstacles.splice(MAX_NAMED_OBSTACLES).length;
  return new ViewsInTheWay(
    `The new deployment cannot go live: ${obstacles.join("; ")}${unnamed > 0 ? `; and ${unnamed} more` : ""}.`,
    "Drop or change that in Postgres, and it will.",
  );
}

/** What `pointViews` would refuse as things stand. */
export async function findViewsInTheWay(
  transaction: RegistryTransaction,
  indexer: IndexerName,
  target: ViewTarget,
): Promise<ViewsInTheWay | undefined> {
  return explain(indexer, await listChanges(transaction, indexer, target));
}

async function changeView(
  transaction: RegistryTransaction,
  indexer: IndexerName,
  deploymentId: number,
  change: ViewChange,
): Promise<void> {
  const { name, before, columns } = change;
  const view = viewName(indexer, name);
  const run = (statement: string): Promise<unknown> => transaction.execute(sql.raw(statement));
  const options = before?.options.length ? `with (${before.options.join(", ")})` : "";
  const define = (cells: readonly string[]): Promise<unknown> =>
    run(`create or replace view ${view} ${options} as select ${cells.join(", ")}
      from ${deploymentSchema(deploymentId)}.${quoteName(name)}`);

  if (!columns) return void (await run(`drop view ${view} cascade`));
  const onlyAdds = before?.columns.every((old, place) => columns[place]?.name === old.name && survives(change, old));
  if (!before || onlyAdds) return void (await define(["*"]));

  if (before.dependents.length === 0) {
    await run(`drop view ${view}`);
    await define(["*"]);
    // Default privileges must not bring back what was revoked.
    const grantees = (await readRelations(transaction, viewSchema(indexer), name)).get(name)?.grantees ?? [];
    if (grantees.length > 0) await run(`revoke all on ${view} from ${grantees.join(", ")}`);
  } else {
    // Only a view that keeps every column in its place can be replaced under the objects that use it.
    const cells: string[] = [];
    for (const [place, old] of before.columns.entries()) {
      const placeholder = quoteName(`${REMOVED}${place + 1}`);
      cells.push(survives(change, old) ? quoteName(old.name) : `null::${old.type} as ${placeholder}`);
      if (survives(change, old) || old.name.startsWith(REMOVED)) continue;
      await run(`alter view ${view} rename column ${quoteName(old.name)} to ${placeholder}`);
    }
    const added = columns.map((column) => quoteName(column.name)).filter((cell) => !cells.includes(cell));
    await define([...cells, ...added]);
  }
  for (const { statement, column } of before.annotations) {
    if (column === null || columns.some((each) => each.name === column)) await run(statement);
  }
}

/**
 * Points the schema `"namespace.identifier"` at a deployment's tables. Users' grants, comments and objects stay.
 *
 * @param target.waitMs How long to wait for each view's readers. Everyone who comes after us waits too.
 * @param target.afterRemoval The views there are a removed indexer's, so what uses them goes with them.
 * @throws ViewsInTheWay
 */
export async function pointViews(
  transaction: RegistryTransaction,
  indexer: IndexerName,
  target: ViewTarget & { readonly waitMs: number; readonly afterRemoval?: boolean },
): Promise<void> {
  await transaction.execute(sql`select set_config('lock_timeout', ${String(target.waitMs)}, true)`);
  await transaction.execute(sql.raw(`create schema if not exists ${quoteName(viewSchema(indexer))}`));
  let changes = await listChanges(transaction, indexer, target);
  if (target.afterRemoval) {
    changes = changes.flatMap((change) => {
      if (!change.before?.isOurs) return [change];
      return [
        { ...change, before: undefined, columns: undefined },
        ...(change.columns ? [{ ...change, before: undefined }] : []),
      ];
    });
  }
  const inTheWay = explain(indexer, changes);
  if (inTheWay) throw inTheWay;
  // Otherwise anyone could hold the switch off for ever, with one slow query after another.
  await transaction.execute(sql`select pg_cancel_backend(pid) from pg_stat_activity
    where application_name = ${readerName(indexer)} and datname = current_database() and usename = session_user
      and xact_start < clock_timestamp() - interval '0.5 s'`);
  for (const change of changes) {
    await changeView(transaction, indexer, target.deploymentId, change).catch((error: unknown) => {
      if (!isLockTimeout(error)) throw error;
      throw new ViewsInTheWay(
        `The new deployment cannot go live while a transaction is using ${viewName(indexer, change.name)}.`,
        "It can once that transaction ends: pg_locks shows whose it is.",
      );
    });
  }
}

/** Drops an indexer's schema of views if there is nothing in it. */
export async function dropViewSchema(connection: Queryable, indexer: IndexerName): Promise<void> {
  const [empty] = await connection`
    select from pg_namespace n where nspname = ${viewSchema(indexer)}
      and not exists (select from pg_depend where refclassid = 'pg_namespace'::regclass and refobjid = n.oid)`;
  if (!empty) return;
  await connection.unsafe(`drop schema ${quoteName(viewSchema(indexer))}`);
  await dropReaderRole(connection, indexer);
}
