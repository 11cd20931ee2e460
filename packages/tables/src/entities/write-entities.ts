import type { Queryable } from "@forc-index/postgres";
import { CopyBuffer, copyInto, escapeText, refreshStatistics } from "@forc-index/postgres";
import type { EntityTable } from "@forc-index/schema";
import { isDistributed } from "../layout/sizes.ts";
import { tableName } from "../layout/sql-names.ts";
import { encoderOf } from "../write/row-encoder.ts";
import type { EntitySource, EntityVersion } from "./entity.ts";
import { columnList, historyName, idsName } from "./entity-layout.ts";
import { checkRules, type EntityViolation } from "./entity-rules.ts";

/** Smaller writes come at the tip, where autovacuum keeps up. */
const VERSIONS_WORTH_STATISTICS = 200;

interface PreparedRows {
  readonly current: CopyBuffer;
  readonly history: CopyBuffer;
  /** For each id, its first version here, which ends the stored one. */
  readonly first: readonly EntityVersion[];
  /** For each id, the block of its first version here that is not a deletion. */
  readonly since: ReadonlyMap<string, number>;
}

function prepareRows(table: EntityTable, versions: readonly EntityVersion[], oldest: number): PreparedRows {
  const encode = encoderOf(table);
  const [current, history] = [new CopyBuffer(), new CopyBuffer()];
  const first: EntityVersion[] = [];
  const since = new Map<string, number>();
  const latest = new Map<string, EntityVersion>();
  for (const version of versions) {
    const { id, block, value } = version;
    const before = latest.get(id);
    if (!before) first.push(version);
    else if (before.value && before.block < block && block > oldest) {
      history.startRow(3 + table.columns.length);
      history.integer(before.block);
      history.integer(block);
      history.boolean(value === null);
      encode(history, before.value);
    }
    if (value && !since.has(id)) since.set(id, block);
    latest.set(id, version);
  }
  for (const { block, value } of latest.values()) {
    if (!value) continue;
    current.startRow(1 + table.columns.length);
    current.integer(block);
    encode(current, value);
  }
  return { current, history, first, since };
}

/** Moves the stored versions that end to the history, records the ids that are new, and gives how many were moved. */
async function endStoredVersions(
  sql: Queryable,
  source: EntitySource,
  { first, since }: PreparedRows,
  oldest: number,
): Promise<number> {
  const columns = columnList(source.table);
  const [row] = await sql.unsafe<{ moved: number }[]>(
    `with changed as (
      select * from unnest($1::text[], $2::integer[], $3::boolean[], $4::integer[]) changed (_id, _until, _deleted, _since)
    ), ended as (
      delete from ${tableName(source.deploymentId, source.table)} using changed where id = _id collate "C"
      returning _block_height, _until, _deleted, ${columns}
    ), moved as (
      insert into ${historyName(source)} (_block_height, _until, _deleted, ${columns})
      select * from ended where _block_height < _until and _until > $5::integer
    ), new_ids as (
      insert into ${idsName(source)} (id, _since) select _id, _since from changed
      where _since is not null and not exists (select from ended where id = _id collate "C") on conflict do nothing
    )
    select count(*)::integer as moved from ended`,
    [
      first.map(({ id }) => escapeText(id)),
      first.map(({ block }) => block),
      first.map(({ value }) => value === null),
      first.map(({ id }) => since.get(id) ?? null),
      oldest,
    ] as never[],
  );
  return row?.moved ?? 0;
}

async function writeTable(sql: Queryable, source: EntitySource, versions: readonly EntityVersion[]): Promise<number> {
  const { deploymentId, table } = source;
  const [name, columns] = [tableName(deploymentId, table), columnList(table)];
  // The state as of this block, and of any later one, needs no version that had ended by then.
  const oldest = table.historyBlocks === undefined ? -1 : (versions.at(-1)?.block ?? 0) - table.historyBlocks;
  if (table.historyBlocks) await sql.unsafe(`delete from ${historyName(source)} where _until <= $1`, [oldest]);
  const rows = prepareRows(table, versions, oldest);
  const moved = table.immutable ? 0 : await endStoredVersions(sql, source, rows, oldest);
  const { history, current } = rows;
  await copyInto(sql, `${historyName(source)} (_block_height, _until, _deleted, ${columns})`, history);
  await copyInto(sql, `${name} (_block_height, ${columns})`, current);
  if (versions.length >= VERSIONS_WORTH_STATISTICS)
    await refreshStatistics(sql, name, await isDistributed(sql, deploymentId));
  return current.count - moved;
}

/**
 * Writes a slice's versions, inside the transaction that moves the cursor. Give one for each entity and each block in
 * which it was saved or deleted, in any order. No block may be before one that is written already.
 *
 * The caller need check nothing but `checkEntity`. `@unique` is checked here on the state at the end of each block, and
 * an immutable entity may be saved again only unchanged, so the result is the same however blocks are cut into slices.
 *
 * @returns by how much each table's count of rows changed, by the table's `name`.
 * @throws `EntityViolation` for the first block that breaks a rule, before anything is written. To keep the good
 * blocks, commit a slice that ends just before it.
 */
export async function writeEntities(
  sql: Queryable,
  deploymentId: number,
  versions: Iterable<EntityVersion>,
): Promise<Map<string, number>> {
  const byTable = new Map<EntityTable, EntityVersion[]>();
  for (const version of versions) byTable.get(version.table)?.push(version) ?? byTable.set(version.table, [version]);

  const accepted = new Map<EntityTable, readonly EntityVersion[]>();
  let earliest: EntityViolation | undefined;
  for (const [table, own] of byTable) {
    own.sort((a, b) => a.block - b.block);
    const checked = await checkRules(sql, { deploymentId, table }, own);
    accepted.set(table, checked.versions);
    for (const found of checked.violations) {
      if (!earliest || (found.block - earliest.block || (found.message < earliest.message ? -1 : 1)) < 0)
        earliest = found;
    }
  }
  if (earliest) throw earliest;

  const counts = new Map<string, number>();
  for (const [table, own] of accepted) counts.set(table.name, await writeTable(sql, { deploymentId, table }, own));
  return counts;
}
